"""Long tables: a row for each stock and date, and a column that says which stock."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from varlp.data.files.cells.grid import Indices, matches, quoted
from varlp.data.files.layout.dated_table import DatedTable, FieldCells, Layout
from varlp.data.files.layout.fields import are_fields
from varlp.data.files.layout.price_column import choose_fields, choose_price, fields_beside
from varlp.data.files.options import AmbiguousFile
from varlp.data.files.parsing import tickers
from varlp.data.files.parsing.numbers import MISSING
from varlp.data.files.parsing.vocabulary import FIELD_ROLES, KEY_ROLES, PRICE_ROLES, role

_ORDINARY = "EQ"  # what exchanges call a company's ordinary shares, beside its bonds and warrants


def long_layout(table: DatedTable) -> Layout | None:
    """The table's layout, or None unless a column says which stock or which field each row holds."""
    grid = table.grid
    if len(table.date_columns) > 1:
        return None
    # If the numbers need not be prices, a lone column of names such as Value and Low names the series.
    field_column = None if grid.options.as_table and len(table.texts) < 2 else _field_column(table)
    key = _key_column(table, field_column)
    if key is not None:
        owners, stocks = _stocks_of(table, key)
    elif field_column is not None:
        owners, stocks = np.zeros(len(table.rows), dtype=np.intp), [tickers.from_title(grid.title)]
    else:
        return None
    headers = {c: table.labels[c] for c in table.numbers if c != key and role(table.labels[c]) != "permno"}
    headers = {column: label for column, label in headers.items() if label}
    longest = np.bincount(owners[owners >= 0]).argmax()
    price, beside = choose_fields(table, headers, table.rows[owners == longest])
    if field_column is None:
        owners = _keep_main_class(table, owners, price)
        cells = {at: FieldCells(header, [at], owners[None], [0]) for at, header in headers.items()}
    else:
        codes, fields = _encode(table, field_column)
        column = price
        price = choose_price(grid, dict(enumerate(fields)))
        beside = {} if grid.options.as_table else fields_beside(dict(enumerate(fields)), price)
        masked = {at: np.where(codes == at, owners, -1) for at in (price, *beside.values())}
        cells = {at: FieldCells(fields[at], [column], own[None], [0]) for at, own in masked.items()}
    return Layout("long", stocks, cells[price], {field: cells[at] for field, at in beside.items()})


def _field_column(table: DatedTable) -> int | None:
    """The column of a melted table that says whether a row is an open, a close or a volume."""
    if len(table.numbers) > 2:
        return None
    for column in table.texts:
        cells = _encode(table, column)[1]
        named = role(table.labels[column]) in KEY_ROLES
        if not named and any(role(cell) in PRICE_ROLES for cell in cells) and are_fields(cells):
            return column
    return None


def _encode(table: DatedTable, column: int) -> tuple[Indices, list[str]]:
    """Each row's position among the column's distinct cells, and those cells."""
    encoded = table.cells(column).dictionary_encode()
    return encoded.indices.to_numpy().astype(np.intp), encoded.dictionary.to_pylist()


def _key_column(table: DatedTable, field_column: int | None) -> int | None:
    """The column of stock names: found by its header, else the one that tells a date's rows apart."""
    labels = table.labels
    moments = _moments(table)
    distinct = moments.max() + 1
    options = table.grid.options
    one_field = options.chooses(*labels) if options.as_table else table.header.has_fields
    if distinct == len(moments) and not one_field and len(table.numbers) > 1:
        return None

    def is_key(column: int) -> bool:
        if column in table.texts:
            return True
        # Numbers can be tickers, as in Tokyo, but ID can also be a row number, and TIC a stock.
        cells = table.cells(column).unique()
        whole = not matches(cells, r".*\d[.,](\d\d|[1-9]).*").any() and not matches(cells, "").all()
        return bool(whole and (len(cells) < len(moments) or 1 == distinct < len(moments)))

    def pairs(column: int) -> int:
        """How many distinct pairs of this column's cell and the moment there are."""
        return len(pd.unique(_encode(table, column)[0] * distinct + moments))

    columns = sorted({*table.texts, *table.numbers} - {field_column})
    named = [column for key in KEY_ROLES for column in columns if role(labels[column]) == key]
    key = next(filter(is_key, named), None)
    if distinct == len(moments) or (key is not None and role(labels[key]) in ("permno", "ticker")):
        return key
    if key is not None and pairs(key) > distinct:  # otherwise all of a date's rows share it
        return key
    # One repeated date with another remark beside it does not make a table long.
    found = {
        c: count for c in _label_columns(table) if c != field_column and (count := pairs(c)) > 1.2 * distinct
    }
    return max(found, key=found.__getitem__, default=key)


def _moments(table: DatedTable) -> Indices:
    """For each row, a number that is the same for the same date and time."""
    return pd.factorize(table.dates.days[0].astype(np.int64) * 86_400 + table.dates.seconds[0])[0]


