"""Telling headers that name fields (Open, Close, Volume) from headers that name stocks."""

import re
from collections.abc import Mapping, Sequence

from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.numbers import CURRENCIES
from varlp.data.files.parsing.vocabulary import FIELD_ROLES, PRICE_ROLES, fold, role, short_role

MAX_FIELDS = 12  # more columns of prices than one stock has
NOT_SERIES = ("date", "calendar", "permno")

# A stock's code inside a field's name: Close_7203 or Close (AAPL).
STOCK_IN_FIELD = re.compile(rf"\d{{4,}}|\((?!{CURRENCIES})[A-Z.]{{1,6}}(?:-US)?\)")


def could_be_ticker(header: str) -> bool:
    """Whether a field's name is spelled like a ticker, as LOW, OPEN and NAV are."""
    return len(header) <= 4 and header.isascii() and (header.isupper() or header.islower())


def are_fields(headers: Sequence[str]) -> bool:
    """Whether the headers of the numeric columns name fields rather than stocks."""
    fields = [header for header in headers if role(header) in FIELD_ROLES]
    codes = {code for header in fields for code in STOCK_IN_FIELD.findall(header)}
    if len(codes) > 1 and len(set(map(fold, headers))) > 1:
        return False  # each header names its own stock
    if list(map(fold, fields)) == ["value"] and len(set(headers)) > 1:
        return False  # beside Growth or AAPL, Value may be one more series
    roles = {role(header) for header in fields}
    sure = {role(header) for header in fields if not could_be_ticker(header)}
    symbols = sum(tickers.is_symbol(header) for header in headers if role(header) is None)
    if sure & {"adjusted", "close"} or ("price" in sure and symbols <= len(fields)):
        return True
    if 2 * len(fields) <= len(headers):
        return False
    priced = bool(roles.intersection(PRICE_ROLES)) and ("volume" in roles or len(roles) == 1)
    quoted_both_ways = {"bid", "ask"} <= {header.lower() for header in fields}
    return bool(sure) or {"high", "low"} <= roles or quoted_both_ways or priced


def is_not_stock(name: str, capitals: bool) -> bool:
    """Whether a header among stocks is a word such as ``Volume`` or ``Year``.

    ``LOW`` is a ticker. So is ``Low``, unless the other tickers are in ``capitals``.
    """
    if role(name) not in (*FIELD_ROLES, *NOT_SERIES) or any(map(str.isdigit, name)):
        return False
    if len(name) > 4 or not name.isascii():
        return True
    return not name.isupper() and (capitals or role(name) == "calendar")


def roles_of(headers: Mapping[int, str]) -> dict[int, str | None]:
    """The roles of one stock's columns. An abbreviation or an empty field takes only a role that is free."""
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
