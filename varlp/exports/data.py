"""The data as they were read, as the Data page offers them and ``varlp prices`` prints them."""

from varlp.data.frames import Dated
from varlp.text import to_csv


def wide_csv(data: Dated) -> str:
    """A row for each date and a column for each series."""
    return to_csv(data.frame.rename_axis("date").reset_index(allow_duplicates=True))
