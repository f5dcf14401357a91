"""Holdings from a file, from typed text or from a pandas object."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from varlp.data.files.cells import read_cells
from varlp.data.files.cells.delimited import SEPARATORS
from varlp.data.files.cells.grid import CellGrid
from varlp.data.files.opening import File, SizeBudget, UnpackedFile, open_file
from varlp.data.files.options import AmbiguousFile, NoTable, ReadOptions
from varlp.data.files.parsing.date_formats import is_date
from varlp.data.holdings import typed
from varlp.data.holdings.headers import SIZES
from varlp.data.holdings.options import ALL_SHEETS, DATES, Answers
from varlp.data.holdings.positions import Position, read_positions
from varlp.data.holdings.result import Holdings
from varlp.data.holdings.tables import HoldingsSheet, HoldingsTable, NeedsTickers, choose_columns, find_tables
from varlp.data.holdings.tickers import TickerIndex
from varlp.data.holdings.totals import without_repeats
from varlp.data.holdings.weighing import weigh
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError

Tables = list[HoldingsTable]


def read_holdings(
    holdings: File | Mapping[str, float] | pd.Series | pd.DataFrame,
    prices: Prices | pd.DataFrame | None = None,
    *,
    amounts: str | None = None,
    column: str | None = None,
    currency: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Holdings:
    """Read a portfolio from a broker's or a fund's export, a typed list or a table.

    A position's size is its value, or else its quantity times its last close, or else its weight. Lots and
    accounts are added up, totals are skipped, and money-market funds count as cash. Input that can be read
    in two ways raises ``AmbiguousFile``, which names the keyword that settles it.

    Parameters
    ----------
    holdings : path, binary file, str, mapping or DataFrame
        A CSV or Excel file; a list such as ``"AAPL:0.3,KO:0.7"``; weights by ticker; or a table with
        tickers and their weights, shares or values.
    prices : Prices or DataFrame, optional
        They value the shares, and give the tickers their spelling.
    amounts : {"percent", "fractions", "shares", "money", "equal"}, optional
        What bare numbers are. "equal" weights a list that has none.
    column : str, optional
        The header of the column that says how much is held.
    currency : str, optional
        For amounts in several currencies: the one to keep, "converted" if all are already in one, or
        "weights" to use the file's weights.
    dates : {"latest", "all"}, optional
        For tickers that repeat under several dates: keep the latest date's rows, or add all up as lots.
    sheet : str, optional
        The name of a workbook's sheet, or "all sheets".
    decimal, encoding : str, optional
        As for ``read_prices``.

    Returns
    -------
    Holdings
        ``weights`` by ticker, as fractions of the whole, with or without prices; ``cash``; ``value``, the
        whole in money or None; ``unvalued``, the positions of unknown size; and ``notes``, of which the
        first says what was understood.

    Examples
    --------
    >>> import varlp
    >>> holdings = varlp.read_holdings("aapl 30%, KO 50%, TSLA -10%")
    >>> holdings.weights.to_dict()
    {'AAPL': 0.3, 'KO': 0.5, 'TSLA': -0.1}
    >>> print(holdings.notes[0])
    The holdings: 3 positions (1 short) and 30.0% cash, from the weights, as percent.
    """
    answers = Answers(amounts, column, currency, dates, sheet, decimal, encoding)
    reader = _HoldingsReader(prices, answers)
    if isinstance(holdings, pd.DataFrame):
        return reader.from_grid(typed.frame_grid(holdings))
    if isinstance(holdings, Mapping | pd.Series):
        reader.answers = replace(answers, amounts=amounts or "fractions")
        return reader.from_grid(typed.weights_grid(holdings.items()))
    if isinstance(holdings, str) and typed.is_typed(holdings):
        return reader.from_text(holdings)
    if isinstance(holdings, list | tuple | set | None):
        raise VarlpError(
            f"The holdings are a {type(holdings).__name__}; give a file, or weights such as {{'AAPL': 0.3}}."
        )
    return reader.from_files(open_file(holdings, reader.budget))


def parse_holdings(text: str, prices: Prices | None = None, **answers: Any) -> Holdings:
    """As ``read_holdings``, for typed or pasted text alone. It never opens a file, so a server can use it."""
    return _HoldingsReader(prices, Answers(**answers)).from_text(text)


class _HoldingsReader:
    """The state of one reading."""

    def __init__(self, prices: Prices | pd.DataFrame | None, answers: Answers) -> None:
        if isinstance(prices, pd.DataFrame):
            prices = Prices.from_frame(prices)
        if not isinstance(prices, Prices | None):
            raise VarlpError(f"The prices are a {type(prices).__name__}; give Prices, as from read_prices.")
        self.prices = prices
        self.answers = answers
        self.options = ReadOptions(decimal=answers.decimal, encoding=answers.encoding)
        self.index = TickerIndex(() if prices is None else prices.frame.columns)
        self.budget = SizeBudget()
        self.notes: list[Note] = []

    def from_text(self, text: str) -> Holdings:
        if grid := typed.typed_grid(text):
            return self.from_grid(grid)
        return self.from_files([UnpackedFile(typed.TYPED, typed.TYPED, text.encode(errors="replace"))])

    def from_grid(self, grid: CellGrid) -> Holdings:
        return self._from_tables(find_tables(HoldingsSheet(grid), self.index))

    def from_files(self, files: list[UnpackedFile]) -> Holdings:
        """Of a workbook's sheets or an archive's files, those that list no holdings are passed over."""
        sheets: dict[str, Tables] = {}
        refusals: dict[str, NoTable] = {}
        for file in files:
            for name, found in self._tables_by_sheet(file):
                if isinstance(found, NoTable):
                    refusals[name] = found
                else:
                    sheets[name] = found
        if not sheets:
            raise max(refusals.values(), key=lambda refusal: isinstance(refusal, NeedsTickers))
        chosen = self._choose_sheets(files[0].file, sheets)
        for name in [*refusals, *sheets]:
            if name not in chosen:
                self._leave_out(f'The sheet "{name}" was left out.')
        return self._from_tables([table for name in chosen for table in sheets[name]])

    def _tables_by_sheet(self, file: UnpackedFile) -> Iterator[tuple[str, Tables | NoTable]]:
        if file.format == "text":
            readings = [self._tables_in_text(file, separator) for separator in SEPARATORS]
            if not any(isinstance(each, NeedsTickers) or _merit(each)[0] > 1 for each in readings):
                readings.append(self._tables_in_text(file, " "))
            yield file.stem, max(readings, key=_merit)
            return
        grids, hidden = read_cells(file, self.options, self.budget)
        for name in hidden:
            yield name, NoTable(f'{file.file} has no holdings on a visible sheet; unhide "{name}".')
        for grid in grids:
            yield grid.file.removeprefix(f"{file.file} [").removesuffix("]"), self._tables_in(grid)

    def _tables_in_text(self, file: UnpackedFile, separator: str) -> Tables | NoTable:
        try:
            (grid,), _ = read_cells(file, replace(self.options, separator=separator), self.budget)
        except NoTable as refusal:
            return refusal
        return self._tables_in(grid)

    def _tables_in(self, grid: CellGrid) -> Tables | NoTable:
        try:
            return find_tables(HoldingsSheet(grid), self.index)
        except NoTable as refusal:
            return refusal

    def _choose_sheets(self, file: str, sheets: dict[str, Tables]) -> list[str]:
        answer = (self.answers.sheet or "").strip().casefold()
        if named := [name for name in sheets if name.casefold() == answer]:
            return named
        candidates = [name for name, tables in sheets.items() if _usable(tables)] or list(sheets)[:1]
        if len(candidates) > 1 and answer != ALL_SHEETS:
            raise AmbiguousFile(file, "several sheets list holdings", "sheet", [*candidates, ALL_SHEETS])
        return candidates

    def _from_tables(self, tables: Tables) -> Holdings:
        file = tables[0].sheet.grid.file
        rows = []
        for table in self._choose_tables(file, tables):
            choose_columns(table, self.answers.column)
            rows += without_repeats(read_positions(table, self.index, self.answers.decimal), self.index)
        self._check_column(file, tables)
        self._note_cash_above(tables[0])
        rows = self._choose_dates(file, rows)
        self._tell_listings_apart(rows)
        for sheet in dict.fromkeys(table.sheet for table in tables):
            self.notes += [
                replace(note, text=f"{file}: {note.text}") for note in dict.fromkeys(sheet.grid.notes)
            ]
        return weigh(file, rows, self.prices, self.answers, self.notes)

    def _choose_tables(self, file: str, tables: Tables) -> Tables:
        """The tables that best say how much is held. A statement's other sections repeat the same tickers."""
        usable = _usable(tables)
        if not usable:
            usable = [table for table in tables if "ticker" in table.columns]
            if any(table.lists_trades for table in usable):
                raise VarlpError(f"{file} lists trades, not holdings; export the account's positions.")
            if any("price" in table.columns and "date" in table.columns for table in usable):
                raise VarlpError(f"{file} lists prices, not holdings; give tickers with their amounts.")
        best = min((table.size_role for table in usable), key=(*SIZES, None).index)
        chosen = [table for table in usable if table.size_role == best]
        others = [table for table in tables if table not in chosen and table.sheet.numeric[table.rows].any()]
        if others:
            places = ", ".join(table.sheet.grid.place(table.start) for table in others[:5])
            self._leave_out(f"Other tables were left out, with any cash that they list: see {places}.")
        return chosen

    def _check_column(self, file: str, tables: Tables) -> None:
        headers = [header.casefold() for table in tables for header in table.headers]
        if self.answers.column is not None and self.answers.column.strip().casefold() not in headers:
            raise VarlpError(f'{file} has no column "{self.answers.column}"; give one of its headers.')

    def _note_cash_above(self, table: HoldingsTable) -> None:
        for row, cells in enumerate(table.sheet.rows[: table.start]):
            if table.sheet.numeric[row].any() and "cash" in " ".join(cells).casefold():
                place = table.sheet.grid.place(row)
                self._leave_out(f"The cash on {place} is outside the table, and was not counted.")

    def _choose_dates(self, file: str, rows: list[Position]) -> list[Position]:
        """Tickers that repeat under several dates may be lots, or the same holdings through time."""
        dates = {row.cell("date") for row in rows if is_date(row.cell("date"))}
        labels = [row.label for row in rows if row.kind == "ticker"]
        on_dates = {(row.label, row.cell("date")) for row in rows if row.kind == "ticker"}
        is_of_lots = any(
            "trad" in row.table.header("date").casefold() for row in rows
        )  # such as "Trade Date"
        if len(dates) < 2 or len(on_dates) == len(set(labels)) or is_of_lots or self.answers.dates == "all":
            return rows
        if self.answers.dates is None:
            doubt = "tickers repeat under several dates; keep the latest date's rows, or add all up as lots"
            raise AmbiguousFile(file, doubt, "dates", DATES)
        latest = _latest(file, dates)
        self._leave_out(f"Only the rows of {latest} were read.")
        return [row for row in rows if row.cell("date") == latest]

    def _tell_listings_apart(self, rows: list[Position]) -> None:
        """In a list of several markets, a ticker with no exchange suffix is known by its currency."""
        stocks = [row for row in rows if row.kind == "ticker"]
        currencies = [
            (row.cell("quote currency") or row.cell("currency") or row.currency).upper() for row in stocks
        ]
        stated = set(currencies) - {""}
        if len(stated) > 1:
            for row, currency in zip(stocks, currencies, strict=True):
                row.label = self.index.listing(row.label, currency)
        elif stated - {"USD"} and (
            american := [row.label for row in stocks if self.index.is_american(row.label)]
        ):
            text = (
                f"The file is in {stated.pop()}, but tickers such as {american[0]} were taken for American "
                "stocks; give any other its exchange's suffix, as in MRK.DE."
            )
            self.notes.append(Note("flagged", "holdings", text))

    def _leave_out(self, text: str) -> None:
        self.notes.append(Note("dropped", "holdings", text))


def _usable(tables: Tables) -> Tables:
    return [each for each in tables if "ticker" in each.columns and each.size_role and not each.lists_trades]


def _merit(reading: Tables | NoTable) -> tuple[int, ...]:
    """How well a separator splits a file: by the roles that it finds in a header, then by its numbers."""
    if isinstance(reading, NoTable):
        return (2, 2) if isinstance(reading, NeedsTickers) else (0,)
    tables = [table for table in reading if "ticker" in table.columns]
    roles = max(len(table.columns) for table in tables)
    return (1 + any(table.size_role for table in tables), roles, any(table.has_header for table in tables))


def _latest(file: str, dates: set[str]) -> str:
    """The latest of some dates, provided that it is the same whether days or months come first."""
    cells = pd.Series(sorted(dates))
    latest = set()
    for day_first in (False, True):
        parsed = pd.to_datetime(
            cells, format="mixed", dayfirst=day_first and not cells[0][:4].isdigit(), errors="coerce"
        )
        latest.add(None if parsed.isna().any() else cells[parsed.argmax()])
    if len(latest) > 1 or None in latest:
        raise VarlpError(f"{file}: it is not clear which date is the latest; write them as year-month-day.")
    return str(latest.pop())
