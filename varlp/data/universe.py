"""The members of the S&P 100, from a dated table that the user can replace."""

import os
from pathlib import Path

import pandas as pd

from varlp.errors import VarlpError

BUNDLED = Path(__file__).parent / "bundled"
MEMBERS_AS_OF = "June 2026"


def sp100_members() -> pd.DataFrame:
    """Each member's ``name`` and ``sector`` by ticker, from ``VARLP_UNIVERSE`` or the bundled table."""
    path = Path(os.environ.get("VARLP_UNIVERSE") or BUNDLED / "sp100.csv")
    fix = "set VARLP_UNIVERSE to a UTF-8 CSV file with the columns ticker, name and sector"
    try:
        table = _read(path)
    except (OSError, ValueError) as error:
        raise VarlpError(f"The list of members in {path} cannot be read ({error}); {fix}.") from error
    if not {"ticker", "name", "sector"} <= set(table.columns):
        raise VarlpError(f"The list of members in {path} lacks a column; {fix}.")
    table["ticker"] = table["ticker"].str.upper()
    return table[table["ticker"] != ""].drop_duplicates("ticker").set_index("ticker")[["name", "sector"]]


def _read(path: Path) -> pd.DataFrame:
    with path.open(encoding="utf-8-sig") as lines:
        separator = max(",;\t", key=lines.readline().count)
    table = pd.read_csv(path, sep=separator, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    return table.rename(columns=lambda name: name.strip().lower()).fillna("").map(str.strip)
