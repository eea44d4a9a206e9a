"""Bytes decoded, and text split into cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, trimmed
from xlmort.data.files.cut_out import cut_out
from xlmort.data.files.limits import check_cells
from xlmort.data.files.source import CellGrid
from xlmort.data.numerals import looks_numeric

SPACES = " "  # as a delimiter: any run of white space
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 80
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "is not a text file or a workbook. Save it as one of those."


def decode(data: bytes) -> str:
    """By its byte-order mark; else UTF-16 if every other byte is zero, UTF-8 if valid, or Windows-1252 or -1253."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding.startswith(("utf-16", "utf-32")):
            raise InputError(_NOT_TEXT) from None
        # Greek words are runs of high bytes; western accents stand alone among ASCII letters.
        runs = [len(run) for run in re.findall(rb"[\xc1-\xfe]+", data)]
        greek = 2 * sum(run for run in runs if run > 2) > sum(runs)
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1253" if greek else "cp1252", errors="replace")
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if re.search(r"[\0-\x08]", text[:5000]):
        raise InputError(_NOT_TEXT)
    return text


def _split(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(text, newline="")
    if delimiter == SPACES:
        quoted = '"' in text
        return [[word.strip('"') for word in line.split()] if quoted else line.split() for line in lines]
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    except csv.Error:
        raise InputError("has a quotation mark that is never closed, or a line that is far too long.") from None


def _rectangle(lines: Rows, delimiter: str, strict: bool) -> tuple[Rows, tuple[str, ...]]:
    """Padded and trimmed, with a caveat if lines of numbers were short."""
    widths = [len(line) for line in lines]
    filled = sorted(filter(None, widths))
    if not filled:
        return [], ()
    usual = filled[len(filled) // 2]
    odd = [i for i, width in enumerate(widths) if width and width != usual]
    numeric = [i for i in odd if 2 * sum(map(looks_numeric, lines[i][:50])) > min(widths[i], 50)]
    if delimiter == SPACES:
        # With no delimiter a missing value would shift its neighbours, so only a title or a note may differ.
        if numeric and strict:
            raise InputError(
                f"has {widths[numeric[0]]} values on line {numeric[0] + 1}, and {usual} on most lines. "
                'Complete the line, with "." for a missing value.'
            )
        for i in odd:
            lines[i] = [" ".join(lines[i])]
    width = usual if delimiter == SPACES else filled[-1]
    check_cells(width * len(filled), len(filled))
    rows = trimmed([line if len(line) == width else line + [""] * (width - len(line)) for line in lines if line])
    short = [i for i in numeric if 1 < widths[i] < usual]
    return rows, (f"line {short[0] + 1} is short, so its last values are missing",) if short else ()


def read_text(text: str, file_name: str, is_table: Callable[[Rows], bool], cells: str | None = None) -> CellGrid:
    """Split by the first delimiter under which `is_table` recognises the opening lines. `cells` is a range to keep."""
    lines = max(text.count("\n"), text.count("\r"))
    check_cells(max(map(text.count, _DELIMITERS[:-1])) + lines, lines)
    opening = "\n".join(re.split(r"\r\n?|\n", text[:400_000])[: _SAMPLE_LINES * 2])

    def recognised(delimiter: str) -> bool:
        try:
            rows = _rectangle(_split(opening, delimiter), delimiter, strict=False)[0]
        except InputError:
            return False
        return bool(rows) and len(rows[0]) > 1 and is_table(rows)

    present = [each for each in _DELIMITERS if each in opening]
    delimiter = next(filter(recognised, present), None) or _commonest(opening)
    split = _split(text, delimiter)
    if cells:
        return CellGrid(cut_out(split, cells), file_name, delimiter)
    rows, caveats = _rectangle(split, delimiter, strict=True)
    return CellGrid(rows, file_name, delimiter, caveats)


def _commonest(opening: str) -> str:
    lines = [line for line in opening.splitlines() if line.strip()]
    return next((each for each in _DELIMITERS if 2 * sum(each in line for line in lines) > len(lines)), ",")
