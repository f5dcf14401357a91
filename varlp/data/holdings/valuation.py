"""From positions to weights: what the numbers are, in which currency, and of what whole."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from varlp.data.files.cells.grid import quoted
from varlp.data.files.options import AmbiguousFile
from varlp.data.holdings.headers import says_percent
from varlp.data.holdings.options import CONVERTED, USE_WEIGHTS, Answers
from varlp.data.holdings.positions import Position
from varlp.data.holdings.tables import CURRENCY_SIGN
from varlp.data.holdings.tickers import quote_currency
from varlp.errors import VarlpError

MOST_LEVERAGE = 3.0  # bare numbers whose sizes add up to more than this are not taken for fractions


def interpret_numbers(file: str, positions: list[Position], amounts: str | None) -> str | None:
    """Turn each weight into a fraction, and each bare amount into a weight, a quantity or a value.

    Returns which of ``AMOUNTS`` the bare numbers were taken for, if the sizes rest on any.
    """
    role = positions[0].table.size_role
    if role is None:
        if amounts != "equal":
            raise AmbiguousFile(
                file, "there are tickers, but no values, shares or weights", "amounts", ["equal"]
            )
        for position in positions:
            position.weight = 1 / len(positions)
        return amounts
    source = "amount" if role == "amount" else "weight"
    given = [position for position in positions if not math.isnan(getattr(position, source))]
    bare = [position for position in given if "%" not in position.cell(source)]
    nonzero = [
        position for position in given if "%" not in position.cell(source) or getattr(position, source)
    ]
    unit = None
    if bare:
        unit = amounts if amounts not in (None, "equal") else _evident_unit(bare, nonzero, source)
    if bare and unit is None and role == source:
        example = f"{quoted(f'{getattr(bare[0], source):g}')}, for {bare[0].label},"
        choices = _possible_units(bare, nonzero, source)
        raise AmbiguousFile(file, f"{example} may be {' or '.join(choices)}", "amounts", choices)
    for position in given:
        number = getattr(position, source)
        own_unit = "percent" if "%" in position.cell(source) else unit
        position.weight = {"percent": number / 100, "fractions": number}.get(own_unit or "", math.nan)
        if role == source and own_unit in ("shares", "money"):
            setattr(position, "quantity" if own_unit == "shares" else "value", number)
    return (unit or "percent") if role == source else None


def _evident_unit(bare: list[Position], given: list[Position], role: str) -> str | None:
    numbers = np.array([getattr(position, role) for position in bare])
    gross = np.abs(numbers).sum()
    header = bare[0].table.header(role)
    signed = [bool(CURRENCY_SIGN.search(position.cell(role))) for position in bare]
    if any(signed):
        return "money" if all(signed) else None
    if gross == 0:
        return "fractions"
    if len(bare) < len(given):  # some cells have a % sign, and others do not
        return None
    adds_to_one = math.isclose(numbers.sum(), 1, abs_tol=0.02)
    if says_percent(header) and gross > 1.5 and not adds_to_one:
        return "percent"
    if says_percent(header):  # a spreadsheet stores 45% as 0.45
        return "fractions" if adds_to_one else None
    are_whole = len(numbers) > 1 and (numbers == numbers.round()).all()
    is_small = np.abs(numbers).max() <= 1 and (role == "weight" or numbers.sum() < 1.02)
    if gross <= MOST_LEVERAGE and (adds_to_one or is_small) and not (are_whole and role == "amount"):
        return "fractions"
    tables = len({id(position.table) for position in bare})
    return "percent" if role == "weight" and 20 <= gross / tables <= 100 * MOST_LEVERAGE else None


def _possible_units(bare: list[Position], given: list[Position], role: str) -> list[str]:
    gross = sum(abs(getattr(position, role)) for position in bare)
    possible = {
        "percent": gross <= 1000,
        "fractions": gross <= 10,
        "shares": role == "amount" and len(bare) == len(given),
        "money": (role == "amount" or gross > 100) and len(bare) == len(given),
    }
    return [unit for unit, is_possible in possible.items() if is_possible] or ["percent"]


def value_by_quantity(positions: list[Position], closes: pd.Series) -> list[Position]:
    """Give each position without a value its quantity × its last close, or × the file's price.

    Returns those that were valued at a close. Options and bonds get no value here, since their prices are
    quoted for a multiple or a fraction of one unit.
    """
    at_close = []
    for position in positions:
        if not math.isnan(position.value) or math.isnan(position.quantity) or position.kind == "contract":
            continue
        if position.kind == "ticker" and position.label in closes.index:
            position.value = position.quantity * closes[position.label]
            if quote_currency(position.label) != "USD" or not position.currency:
                position.currency = quote_currency(position.label)
            at_close.append(position)
        elif position.kind == "cash" and not position.price > 0:
            position.value = position.quantity
        else:
            position.value = position.quantity * position.price
    return at_close


def choose_currency(file: str, positions: list[Position], answers: Answers) -> str:
    """The one currency to keep, ``CONVERTED`` to keep all, or ``USE_WEIGHTS``."""
    valued = [position for position in positions if abs(position.value) > 0]
    currencies = list(dict.fromkeys(position.currency for position in valued if position.currency))
    if len(currencies) < 2:
        return CONVERTED
    has_weights = not any(math.isnan(position.weight) for position in valued)
    if has_weights and _in_proportion(valued):
        return CONVERTED
    choices = [*([USE_WEIGHTS] if has_weights else []), *currencies, CONVERTED]
    for choice in choices:
        if choice.casefold() == (answers.currency or "").casefold():
            return choice
    doubt = (
        f"the amounts seem to be in {' and '.join(currencies)}, which cannot be added up; "
        f"{'use the weights, ' if has_weights else ''}keep one currency's positions, "
        "or say that all are already converted to one"
    )
    raise AmbiguousFile(file, doubt, "currency", choices)


def _in_proportion(positions: list[Position]) -> bool:
    """Whether each currency's share of the values is its share of the weights, as after a conversion."""
    table = pd.DataFrame([(each.currency, abs(each.value), abs(each.weight)) for each in positions])
    sums = table.groupby(0).sum()
    shares = sums / sums.sum()
    return bool(np.allclose(shares[1], shares[2], rtol=0.01, atol=0.002))


def fill_from_weights(file: str, positions: list[Position]) -> None:
    """Value the positions that have only a weight, at the rate of those that have both."""
    lacking = [each for each in positions if math.isnan(each.value) and not math.isnan(each.weight)]
    both = [each for each in positions if not math.isnan(each.value) and abs(each.weight) > 0]
    if lacking and not both:
        raise VarlpError(
            f"{file}: {lacking[0].label} has only a weight, and others have only shares or a value; "
            "give them all in one way."
        )
    for position in lacking:
        rate = sum(abs(each.value) for each in both) / sum(abs(each.weight) for each in both)
        position.value = position.weight * rate


def total_value(positions: Iterable[Position]) -> float:
    return math.fsum(position.value for position in positions if not math.isnan(position.value))
