"""One stock's price and the fields that go with it: by their headers, and else by their numbers."""

from collections.abc import Callable, Mapping

from varlp.data.files.behaviour import sample_of
from varlp.data.files.fields import MAX_FIELDS, choose_price, fields_beside, roles_of
from varlp.data.files.grid import Positions, quoted
from varlp.data.files.options import Options
from varlp.data.files.table import Table
from varlp.data.files.vocabulary import PRICE_ROLES


def choose_fields(
    table: Table, headers: Mapping[int, str], rows: Callable[[], Positions], options: Options
) -> tuple[int, dict[str, int]]:
    """The column of the price, and those beside it by role. ``rows`` gives some one stock's rows."""
    if len(headers) == 1 and not any(headers.values()):
        return next(iter(headers)), {}
    grid, empty, roles = table.grid, table.survey.empty, roles_of(headers)
    if options.as_table:
        return choose_price(grid, headers, empty, options), {}
    if len(headers) < 2 or None not in roles.values() or set(PRICE_ROLES) & set(roles.values()):
        price = choose_price(grid, headers, empty, options)
        return price, fields_beside(headers, price, empty)

    sample = sample_of(table, list(headers), rows(), options)
    prices = [column for column, kind in sample.kinds().items() if kind == "price"]
    bar = sample.bar(prices) if len(prices) <= MAX_FIELDS else None
    likely = {c: headers[c] for c in (bar[2] if bar else prices)} or headers
    answered = any(map(options.is_price_column, headers.values()))
    price = choose_price(grid, headers if answered else likely, empty, options)
    if not answered:
        grid.note("info", f"{quoted(headers[price])} is the only column that moves like a price.")
    beside = fields_beside(headers, price, empty)
    if "high" not in beside and bar and price in bar[2]:
        high, low, inside = bar
        opens = [column for column in inside if column != price]
        found = {"high": high, "low": low} | ({"open": opens[0]} if len(opens) == 1 else {})
        shown = ", ".join(f"{quoted(headers[column])} as the {field}" for field, column in found.items())
        grid.note("info", f"by their values, the day's other prices were read: {shown}.")
        beside |= found
    return price, beside
