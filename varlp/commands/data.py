"""``varlp prices`` and ``varlp fetch``, and the prices that other subcommands read."""

from pathlib import Path

from varlp.commands.output import print_notes, progress_bar
from varlp.data.files import read_prices
from varlp.data.folders import cache_folder
from varlp.data.prices import Prices
from varlp.data.sample import load_sample
from varlp.data.yahoo import download_prices
from varlp.findings.data import on_prices
from varlp.text import to_csv


def read(
    files: list[Path],
    repair: bool,
    date_order: str | None,
    price_column: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Prices:
    prices = read_prices(
        *files, date_order=date_order, price_column=price_column, decimal=decimal, encoding=encoding
    )
    return _noted(prices.repair_splits() if repair else prices)


def sample(name: str) -> Prices:
    return _noted(load_sample(name))


def write(prices: Prices) -> None:
    print(to_csv(prices.frame.rename_axis("date").reset_index(allow_duplicates=True)), end="")


def fetch(
    tickers: list[str] | None, start: str | None, end: str | None, adjusted: bool, refresh: bool, as_csv: bool
) -> None:
    with progress_bar() as progress:
        prices = download_prices(
            " ".join(tickers) if tickers else None,
            start,
            end,
            adjusted=adjusted,
            refresh=refresh,
            progress=progress,
        )
    _noted(prices)
    if as_csv:
        write(prices)
    else:
        print(f"{on_prices(prices)} The cache is in {cache_folder()}.")


def _noted(prices: Prices) -> Prices:
    print_notes(prices.notes)
    return prices
