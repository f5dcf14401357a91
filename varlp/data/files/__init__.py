"""Prices from users' own files. docs/files.md lists the formats, layouts and spellings.

A file passes through four steps:

1. ``sources`` unpacks it, and ``delimited``, ``workbooks`` or ``parquet`` makes it a ``Grid`` of text.
2. ``table`` finds the header and the dates in the grid.
3. ``wide`` or ``long`` decides which cells are whose prices, and ``quotes`` reads them, one a day.
4. ``join`` puts all tables on one calendar.
"""

from varlp.data.files.join import Preview
from varlp.data.files.options import AmbiguousFile
from varlp.data.files.reading import Reading, read_files, read_prices, read_table
from varlp.data.files.sources import SUFFIXES

__all__ = ["SUFFIXES", "AmbiguousFile", "Preview", "Reading", "read_files", "read_prices", "read_table"]
