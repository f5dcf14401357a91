"""The members of the S&P 100, from a dated table that the user can replace."""

import csv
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
    except (OSError, ValueError, csv.Error) as error:
        raise VarlpError(f"The list of members in {path} cannot be read ({error}); {fix}.") from error
    if not {"ticker", "name", "sector"} <= set(table.columns):
        raise VarlpError(f"The list of members in {path} is empty or lacks a column; {fix}.")
    table["ticker"] = table["ticker"].str.upper()
    return table[table["ticker"] != ""].drop_duplicates("ticker").set_index("ticker")[["name", "sector"]]


def describe(tickers: pd.Index) -> tuple[dict[str, str], dict[str, str]]:
    """The sectors and the names of those tickers that are known, however they are spelled."""
    members = sp100_members().rename(index=_plain).loc[lambda table: ~table.index.duplicated()]
    members = members.reindex(tickers.map(_plain)).set_axis(tickers).dropna()
    return members["sector"].to_dict(), members["name"].to_dict()


def _plain(ticker: str) -> str:
    """One spelling for brk.b, BRK-B and BRK/B."""
    return ticker.upper().replace("-", ".").replace("/", ".")


def _read(path: Path) -> pd.DataFrame:
    with path.open(encoding="utf-8-sig", newline="") as file:
        separator = max(",;\t", key=file.readline().count)
        file.seek(0)
        reader = csv.DictReader(file, delimiter=separator, restval="")
        header = reader.fieldnames or []
        return pd.DataFrame([{name.strip().lower(): row[name].strip() for name in header} for row in reader])
