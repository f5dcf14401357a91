"""``varlp prices`` and ``varlp fetch``, and the data that other subcommands read."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from varlp.commands.output import print_notes, progress_bar
from varlp.data.files import read_prices, read_table
from varlp.data.folders import cache_folder
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.data.sample import load_sample
from varlp.data.series import SERIES
from varlp.data.table import Table
from varlp.data.universe import members
from varlp.data.yahoo import download_prices, parse_tickers
from varlp.errors import VarlpError
from varlp.findings.data import on_prices
from varlp.findings.notes import is_abridged, summary
from varlp.text import to_csv

Data = TypeVar("Data", Prices, Table)


def read(
    files: list[Path],
    repair: bool,
    date_order: str | None,
    price_column: str | None,
    decimal: str | None,
    encoding: str | None,
    all_notes: bool = False,
) -> Prices:
    prices = read_prices(
        *files, date_order=date_order, price_column=price_column, decimal=decimal, encoding=encoding
    )
    return _noted(prices.repair_splits() if repair else prices, all_notes)


def load(
    series: str,
    files: list[Path] | None,
    sample: str,
    repair: bool,
    date_order: str | None,
    price_column: str | None,
    decimal: str | None,
    encoding: str | None,
    all_notes: bool = False,
) -> Prices | Table:
    """What ``series`` is made from: the files, as prices or as a table, or else the sample."""
    if not files:
        return _noted(load_sample(sample), all_notes)
    if not SERIES[series].table:
        return read(files, repair, date_order, price_column, decimal, encoding, all_notes)
    if repair:
        raise VarlpError(
            f"--series {series} takes the numbers as they are, so --repair-splits cannot apply; "
            "leave one out, or repair the file first with varlp prices."
        )
    table = read_table(
        *files, date_order=date_order, price_column=price_column, decimal=decimal, encoding=encoding
    )
    return _noted(table, all_notes)


def write(prices: Prices) -> None:
    print(to_csv(prices.frame.rename_axis("date").reset_index(allow_duplicates=True)), end="")


def fetch(
    tickers: list[str] | None,
    listed: str | None,
    start: str | None,
    end: str | None,
    adjusted: bool,
    refresh: bool,
    as_csv: bool,
    all_notes: bool,
) -> None:
    typed = parse_tickers(" ".join(tickers or ()))
    wanted = [*members(listed).index, *typed] if listed else typed if tickers else None
    with progress_bar() as progress:
        prices = download_prices(wanted, start, end, adjusted=adjusted, refresh=refresh, progress=progress)
    _noted(prices, all_notes)
    if as_csv:
        write(prices)
    else:
        print(f"{on_prices(prices)} The cache is in {cache_folder()}.")


def tell(notes: Sequence[Note], all_notes: bool) -> None:
    """Print notes on the data: summed up by kind, or each in full."""
    if all_notes:
        print_notes(notes)
    else:
        print_notes(
            [*summary(notes), *(["--notes prints every note in full."] if is_abridged(notes) else [])]
        )


def _noted(data: Data, all_notes: bool) -> Data:
    tell(data.notes, all_notes)
    return data
