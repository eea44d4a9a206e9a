"""Ranges as they cross between Calc and the worker: `[height, width, rows]`, without the blanks that pad them.

A cell is a number, text, or `{"error": code, "message": text}`. From one function to the next within a formula, a range
travels as one cell of text, which Calc hands on far faster than an array, and even if it holds errors.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

MAX_CELLS = 20_000_000
WORTH_KEEPING = range(10_000, 2_000_000)  # the lengths of a range as text for which each end caches its work
_AS_TEXT = "For use as an argument of an xlmort function: "


def _filled_part(row: Sequence[Any]) -> Sequence[Any]:
    filled = len(row) - row.count("")
    if row[filled:].count("") == len(row) - filled:  # the usual case, found without a loop: every blank is at the end
        return row[:filled]
    end = len(row)
    while row[end - 1] == "":
        end -= 1
    return row[:end]


def pack(rows: Sequence[Sequence[Any]]) -> list[Any]:
    kept = [_filled_part(row) for row in rows]
    while kept and not kept[-1]:
        kept.pop()
    return [len(rows), len(rows[0]), kept]


def unpack(packed: Sequence[Any], blank: Any = "") -> list[list[Any]]:
    height, width, rows = packed
    return [[*row, *[blank] * (width - len(row))] for row in [*rows, *[()] * (height - len(rows))]]


def as_text(packed: list[Any]) -> str:
    return _AS_TEXT + json.dumps(packed)


def is_range_as_text(value: object) -> bool:
    return isinstance(value, str) and value.startswith(_AS_TEXT)


def from_text(text: str, **decoding: Any) -> list[Any]:
    """What `as_text` wrote. Anyone can type such text, so what is not a range comes back as one cell."""
    try:
        height, width, rows = json.loads(text[len(_AS_TEXT) :], **decoding)
        sized = type(height) is type(width) is int and min(height, width) > 0 and height * width <= MAX_CELLS
        if sized and len(rows) <= height and all(type(row) is list and len(row) <= width for row in rows):
            return [height, width, rows]
    except (ValueError, TypeError, RecursionError):
        pass
    return [1, 1, [[text]]]


def refusal(message: str) -> dict[str, str]:
    return {"error": "#VALUE!", "message": message}
