"""Files as users download and save them. The format is detected from the content."""

from xlmort.data.files.imported import Imported, list_series, read_file, read_matrix, to_csv
from xlmort.data.series import SeriesNeeded

__all__ = ["Imported", "SeriesNeeded", "list_series", "read_file", "read_matrix", "to_csv"]
