"""Telling one stock's open, high, low and close from tickers, and choosing the price among them."""

import re
from collections.abc import Collection, Mapping, Sequence

from varlp.data.files import tickers
from varlp.data.files.grid import Grid, quoted
from varlp.data.files.numbers import CURRENCIES
from varlp.data.files.options import EVERY_COLUMN, AmbiguousFile, Options
from varlp.data.files.vocabulary import BAR, FIELD_ROLES, PRICE_ROLES, fold, role, short_role

MAX_FIELDS = 12  # more columns of prices than one stock has
NOT_SERIES = ("date", "calendar", "permno")

STOCK_IN_FIELD = re.compile(rf"\d{{4,}}|\((?!{CURRENCIES})[A-Z.]{{1,6}}\)")  # Close_7203 or Close (AAPL)

_ADJUSTERS = ("factor", "gain", "return")  # best first


def could_be_ticker(header: str) -> bool:
    """LOW, OPEN and NAV are tickers as well as fields."""
    return len(header) <= 4 and header.isascii() and (header.isupper() or header.islower())


def are_fields(headers: Sequence[str]) -> bool:
    """Whether the headers of the numeric columns name fields rather than stocks."""
    fields = [header for header in headers if role(header) in FIELD_ROLES]
    codes = {code for header in fields for code in STOCK_IN_FIELD.findall(header)}
    if len(codes) > 1 and len(set(map(fold, headers))) > 1:
        return False  # each header names its own stock
    roles = {role(header) for header in fields}
    sure = {role(header) for header in fields if not could_be_ticker(header)}
    symbols = sum(tickers.is_symbol(header) for header in headers if role(header) is None)
    if sure & {"adjusted", "close"} or ("price" in sure and symbols <= len(fields)):
        return True
    if 2 * len(fields) <= len(headers):
        return False
    priced = bool(roles.intersection(PRICE_ROLES))
    quoted_both_ways = {"bid", "ask"} <= {header.lower() for header in fields}
    return (
        bool(sure)
        or {"high", "low"} <= roles
        or quoted_both_ways
        or (priced and ("volume" in roles or len(roles) == 1))
    )


def is_not_stock(name: str, capitals: bool) -> bool:
    """``Volume``, ``Year`` or ``Low`` among tickers, but not ``LOW``."""
    if role(name) not in (*FIELD_ROLES, *NOT_SERIES) or any(map(str.isdigit, name)):
        return False
    if len(name) > 4 or not name.isascii():
        return True
    return not name.isupper() and (capitals or role(name) == "calendar")


def roles_of(headers: Mapping[int, str]) -> dict[int, str | None]:
    """The roles of one stock's columns. An abbreviation, or the bare name, takes only a role left open."""
    roles = {column: role(header) for column, header in headers.items()}
    if "" in headers.values():  # beside AAPL, AAPL Value is what the holding is worth
        roles |= {column: "other" for column, header in headers.items() if fold(header) == "value"}
    taken = set(roles.values())
    taken |= set(PRICE_ROLES) if taken.intersection(PRICE_ROLES) else set()
    for column, header in headers.items():
        short = short_role(header) if header else "price"
        if roles[column] is None and (short not in taken or short == "other"):
            roles[column] = short
    return roles


def choose_price(grid: Grid, headers: Mapping[int, str], empty: Collection[int], options: Options) -> int:
    """Among one stock's columns: the user's choice, else the adjusted close, the close or the price."""
    chosen = [column for column, header in headers.items() if options.is_price_column(header)]
    if chosen:
        return chosen[0]
    filled = {column: header for column, header in headers.items() if column not in empty} or headers
    roles = roles_of(filled)
    for wanted in () if options.as_table else PRICE_ROLES:
        found = [column for column in filled if roles[column] == wanted]
        if len(found) == 1:
            if wanted == "adjusted" and len(headers) > 1:
                grid.note("info", f"the prices are the adjusted closes in {quoted(headers[found[0]])}.")
            return found[0]
        if found:
            raise which_price(grid, [headers[column] for column in found], options)
    if len(filled) == 1 and (options.as_table or role(next(iter(filled.values()))) not in FIELD_ROLES):
        return next(iter(filled))
    raise which_price(grid, list(filled.values()), options)


def which_price(grid: Grid, headers: Sequence[str], options: Options, or_stocks: bool = False) -> Exception:
    """The question to ask when no column is plainly the close, or the columns may be stocks after all."""
    choices = [header for header in dict.fromkeys(headers) if header]
    if len(choices) < min(2, len(headers)) or not choices:
        return grid.fault(f"the {grid.noun} columns have no headers that tell them apart; name each one.")
    doubt = f"no single column is plainly the {'value to use' if options.as_table else 'closing price'}"
    if or_stocks:
        doubt, choices = "the columns may be fields of one stock, or each a stock", [*choices, EVERY_COLUMN]
    if options.price_column:
        doubt += f", and none is named {quoted(options.price_column)}"
    return AmbiguousFile(grid.file, doubt, "price_column", choices)


def fields_beside(headers: Mapping[int, str], price: int, empty: Collection[int]) -> dict[str, int]:
    """By role, those of a stock's columns that adjust its price, or make a day's bar with it."""
    roles = roles_of(headers)
    own = roles[price]
    found: dict[str, int] = {}
    # Of High and Adj High, the one that is adjusted as the price is comes first.
    for column in sorted(headers, key=lambda c: _is_adjusted(headers[c]) != (own == "adjusted")):
        if column != price and column not in empty:
            found.setdefault(roles[column] or "", column)
    wanted = [] if own == "adjusted" else [field for field in _ADJUSTERS if field in found][:1]
    if {"high", "low"} <= found.keys() and own in (*PRICE_ROLES, None):
        wanted += BAR
        if not (own == "adjusted" and _is_adjusted(headers[found["high"]])):
            wanted += ("close", "price") if own == "adjusted" else ("adjusted",)
    return {field: found[field] for field in wanted if field in found}


def _is_adjusted(header: str) -> bool:
    return role(header) == "adjusted" or "adj" in header.lower()
