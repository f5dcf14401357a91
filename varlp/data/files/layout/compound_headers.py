"""Headers that join a stock to a field, as ``AAPL.Close``, ``Close_AAPL`` and ``AAPL(MV)`` do."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from varlp.data.files.layout.column_statistics import ColumnKind, ColumnSample
from varlp.data.files.layout.fields import STOCK_IN_FIELD, could_be_ticker, roles_of
from varlp.data.files.options import EVERY_COLUMN, ReadOptions
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.vocabulary import FIELD_ROLES, PRICE_ROLES, role

StockAndField = tuple[str, str]  # a stock and a field

_VAGUE = (None, "price")  # roles that do not prove where a header parts
_JOINT = re.compile(r"[ _.:|/\-]+")
_PAIR = re.compile(r"\('(.*)', '(.*)'\)")
_BRACKETS = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]](?:~\S+)?")


def split_compound_headers(
    names: Mapping[int, str], sample: ColumnSample, kinds: Mapping[int, ColumnKind], options: ReadOptions
) -> dict[int, StockAndField]:
    """The headers that are a stock and a field, unlike Close Brothers or T. Rowe Price among other names."""
    splits = _known(names)
    priced = {stock: field for stock, field in splits.values() if role(field) in PRICE_ROLES}
    for column, name in names.items():
        # Beside AAPL Price, AAPL Book Value is a field. Beside BRK Price, BRK B Price is not.
        owner, own = splits.get(column, ("", ""))
        cuts = (
            [*possible_splits(name), *((right, left) for left, right in possible_splits(name))]
            if role(own) in _VAGUE
            else []
        )
        for stock, field in cuts:
            if stock != owner and priced.get(stock, own) != own:
                splits[column] = stock, field
    if priced or options.is_price_column(EVERY_COLUMN):
        return splits
    for order in (1, -1):
        if found := _recurring(names, order, sample, kinds):
            return splits | found
    return splits


def order_header_rows(
    one: dict[int, str], other: dict[int, str], sample: ColumnSample
) -> tuple[dict[int, str], dict[int, str]]:
    """Two rows of labels, first the one under which the columns behave as one stock's."""
    kinds = sample.kinds()

    def fit(stocks: dict[int, str], fields: dict[int, str]) -> float:
        groups: dict[str, dict[int, str]] = defaultdict(dict)
        for column, stock in stocks.items():
            groups[stock][column] = fields[column]
        return sum(_one_stock(group, sample, kinds, recurs=True) for group in groups.values()) / len(groups)

    return (other, one) if fit(other, one) > fit(one, other) else (one, other)


def possible_splits(header: str) -> list[tuple[str, str]]:
    """The ways to part a header in two."""
    if tickers.is_symbol(header):
        return []
    if pair := _PAIR.fullmatch(header):
        return [(pair[1], pair[2])]
    cuts = [(header[: joint.start()], header[joint.end() :]) for joint in _JOINT.finditer(header[:80])]
    bracketed = _BRACKETS.fullmatch(header[:200])
    return [(bracketed[1], bracketed[2]), *cuts] if bracketed else cuts


def _known(names: Mapping[int, str]) -> dict[int, StockAndField]:
    """By the words for fields."""
    splits = {}
    for column, name in names.items():
        found = [
            (stock, field)
            for left, right in possible_splits(name)
            for stock, field in ((left, right), (right, left))
            if stock and role(field) in FIELD_ROLES and stock.count("(") == stock.count(")")
        ]
        if found:
            splits[column] = max(found, key=lambda s: (not could_be_ticker(s[1]), len(s[1].strip("()[]"))))
    # Low Price is one field. LOW Price beside AAPL Price is a stock's, and so is Close_7203.
    fields = {field for column, (_, field) in splits.items() if not role(names[column])}
    splits = {
        column: (stock, field)
        for column, (stock, field) in splits.items()
        if not role(names[column])
        or (tickers.is_ticker(stock) and (field in fields or STOCK_IN_FIELD.search(names[column])))
    }
    if len(splits) == len(names) > 1:
        return splits
    mentions = Counter([*names.values(), *(stock for stock, _ in splits.values())])
    return {
        column: (stock, field)
        for column, (stock, field) in splits.items()
        if mentions[stock] > 1
        or role(field) == "volume"
        or ((tickers.is_symbol(stock) or stock.islower()) and role(field) not in ("gain", "return", "other"))
    }


def _recurring(
    names: Mapping[int, str], order: int, sample: ColumnSample, kinds: Mapping[int, ColumnKind]
) -> dict[int, StockAndField]:
    """By the names that several headers start with (or end with), if their columns are one stock's."""
    cuts = {
        column: [(name, ""), *((cut[::order][0], cut[::order][1]) for cut in possible_splits(name))]
        for column, name in names.items()
    }
    mentions = Counter(stock for found in cuts.values() for stock in {stock for stock, _ in found})
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, found in cuts.items():
        if shared := [split for split in found if mentions[split[0]] > 1 and split[0]]:
            stock, field = max(shared, key=lambda split: len(split[0]))
            groups[stock][column] = field
    groups = {stock: group for stock, group in groups.items() if len(set(group.values())) > 1}
    sure = [group for group in groups.values() if _one_stock(group, sample, kinds, len(groups) > 1)]
    if 2 * len(sure) <= len(groups):
        return {}
    fields = {field for group in sure for field in group.values() if field}
    return {column: split for column, found in cuts.items() for split in found if split[1] in fields}


def _one_stock(
    group: dict[int, str], sample: ColumnSample, kinds: Mapping[int, ColumnKind], recurs: bool
) -> bool:
    """A price with a field that is known, or with a volume, a market value or an open."""
    roles = roles_of(group)
    known = any(roles[column] in ("volume", "other") and len(group[column]) > 1 for column in group)
    priced = any(roles[column] in PRICE_ROLES for column in group)
    if priced and (known or {"high", "low"} <= set(roles.values())):
        return True
    if recurs and known and all(roles.values()):
        return True
    prices = [column for column in group if kinds[column] == "price"]
    if not prices or not recurs:
        return False
    first = prices[0]
    return (
        any(kinds[column] in ("volume", "change", "code") for column in group)
        or any(
            sample.tied(first, other)
            or sample.apart(first, other) > (10_000 if tickers.is_symbol(group[other]) else 20)  # not EUR/JPY
            or (
                sample.parallel(first, other)
                and (sample.apart(first, other) > 3 or sample.near(first, other))
            )
            for other in prices[1:]
        )
    )
