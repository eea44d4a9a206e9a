"""Files as users download and save them. The format is detected from the content."""

from xlmort.data.files.imported import Imported, list_series, read_file, read_matrix, read_scale, read_table, to_csv
from xlmort.data.hints import FileHints, HintNeeded
from xlmort.data.series import SeriesNeeded

__all__ = [
    "FileHints",
    "HintNeeded",
    "Imported",
    "SeriesNeeded",
    "list_series",
    "read_file",
    "read_matrix",
    "read_scale",
    "read_table",
    "to_csv",
]
