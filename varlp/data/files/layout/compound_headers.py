"""Headers that join a stock to a field, as ``AAPL.Close``, ``Close_AAPL`` and ``AAPL(MV)`` do."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from varlp.data.files.layout.column_statistics import ColumnKind, ColumnSample
from varlp.data.files.layout.fields import STOCK_IN_FIELD, could_be_ticker, roles_of
from varlp.data.files.options import EVERY_COLUMN, ReadOptions
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.vocabulary import FIELD_ROLES, PRICE_ROLES, role

StockAndField = tuple[str, str]

Kinds = Mapping[int, ColumnKind]

_VAGUE = (None, "price")  # roles that do not prove where a header splits
_JOINT = re.compile(r"[ _.:|/\-]+")
_PAIR = re.compile(r"\('(.*)', '(.*)'\)")
_BRACKETS = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]](?:~\S+)?")


def split_compound_headers(
    names: Mapping[int, str], sample: ColumnSample, kinds: Kinds, options: ReadOptions
) -> dict[int, StockAndField]:
    """The stock and field of each header that joins the two. Names such as Close Brothers stay whole."""
    splits = _by_known_field(names)
    priced = {stock: field for stock, field in splits.values() if role(field) in PRICE_ROLES}
    for column, name in names.items():
        # Beside AAPL Price, AAPL Book Value is a field. Beside BRK Price, BRK B Price is not.
        owner, own = splits.get(column, ("", ""))
        cuts = possible_splits(name) if role(own) in _VAGUE else []
        for stock, field in [*cuts, *((right, left) for left, right in cuts)]:
            if stock != owner and priced.get(stock, own) != own:
                splits[column] = stock, field
    if priced or options.chooses(EVERY_COLUMN):
        return splits
    found = (_by_shared_stock(names, field_first, sample, kinds) for field_first in (False, True))
    return splits | next(filter(None, found), {})


def stock_score(stocks: dict[int, str], fields: dict[int, str], sample: ColumnSample) -> float:
    """How well a row of labels names stocks: the share of them whose columns behave as one stock's."""
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, stock in stocks.items():
        groups[stock][column] = fields[column]
    kinds = sample.kinds()
    return sum(_is_one_stock(group, sample, kinds, recurs=True) for group in groups.values()) / len(groups)


def possible_splits(header: str) -> list[tuple[str, str]]:
    """Every way to split a header in two, at a separator or a bracket."""
    is_company = tickers.without_company(header) != header and not role(header.partition(" (")[0])
    if tickers.is_symbol(header) or is_company:
        return []
    if pair := _PAIR.fullmatch(header):
        return [(pair[1], pair[2])]
    cuts = [(header[: joint.start()], header[joint.end() :]) for joint in _JOINT.finditer(header[:80])]
    bracketed = _BRACKETS.fullmatch(header[:200])
    return [(bracketed[1], bracketed[2]), *cuts] if bracketed else cuts


def either_way(header: str) -> list[StockAndField]:
    """Every split of a header, with the stock first and with the field first."""
    return [split for left, right in possible_splits(header) for split in ((left, right), (right, left))]


def _by_known_field(names: Mapping[int, str]) -> dict[int, StockAndField]:
    """Split the headers that contain a known field, such as Close."""
    splits = {}
    for column, name in names.items():
        found = [(stock, field) for stock, field in either_way(name) if role(field) in FIELD_ROLES]
        found = [(stock, field) for stock, field in found if stock and stock.count("(") == stock.count(")")]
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


def _by_shared_stock(
    names: Mapping[int, str], field_first: bool, sample: ColumnSample, kinds: Kinds
) -> dict[int, StockAndField]:
    """Split off a name that several headers share, if their columns behave as one stock's."""
    cuts = {column: [(name, ""), *either_way(name)[int(field_first) :: 2]] for column, name in names.items()}
    mentions = Counter(stock for found in cuts.values() for stock in {stock for stock, _ in found})
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for column, found in cuts.items():
        if shared := [split for split in found if mentions[split[0]] > 1 and split[0]]:
            stock, field = max(shared, key=lambda split: len(split[0]))
            groups[stock][column] = field
    groups = {stock: group for stock, group in groups.items() if len(set(group.values())) > 1}
    sure = [group for group in groups.values() if _is_one_stock(group, sample, kinds, len(groups) > 1)]
    if 2 * len(sure) <= len(groups):
        return {}
    fields = {field for group in sure for field in group.values() if field}
    return {column: split for column, found in cuts.items() for split in found if split[1] in fields}


def _is_one_stock(group: dict[int, str], sample: ColumnSample, kinds: Kinds, recurs: bool) -> bool:
    """Whether a group of columns is a price with a known field, or with a volume, a market value or an open.

    The numbers count as evidence only if such groups recur.
    """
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

    def is_field(other: int) -> bool:
        pair = prices[0], other
        far = sample.ratio(*pair) > (10_000 if tickers.is_symbol(group[other]) else 20)  # not EUR/JPY
        multiple = sample.proportional(*pair) and (sample.ratio(*pair) > 3 or sample.near(*pair))
        return sample.tied(*pair) or far or multiple

    return any(kinds[c] in ("volume", "change", "code") for c in group) or any(map(is_field, prices[1:]))
