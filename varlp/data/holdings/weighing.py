"""From positions to ``Holdings``: their values, in one currency, as fractions of the whole."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.data.files.options import AmbiguousFile, is_named
from varlp.data.holdings import notes as say
from varlp.data.holdings.amounts import interpret_numbers
from varlp.data.holdings.layout.headers import is_converted
from varlp.data.holdings.options import CONVERTED, USE_WEIGHTS, Answers
from varlp.data.holdings.rows.positions import Position
from varlp.data.holdings.tickers import quote_currency
from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.errors import VarlpError
from varlp.notebook import summary

OF_PRICES = "prices"  # the topic of notes that cast no doubt on the reading


@dataclass(frozen=True, eq=False, repr=False)
class Holdings:
    """``weights`` are fractions of the whole by ticker, negative for shorts. They hold all but the cash."""

    weights: pd.Series
    value: float | None = None  # the whole in money, cash included, if it is known
    notes: tuple[Note, ...] = ()  # the first says what was understood
    unvalued: tuple[str, ...] = ()  # positions of unknown size, which are not in ``weights``

    def __post_init__(self) -> None:
        weights = pd.Series(self.weights, dtype=float, name="weight").rename_axis("ticker")
        object.__setattr__(self, "weights", weights)

    @property
    def cash(self) -> float:
        """The fraction of the whole that is in no position. It is negative if money is borrowed."""
        return round(1 - float(self.weights.sum()), 12) + 0.0  # adding zero turns -0.0 into 0.0

    def __repr__(self) -> str:
        worth = "" if self.value is None else f", worth {self.value:,.0f}"
        return f"<Holdings: {len(self.weights):,} positions and {self.cash:.1%} cash{worth}>"

    def _repr_html_(self) -> str:
        largest = self.weights.sort_values(key=abs, ascending=False).to_frame()
        return summary(self, {"Weights": largest}, " ".join(map(str, self.notes)))


class UnpricedShares(VarlpError):
    """Every position is in shares that have no price. Loading ``tickers`` would mend that."""

    def __init__(self, message: str, tickers: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.tickers = tickers


def weigh(
    file: str, rows: list[Position], prices: Prices | None, answers: Answers, notes: list[Note]
) -> Holdings:
    """``notes`` are those made so far, and ``rows`` include the file's totals."""
    positions = [row for row in rows if row.kind != "total"]
    if all(position.kind == "cash" for position in positions):
        raise VarlpError(
            f"{file}: no position other than cash has a ticker and an amount; give at least one."
        )
    notes += say.on_totals(positions, [row for row in rows if row.kind == "total"])
    unit = interpret_numbers(file, positions, answers.amounts)
    closes = pd.Series() if prices is None else prices.frame.ffill().iloc[-1].dropna()
    _find_local_values(positions, closes)
    at_close = _value_by_quantity(positions, closes)
    _check_pence(file, positions, at_close)

    currency = USE_WEIGHTS if _needs_weights(file, positions) else _choose_currency(file, positions, answers)
    foreign = []
    if currency not in (USE_WEIGHTS, CONVERTED):
        foreign = [each for each in positions if each.currency not in ("", currency)]
        positions = [each for each in positions if each.currency in ("", currency)]
    if currency == USE_WEIGHTS:
        whole = None
        _check_accounts(file, positions)
    else:
        notes += say.on_valuation(positions, at_close, closes)
        whole = _weigh_by_value(file, positions)
    for position in positions:
        if position.kind == "contract" and position.weight == 0 and abs(position.quantity) > 0:
            position.weight = math.nan  # an open future has no value, but it has risk
    unsized = [position for position in positions if math.isnan(position.weight)]
    sized = [position for position in positions if not math.isnan(position.weight)]
    weights = _sum_by_label(sized)
    if weights.empty:
        raise VarlpError(f"{file}: apart from cash, every position is zero or left out; give at least one.")

    basis = say.basis(positions[0].table, unit, whole, prices if at_close else None)
    notes = [
        say.understood(file, weights, whole, basis),
        *notes,
        *say.on_left_out(foreign, f"are not in {currency}"),
        *say.on_left_out(unsized, "have no value, no weight and no shares with a price"),
        *say.on_positions(sized, weights),
        *(Note("flagged", OF_PRICES, text) for text in say.on_prices(weights, prices)),
    ]
    unvalued = dict.fromkeys(position.label for position in foreign + unsized if position.kind != "cash")
    return Holdings(weights, whole, tuple(notes), tuple(unvalued))


