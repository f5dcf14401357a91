"""Prices and other tables from users' own files. docs/files.md lists the formats, layouts and spellings.

A file passes through five steps:

1. ``sources`` unpacks it, and ``delimited``, ``workbooks`` or ``parquet`` makes it a ``Grid`` of text.
2. ``table`` finds the header and the dates in the grid.
3. ``long`` or ``wide`` decides which cells are whose: by the headers that ``vocabulary`` knows, and else by
   the ``behaviour`` of the numbers.
4. ``quotes`` reads those cells, one a day, and ``units`` adjusts the prices and scales their bars.
5. ``join`` puts all tables on one calendar.
"""

from varlp.data.files.join import Preview
from varlp.data.files.options import AmbiguousFile
from varlp.data.files.reading import Reading, read_files, read_prices, read_table
from varlp.data.files.sources import SUFFIXES

__all__ = ["SUFFIXES", "AmbiguousFile", "Preview", "Reading", "read_files", "read_prices", "read_table"]
