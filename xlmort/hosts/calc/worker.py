"""The process that calculates for Calc: a line of JSON in, a line out, until Calc closes the pipe."""

import json
import os
import sys
from functools import lru_cache
from typing import Any

from xlmort.data.cells import CellError, Rows
from xlmort.functions.host_call import call_with_warnings, fit_to_range
from xlmort.hosts.calc.xlmort_calc.wire import WORTH_KEEPING, from_text, is_range_as_text, pack, unpack
from xlmort.hosts.date_system import in_date_system


def _to_wire(error: CellError) -> dict[str, str]:
    return {"error": error.code, "message": error.message}


def _from_wire(value: dict[str, Any]) -> Any:
    return CellError(value["error"], value.get("message", "")) if "error" in value else value


@lru_cache(maxsize=8)  # many formulas read the same table
def _rows_in_text(text: str) -> Rows:
    return unpack(from_text(text, object_hook=_from_wire))


def _rows(argument: Any) -> Rows:
    if is_range_as_text(argument):
        return (_rows_in_text if len(argument) in WORTH_KEEPING else _rows_in_text.__wrapped__)(argument)
    return unpack(argument) if isinstance(argument, list) else [[argument]]


def answer(line: bytes) -> bytes:
    """A request has a function's `name`, its `arguments`, and optionally a `size` and a system of `dates`.

    The reply is the packed result, followed by any warnings.
    """
    request = json.loads(line, object_hook=_from_wire)
    name = request["name"]
    arguments = in_date_system(request.get("dates", "1900"), name, list(map(_rows, request["arguments"])))
    rows, warnings = call_with_warnings(name, arguments)
    if request.get("size"):
        rows = fit_to_range(name, rows, *request["size"])
    return json.dumps([*pack(rows), *warnings], default=_to_wire).encode() + b"\n"


def serve() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a library that prints cannot corrupt a reply
    replies.write(b"xlmort ready\n")
    replies.flush()
    for line in sys.stdin.buffer:
        replies.write(answer(line))
        replies.flush()


if __name__ == "__main__":
    serve()
