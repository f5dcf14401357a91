"""What bare numbers are: percent, fractions, shares or money."""

import math

import numpy as np

from varlp.data.files.cells.grid import quoted
from varlp.data.files.options import AmbiguousFile
from varlp.data.holdings.layout.headers import currency_in, says_percent
from varlp.data.holdings.rows.positions import Position

MOST_LEVERAGE = 3.0  # bare numbers whose sizes add up to more than this are not taken for fractions


def interpret_numbers(file: str, positions: list[Position], amounts: str | None) -> str | None:
    """Turn each weight into a fraction, and each bare amount into a weight, a quantity or a value.

    Returns which of ``AMOUNTS`` the bare numbers were taken for, if the sizes rest on any.
    """
    role = positions[0].table.size_role
    if role is None and amounts != "equal":
        raise AmbiguousFile(file, "there are tickers, but no values, shares or weights", "amounts", ["equal"])
    if role is None:
        for position in positions:
            position.weight = 1 / len(positions)
        return amounts
    source = "amount" if role == "amount" else "weight"
    given = [position for position in positions if not math.isnan(getattr(position, source))]
    bare = [position for position in given if "%" not in position.cell(source)]
    is_mixed = any("%" in position.cell(source) and getattr(position, source) for position in given)
    unit = None
    if bare:
        unit = amounts if amounts not in (None, "equal") else _evident_unit(bare, source, is_mixed)
    if bare and unit is None and role == source:
        example = f"{quoted(f'{getattr(bare[0], source):g}')}, for {bare[0].label},"
        choices = _possible_units(bare, source, is_mixed)
        raise AmbiguousFile(file, f"{example} may be {' or '.join(choices)}", "amounts", choices)
    for position in given:
        number = getattr(position, source)
        own_unit = "percent" if "%" in position.cell(source) else unit
        position.weight = {"percent": number / 100, "fractions": number}.get(own_unit or "", math.nan)
        if role == source and own_unit in ("shares", "money"):
            setattr(position, "quantity" if own_unit == "shares" else "value", number)
    return (unit or "percent") if role == source else None


def _evident_unit(bare: list[Position], role: str, is_mixed: bool) -> str | None:
    """The unit, if only one makes sense. ``is_mixed`` says that other cells of the column have a % sign."""
    numbers = np.array([getattr(position, role) for position in bare])
    gross = np.abs(numbers).sum()
    header = bare[0].table.header(role)
    signed = [bool(currency_in(position.cell(role))) for position in bare]
    if any(signed):
        return "money" if all(signed) else None
    if gross == 0:
        return "fractions"
    if is_mixed:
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


def _possible_units(bare: list[Position], role: str, is_mixed: bool) -> list[str]:
    gross = sum(abs(getattr(position, role)) for position in bare)
    possible = {
        "percent": gross <= 1000,
        "fractions": gross <= 10,
        "shares": role == "amount" and not is_mixed,
        "money": (role == "amount" or gross > 100) and not is_mixed,
    }
    return [unit for unit, is_possible in possible.items() if is_possible] or ["percent"]
