"""Prices and other tables from users' own files. docs/files.md lists the formats, layouts and spellings.

A file passes through five steps:

1. ``opening`` reads its bytes and unpacks archives.
2. ``cells`` splits text, workbooks and Parquet into a ``CellGrid`` of text.
3. ``parsing`` turns cells into dates, numbers, tickers and known header words.
4. ``layout`` finds the header and the dated rows, and decides which cells hold which stock's prices.
5. ``joining`` extracts those prices, adjusts them, and puts all tables on one calendar.

``reading`` runs the steps, and ``options`` holds the user's answers for ambiguous files.
"""

from varlp.data.files.joining.tables import Preview
from varlp.data.files.opening import SUFFIXES
from varlp.data.files.options import AmbiguousFile
from varlp.data.files.reading import Reading, read_files, read_prices, read_table

__all__ = ["SUFFIXES", "AmbiguousFile", "Preview", "Reading", "read_files", "read_prices", "read_table"]
