"""Holdings from a file, from typed text or from a pandas object."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from varlp.data.files.cells.grid import CellGrid
from varlp.data.files.opening import File, SizeBudget, UnpackedFile, open_file
from varlp.data.files.options import AmbiguousFile
from varlp.data.files.parsing.date_formats import UNORDERED, is_date, parse_day
from varlp.data.holdings import typed
from varlp.data.holdings.layout.headers import currency_in
from varlp.data.holdings.layout.sheets import choose_sheets, choose_tables
from varlp.data.holdings.layout.tables import choose_columns, find_tables
from varlp.data.holdings.notes import names, note, on_foreign_homes
from varlp.data.holdings.options import DATES, Answers
from varlp.data.holdings.rows.cash import with_cash_outside
from varlp.data.holdings.rows.positions import Position, read_positions, with_names
from varlp.data.holdings.rows.totals import without_repeats
from varlp.data.holdings.tickers import TickerIndex, exchange_currency
from varlp.data.holdings.weighing import Holdings, weigh
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError

Source = CellGrid | list[UnpackedFile]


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
    source: Source
    if isinstance(holdings, pd.DataFrame):
        source = typed.frame_grid(holdings)
    elif isinstance(holdings, Mapping | pd.Series):
        answers = replace(answers, amounts=amounts or "fractions")
        source = typed.weights_grid(holdings.items())
    elif isinstance(holdings, str) and typed.is_typed(holdings):
        source = _typed_source(holdings)
    elif isinstance(holdings, list | tuple | set | None):
        fix = "give a file, or weights such as {'AAPL': 0.3}"
        raise VarlpError(f"The holdings are a {type(holdings).__name__}; {fix}.")
    else:
        source = open_file(holdings, SizeBudget())
    return _read(source, prices, answers)


def parse_holdings(text: str, prices: Prices | None = None, **answers: Any) -> Holdings:
    """As ``read_holdings``, for typed or pasted text alone. It never opens a file, so a server can use it."""
    return _read(_typed_source(text), prices, Answers(**answers))


def _typed_source(text: str) -> Source:
    return typed.typed_grid(text) or [UnpackedFile(typed.TYPED, typed.TYPED, text.encode(errors="replace"))]


def _read(source: Source, prices: Prices | pd.DataFrame | None, answers: Answers) -> Holdings:
    if isinstance(prices, pd.DataFrame):
        prices = Prices.from_frame(prices)
    if not isinstance(prices, Prices | None):
        raise VarlpError(f"The prices are a {type(prices).__name__}; give Prices, as from read_prices.")
    index = TickerIndex(() if prices is None else prices.frame.columns)
    notes: list[Note] = []
    tables = (
        find_tables(source, index)
        if isinstance(source, CellGrid)
        else choose_sheets(source, index, answers, notes)
    )
    file = tables[0].sheet.grid.file
    rows = []
    for table in choose_tables(file, tables, notes):
        choose_columns(table, answers.column)
        rows += with_names(without_repeats(read_positions(table, index, answers.decimal)))
    rows = with_cash_outside(rows, answers.decimal, notes)
    rows = _choose_dates(file, rows, answers.dates, notes)
    stocks = [row for row in rows if row.kind == "ticker"]
    _match_listings(stocks, index, notes)
    notes += on_foreign_homes(stocks, index)
    for sheet in dict.fromkeys(table.sheet for table in tables):
        notes += [replace(each, text=f"{file}: {each.text}") for each in dict.fromkeys(sheet.grid.notes)]
    return weigh(file, rows, prices, answers, notes)


def _choose_dates(file: str, rows: list[Position], answer: str | None, notes: list[Note]) -> list[Position]:
    """Tickers that repeat under several dates may be lots, or the same holdings through time."""
    dates = {row.cell("date") for row in rows if is_date(row.cell("date"))}
    on_dates = {(row.label, row.cell("date")) for row in rows if row.kind == "ticker"}
    repeat = len(dates) > 1 and len(on_dates) > len({label for label, _ in on_dates})
    are_trade_dates = any("trad" in row.table.header("date").casefold() for row in rows)
    if not repeat or are_trade_dates or answer == "all":
        return rows
    if answer is None:
        doubt = "tickers repeat under several dates; keep the latest date's rows, or add all up as lots"
        raise AmbiguousFile(file, doubt, "dates", DATES)
    latest = _latest(file, dates)
    notes.append(note("dropped", f"Only the rows of {latest} were read."))
    return [row for row in rows if row.cell("date") == latest]


def _latest(file: str, dates: set[str]) -> str:
    days = {
        text: day.parts
        for text in dates
        if (day := parse_day(text.removesuffix(" 00:00:00"))) and day.style != UNORDERED
    }
    if len(days) < len(dates):
        raise VarlpError(f"{file}: it is not clear which date is the latest; write them as year-month-day.")
    return max(days, key=days.__getitem__)


def _match_listings(stocks: list[Position], index: TickerIndex, notes: list[Note]) -> None:
    """Match each ticker that has no exchange suffix by its currency: MRK in euros is not Merck & Co.

    One currency for the whole file may be that of the account. The match is then a guess, and gets a note.
    """
    quoted_in = [row.cell("quote currency") or exchange_currency(row.cell("exchange")) for row in stocks]
    currencies = [
        (quote or row.cell("currency") or row.currency).upper()
        or currency_in(f"{row.table.header('price')} {row.table.header('value')}")
        for row, quote in zip(stocks, quoted_in, strict=True)
    ]
    are_several = len(set(currencies) - {""}) > 1
    doubtful = []
    for row, quote, currency in zip(stocks, quoted_in, currencies, strict=True):
        listing = index.listing(row.label, currency)
        if are_several or quote:
            row.label = listing or f"{row.label} in {currency}"
        elif listing != row.label:
            row.label = listing or row.label
            doubtful.append(row)
    if doubtful:
        text = (
            f"The file is in {max(currencies)}, and its tickers were read as {names(doubtful)}. One with no "
            "suffix is an American stock; give any other its exchange's suffix, as in MRK.DE."
        )
        notes.append(note("flagged", text))
