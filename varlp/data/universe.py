"""The ready-made lists of tickers. The S&P 100 list is as of one date, and the user can replace it."""

import csv
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pandas as pd

from varlp.errors import VarlpError, check_choice

BUNDLED = Path(__file__).parent / "bundled"
MEMBERS_AS_OF = "June 2026"
LISTS = {"sp100": "S&P 100", "world": "World indices", "sector-funds": "US sector funds"}


def members(name: str) -> pd.DataFrame:
    """The ``name`` and ``sector`` of each ticker in a ready-made list. An index's sector is its region."""
    check_choice("The list", name, LISTS)
    return sp100_members() if name == "sp100" else _read(BUNDLED / f"{name}.csv").set_index("ticker")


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


def describe(tickers: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The sectors and the names of those tickers that are in a list, however they are spelled."""
    sp100 = _by_spelling(sp100_members()) if os.environ.get("VARLP_UNIVERSE") else _bundled("sp100")
    known = {**_bundled("sector-funds"), **_bundled("world"), **sp100}
    found = {ticker: known[_plain(ticker)] for ticker in tickers if _plain(ticker) in known}
    return {t: sector for t, (_, sector) in found.items()}, {t: name for t, (name, _) in found.items()}


@cache
def _bundled(name: str) -> dict[str, list[str]]:
    return _by_spelling(members(name))


def _by_spelling(table: pd.DataFrame) -> dict[str, list[str]]:
    return dict(zip(map(_plain, table.index.tolist()), table.to_numpy().tolist(), strict=True))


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