def _find_local_values(positions: list[Position], closes: pd.Series) -> None:
    """A value that names no currency is in that of the stock's prices, if it is the shares at that price."""
    for each in positions:
        is_priced = each.kind == "ticker" and each.label in closes.index
        if each.currency or not is_priced or is_converted(each.table.header("value")):
            continue
        price = each.value / each.quantity if each.quantity else math.nan
        is_listed_price = math.isnan(each.price) or math.isclose(price, each.price, rel_tol=0.01)
        quoted_in = quote_currency(each.label)
        if is_listed_price and say.is_near(price, closes[each.label]):
            each.currency = quoted_in
        elif quoted_in == "GBX" and say.is_near(100 * price, closes[each.label]):
            each.currency = "GBP"


def _value_by_quantity(positions: list[Position], closes: pd.Series) -> list[Position]:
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


def _check_pence(file: str, positions: list[Position], at_close: list[Position]) -> None:
    """London's closes are in pence, where an amount that names no currency is likely to be in pounds."""
    in_pence = [each for each in at_close if each.currency == "GBX"]
    unnamed = [each for each in positions if not each.currency and abs(each.value) > 0]
    if in_pence and unnamed and not _needs_weights(file, positions):
        raise VarlpError(
            f"{file}: the close of {in_pence[0].label} is in pence, and the amount of {unnamed[0].label} may "
            "be in pounds; give every position's value, or weights."
        )


def _choose_currency(file: str, positions: list[Position], answers: Answers) -> str:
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
        if is_named(choice, answers.currency):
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


def _needs_weights(file: str, positions: list[Position]) -> bool:
    """Whether some position has a weight but no value. All but the cash then need a weight."""
    only_weighted = [each for each in positions if math.isnan(each.value) and abs(each.weight) > 0]
    only_valued = [each for each in positions if math.isnan(each.weight) and abs(each.value) > 0]
    if only_weighted and any(each.kind != "cash" for each in only_valued):
        raise VarlpError(
            f"{file}: {only_weighted[0].label} has only a weight, and others have only shares or a value; "
            "give them all in one way."
        )
    return bool(only_weighted) or all(math.isnan(each.value) and each.weight == 0 for each in positions)


def _check_accounts(file: str, positions: list[Position]) -> None:
    accounts: dict[tuple[int, str], float] = defaultdict(float)
    for position in positions:
        if not math.isnan(position.weight):
            accounts[id(position.table), position.cell("account")] += position.weight
    if len(accounts) > 1 and sum(accounts.values()) > 1.5 and min(accounts.values()) > 0.5:
        raise VarlpError(
            f"{file}: its {len(accounts)} accounts each have their own weights, which cannot be added up; "
            "give values or shares, or one account alone."
        )


def _weigh_by_value(file: str, positions: list[Position]) -> float:
    """Set each weight to the position's share of the whole, and return the whole."""
    values = [position.value for position in positions if not math.isnan(position.value)]
    if not values:
        raise UnpricedShares(
            f"{file}: no position can be valued, as there are no prices for {say.names(positions)}; "
            "load their prices, or give weights or values.",
            tuple(dict.fromkeys(each.label for each in positions if each.kind == "ticker")),
        )
    whole = sum(values)
    if not 1e-9 * sum(map(abs, values)) < whole < math.inf:
        raise VarlpError(
            f"{file}: the positions add up to {whole:,.2f}, and weights need a whole above zero; "
            "add a row for the cash, or give weights."
        )
    for position in positions:
        position.weight = position.value / whole
    return whole


def _sum_by_label(positions: list[Position]) -> pd.Series:
    """The weights of all but the cash. Lots and accounts are added up, and closed positions dropped."""
    sums: dict[str, float] = defaultdict(float)
    for position in positions:
        if position.kind != "cash":
            sums[position.label] += position.weight
    return pd.Series({label: weight for label, weight in sums.items() if abs(weight) > 1e-14}, dtype=float)
