"""An exposure study of a text file of any size, in bounded memory.

The file is read in batches. Their spells are dealt into temporary files, so that all the records of one life or id
meet in one of them, and each of those is then screened and cut by itself.
"""

import codecs
import csv
import io
import math
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.screening import screening_key
from xlmort.basis.experience.records.study import ExposureStudy
from xlmort.core.errors import InputError, about
from xlmort.data.files.text import decode

BATCH = 400_000  # records
_MOST_TITLES = 20  # lines
_OPENING = 1 << 20  # bytes from which the layout is judged


class Extract:
    """A delimited text file with a line of headers, which may stand under a few lines of titles."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                opening = file.read(_OPENING)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from None
        if opening.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            raise InputError(f"{path} is a workbook or an archive. Give a CSV file.")
        self.encoding = _encoding(opening)
        with about(str(path)):
            lines = decode(opening.decode(self.encoding, errors="ignore").encode()).splitlines()
        if len(lines) < 2:
            raise InputError(f"{path} has no records. Give a header line, and a line for each policy or life.")
        for top, line in enumerate(lines[:_MOST_TITLES]):
            self._top, self.delimiter = top, max(",;\t|", key=line.count)
            self.headers = [name.strip() for name in next(csv.reader([line[:100_000]], delimiter=self.delimiter), [])]
            if sum(map(bool, self.headers)) > 2:
                break
        else:
            raise InputError(f"{path} has no line of three or more headers, split by commas, semicolons or tabs.")
        self.size = path.stat().st_size
        self.likely_records = self.size * len(lines) // len(opening)

    def _batches(self, file: BinaryIO, batch: int) -> Iterator[pd.DataFrame]:
        """As text, so that no batch reads a cell otherwise than another would."""
        text = io.TextIOWrapper(file, self.encoding, errors="backslashreplace", newline="")
        for _ in range(self._top + 1):
            text.readline()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", pd.errors.ParserWarning)
                yield from pd.read_csv(
                    text, sep=self.delimiter, header=None, names=range(len(self.headers)), index_col=False,
                    dtype=object, na_filter=False, skip_blank_lines=False, skipinitialspace=self.delimiter != "\t",
                    chunksize=batch,
                )  # fmt: skip
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise InputError(
                f"{self.path} has a line with more values than headers, or a quotation mark that is never closed. "
                f"Put text that holds a delimiter in quotes. ({str(error).split('C error: ')[-1].strip()})"
            ) from None

    def feed(self, study: ExposureStudy, progress: Callable[[float], None], batch: int = BATCH) -> None:
        """Give the study every record. `progress` is told the share that is done."""
        count = math.ceil(self.likely_records / batch)
        batch = min(batch, max(10 * batch // len(self.headers), 1))  # wide files take more memory for a record
        with tempfile.TemporaryDirectory(prefix="xlmort-") as folder, self.path.open("rb") as file:
            piles = [Path(folder, str(i)) for i in range(count)]
            layout = None
            for cells in self._batches(file, batch):
                columns = [cells[name].to_numpy() for name in cells]
                blank = columns[0] == ""
                for column in columns[1:]:
                    blank[blank] = column[blank] == ""
                spells = study.reader.read(columns, blank)
                records = spells.to_records(index=False)
                layout, pile = records.dtype, screening_key(spells, study.reader) // np.uint64(2) % np.uint64(count)
                order = np.argsort(pile.astype(np.uint16), kind="stable")
                for path, own in zip(
                    piles, np.split(order, np.searchsorted(pile[order], range(1, count))), strict=True
                ):
                    with path.open("ab") as stored:
                        stored.write(records.take(own).tobytes())
                progress(0.75 * file.tell() / self.size)
            for done, path in enumerate(piles if layout is not None else [], 1):
                study.add(pd.DataFrame(np.fromfile(path, dtype=layout)))
                progress(0.75 + 0.25 * done / count)


def _encoding(opening: bytes) -> str:
    if opening.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"