def _label_columns(table: DatedTable) -> list[int]:
    """The columns that may label rows: text, then whole numbers that recur, those with the fewest first."""
    counts = {}
    for column in table.numbers if len(table.numbers) > 1 else ():
        if role(table.labels[column]) not in FIELD_ROLES:
            cells = table.cells(column).unique()
            if 2 * len(cells) <= len(table.rows) and matches(cells, r"(\d+(\.0)?)?").all():
                counts[column] = len(cells)
    return [*table.texts, *sorted(counts, key=counts.__getitem__)]


def _stocks_of(table: DatedTable, key: int) -> tuple[Indices, list[str]]:
    """Each row's position among the stocks (-1 for none), and their names."""
    codes, cells = _encode(table, key)
    if role(table.labels[key]) == "permno":
        names = _latest_tickers(table, codes, cells)
    else:
        cells = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in cells]  # a code that was saved as a float
        names = [tickers.series_name(cell, table.grid.options) for cell in cells]
        # AAPL, aapl and "AAPL." are one stock, spelled as on most of its rows.
        by_use = [names[at] for at in np.argsort(-np.bincount(codes), kind="stable")]
        spellings = {name.casefold().rstrip("."): name for name in reversed(by_use)}
        names = [spellings[name.casefold().rstrip(".")] for name in names]
    stocks = {name: at for at, name in enumerate(dict.fromkeys(filter(None, names)))}
    owners = np.array([stocks.get(name, -1) for name in names])[codes]
    if (owners < 0).any():
        place = table.grid.place(table.rows[(owners < 0).argmax()])
        if (owners < 0).mean() > 0.5:
            raise table.grid.fault(f"{place} and most others name no stock; put the ticker on every row.")
        table.grid.note("dropped", f"{(owners < 0).sum()} of the rows, first {place}, name no stock.")
    return owners, list(stocks)


def _latest_tickers(table: DatedTable, codes: Indices, permnos: list[str]) -> list[str]:
    """A name for each of CRSP's permanent numbers: its latest ticker, since tickers change and are reused."""
    column = next((c for c in table.texts if role(table.labels[c]) == "ticker"), None)
    if column is None:
        return permnos
    ticker_codes, cells = _encode(table, column)
    rows = np.argsort(table.dates.days[0], kind="stable")
    rows = rows[np.array([bool(cell) for cell in cells])[ticker_codes[rows]]]
    latest = pd.Series(ticker_codes[rows]).groupby(codes[rows]).last().to_dict()
    names = [tickers.from_cell(cells[latest[at]]) if at in latest else p for at, p in enumerate(permnos)]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} ({p})" for name, p in zip(names, permnos, strict=True)]


def _keep_main_class(table: DatedTable, owners: Indices, price: int) -> Indices:
    """``owners`` with -1 on the rows of a stock's lesser share classes or markets, where it has several."""
    grid = table.grid
    moments = _moments(table)
    slots = owners * (moments.max() + 1) + moments
    rows = np.flatnonzero(owners >= 0)
    if np.bincount(pd.factorize(slots[rows])[0]).max(initial=0) < 2:
        return owners
    quotes = pd.DataFrame({"slot": slots, "owner": owners, "price": _encode(table, price)[0]}).iloc[rows]
    quotes = quotes[~matches(grid.block(table.rows[rows], [price]), MISSING)]
    clashing = quotes.groupby("slot")["price"].transform("nunique") > 1
    for column in _label_columns(table) if clashing.any() else ():
        codes, classes = _encode(table, column)
        quotes["class"] = codes[quotes.index]
        holders = quotes.groupby("class")["owner"].nunique().sort_values(ascending=False, kind="stable")
        clashes = quotes[clashing]
        # A label that differs on a single row is not a class: that row is more likely a mistake.
        recurs = len(clashes) > 2 or moments.max() == 0
        few = len(holders) <= max(3, quotes["owner"].nunique())
        if column == price or not (recurs and few) or clashes.duplicated(["slot", "class"]).any():
            continue
        names = [classes[code] for code in holders.index]
        label = quoted(table.labels[column])
        main = next((name for name in names if grid.options.chooses(name)), None)
        if main is None and _ORDINARY not in names and holders.iloc[0] < 2 * holders.iloc[1]:
            doubt = f"a stock has a row for each {label}, and none of them is plainly the main one"
            raise AmbiguousFile(grid.file, doubt, "price_column", names)
        main = main or (_ORDINARY if _ORDINARY in names else names[0])
        ranks = np.array([-1 if name == main else [*names, name].index(name) for name in classes])[codes]
        best = pd.Series(ranks[clashes.index]).groupby(owners[clashes.index]).min()
        dropped = ranks > best.reindex(owners).to_numpy()
        others = ", ".join(quoted(classes[code]) for code in pd.unique(codes[dropped])[:10])
        text = f"where a stock has rows of several {label}, {quoted(main)} came first; left out: {others}."
        grid.note("dropped", text)
        return np.where(dropped, -1, owners)
    return owners
