"""``varlp prices`` and ``varlp fetch``, and the data that other subcommands read."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from varlp.commands.options import DataOptions, FileOptions
from varlp.commands.output import BOM, print_notes, progress_bar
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
from varlp.exports.data import wide_csv
from varlp.findings.data import on_prices
from varlp.findings.notes import is_abridged, summary


class Inputs:
    """Loads a command's data, and prints each note on them once."""

    def __init__(
        self, reading: FileOptions, files: Sequence[Path] | None = None, sample: str = "sp100"
    ) -> None:
        self.reading = reading
        self._files = files or ()
        self._sample = sample
        self._told: set[Note] = set()
        self._hinted = False

    @classmethod
    def of(cls, options: DataOptions) -> "Inputs":
        return cls(options, options.files, options.sample)

    def prices(self) -> Prices:
        if not self._files:
            prices = load_sample(self._sample)
        else:
            prices = read_prices(*self._files, **self.reading.answers())
            if self.reading.repair:
                prices = prices.repair_splits()
        self.tell(prices.notes)
        return prices

    def for_series(self, series: str) -> Prices | Table:
        """The data that ``series`` is made from: some series take any table, and the others prices."""
        if not (self._files and SERIES[series].table):
            return self.prices()
        if self.reading.repair:
            raise VarlpError(
                f"--series {series} takes the numbers as they are, so --repair-splits cannot apply; "
                "leave one out, or repair the file first with varlp prices."
            )
        table = read_table(*self._files, **self.reading.answers())
        self.tell(table.notes)
        return table

    def tell(self, notes: Iterable[Note]) -> None:
        """Print the new ones among ``notes``: each in full, or a summary for each kind."""
        new = [note for note in notes if note not in self._told]
        self._told.update(new)
        if self.reading.all_notes:
            print_notes(new)
            return
        print_notes(summary(new))
        if is_abridged(new) and not self._hinted:
            print_notes(["--notes prints every note in full."])
            self._hinted = True


def spelled(typed: str, names: Sequence[str]) -> str:
    """The series that was meant, whatever the letter case."""
    alike = [name for name in names if name.casefold() == typed.casefold()]
    return alike[0] if len(alike) == 1 else typed


def download(tickers: list[str] | None, listed: str | None, **options: Any) -> Prices:
    """The ready-made list and the typed tickers, or the S&P 100 if there is neither."""
    wanted = parse_tickers(" ".join(tickers)) if tickers else None
    if listed:
        wanted = [*members(listed).index, *(wanted or ())]
    with progress_bar() as progress:
        return download_prices(wanted, progress=progress, **options)


def print_prices(prices: Prices, bom: bool) -> None:
    text = wide_csv(prices)
    print(BOM + text if bom else text, end="")


def print_cached(prices: Prices) -> None:
    print(f"{on_prices(prices)} The cache is in {cache_folder()}.")
