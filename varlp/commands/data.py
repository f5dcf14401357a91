"""``varlp prices`` and ``varlp fetch``, and the data that other subcommands read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from varlp.commands.options import FileOptions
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


def read_price_files(files: list[Path], reading: FileOptions) -> Prices:
    prices = read_prices(*files, **reading.answers())
    if reading.repair:
        prices = prices.repair_splits()
    print_data_notes(prices.notes, reading.all_notes)
    return prices


def load_data(series: str, files: list[Path] | None, sample: str, reading: FileOptions) -> Prices | Table:
    """The data that ``series`` is made from: the files, as prices or as a table, or else the sample."""
    if files and not SERIES[series].table:
        return read_price_files(files, reading)
    if files and reading.repair:
        raise VarlpError(
            f"--series {series} takes the numbers as they are, so --repair-splits cannot apply; "
            "leave one out, or repair the file first with varlp prices."
        )
    data = read_table(*files, **reading.answers()) if files else load_sample(sample)
    print_data_notes(data.notes, reading.all_notes)
    return data


def download(tickers: list[str] | None, listed: str | None, **options: Any) -> Prices:
    """The ready-made list and the typed tickers, or the S&P 100 if there is neither."""
    wanted = parse_tickers(" ".join(tickers)) if tickers else None
    if listed:
        wanted = [*members(listed).index, *(wanted or ())]
    with progress_bar() as progress:
        return download_prices(wanted, progress=progress, **options)


def print_prices(prices: Prices) -> None:
    print(to_csv(prices.frame.rename_axis("date").reset_index(allow_duplicates=True)), end="")


def print_cached(prices: Prices) -> None:
    print(f"{on_prices(prices)} The cache is in {cache_folder()}.")


def print_data_notes(notes: Sequence[Note], in_full: bool) -> None:
    """Print each note in full, or a summary for each kind of note."""
    print_notes(notes if in_full else summary(notes))
    if not in_full and is_abridged(notes):
        print_notes(["--notes prints every note in full."])
