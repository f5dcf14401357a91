"""A stock's prices in one unit through time, and its opens, highs and lows in that unit too."""

from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np
import pandas as pd

from varlp.data.files.cells.grid import CellGrid, and_more
from varlp.data.files.layout.dated_table import Layout
from varlp.data.files.parsing.vocabulary import BAR, PRICE_ROLES
from varlp.data.notes import Action, day

Fields = Mapping[str, pd.DataFrame]  # by role, each dates × stocks

ROUNDING = 1e-3  # relative: how far the figures of one file may disagree
STRAY_SHARE = 0.1  # of adjusted closes outside their day's range; more means other units
SURE_SPLIT = 1.2  # a gap between a return and its price change that no ordinary dividend explains
LEAST_SPLIT = 1.04  # the same for returns without dividends, if the gap is a ratio such as 21 to 20
LARGEST_SPLIT = 1_000


def adjust(grid: CellGrid, layout: Layout, prices: pd.DataFrame, fields: Fields) -> pd.DataFrame:
    """The prices without the splits that the file itself shows, by a factor or by its returns."""
    for field in ("factor", "gain", "return"):
        if field in fields:
            cells = layout.beside[field]
            stocks = prices.columns[np.unique(cells.owners[cells.owners >= 0])]
            if field == "factor":
                factors = _given_factors(grid, cells.header, prices[stocks], fields[field][stocks])
            else:
                least = LEAST_SPLIT if field == "gain" else SURE_SPLIT
                factors = _implied_factors(grid, cells.header, prices[stocks], fields[field][stocks], least)
            prices = prices / factors.reindex(columns=prices.columns, fill_value=1.0)
    return prices


def _given_factors(grid: CellGrid, header: str, prices: pd.DataFrame, factors: pd.DataFrame) -> pd.DataFrame:
    grid.note("info", f"the prices were divided by {header}, which adjusts them for splits.")
    lost = np.argwhere((prices.notna() & ~(factors > 0)).to_numpy())
    if len(lost):
        date, stock = prices.index[lost[0, 0]], prices.columns[lost[0, 1]]
        text = f"{len(lost)} of the prices, first {stock}'s for {day(date)}, have no positive {header}"
        grid.note("dropped", f"{text} and were taken as missing.", stock, date)
    return factors.where(factors > 0)


def _implied_factors(
    grid: CellGrid, header: str, prices: pd.DataFrame, returns: pd.DataFrame, least: float
) -> pd.DataFrame:
    """Where a price falls by a third and its return is nil, two shares have become three."""
    positive = prices.where(prices > 0)
    growth = positive / positive.shift()
    # Returns are fractions or percentages, and count only if they match the prices on most dates.
    readings = [(1 + returns / scale).where(returns > -scale) / growth for scale in (1, 100)]
    misfits = [(reading - 1).abs().median() for reading in readings]
    shares = readings[0].mask(np.broadcast_to(misfits[1] < misfits[0], prices.shape), readings[1])
    trusted = (np.fmin(*misfits) < 2 * ROUNDING) & (shares.count() > 2)
    steps = prices.index.to_series().diff().dt.days
    adjacent = (steps <= 1.5 * steps.median() + 4).to_numpy()
    sizes = np.fmax(shares, 1 / shares).to_numpy()
    large = (sizes >= least) & (sizes <= LARGEST_SPLIT)
    factors = np.ones(prices.shape)
    for row, column in np.argwhere(large & trusted.to_numpy() & adjacent[:, None]):
        date, stock, found = prices.index[row], prices.columns[column], shares.iat[row, column]
        size, move = sizes[row, column], growth.iat[row, column]
        terms = Fraction(size).limit_denominator(20) ** (1 if found > 1 else -1)
        exact = abs(terms / found - 1) < ROUNDING
        # A stray return beside a calm price is no split: undoing it would make a jump, not remove one.
        calms = abs(np.log(move * found)) < abs(np.log(move))
        is_split = calms if size >= SURE_SPLIT else exact
        if is_split:
            factors[:row, column] *= float(terms) if exact else found
            split = f"{terms.numerator}-for-{terms.denominator}" if exact else f"{found:.3g}-for-1"
            text = f"{header} shows a {split} split of {stock} on {day(date)}; earlier prices were adjusted."
            grid.note("repaired", text, stock, date)
    return pd.DataFrame(factors, prices.index, prices.columns)


def scaled_bars(
    prices: pd.DataFrame,
    quoted: pd.DataFrame,
    fields: Fields,
    is_adjusted: bool,
    note: Callable[[Action, str], None],
) -> dict[str, pd.DataFrame]:
    """The opens, highs and lows, scaled as ``prices`` is to the close that they were quoted with.

    That close is ``quoted`` or one of ``fields``: for each stock, whichever leaves its range least often.
    """
    if "high" not in fields or "low" not in fields:
        return {}
    high, low = fields["high"], fields["low"]

    def strays(close: pd.DataFrame, slack: float) -> pd.Series:
        days = (close.notna() & high.notna() & low.notna()).sum()
        return ((close > high * (1 + slack)) | (close < low * (1 - slack))).sum() / days

    others = [fields[field] for field in PRICE_ROLES if field in fields]
    # In a tie the bar is as it was traded, which most sources leave it.
    closes = [*others, quoted] if is_adjusted else [quoted, *others]
    close = closes[0]
    for other in closes[1:]:
        better = strays(other, 1e-6).fillna(2) < strays(close, 1e-6).fillna(2)
        close = close.mask(np.broadcast_to(better, close.shape), other)
    alone = ~(close.ne(quoted) & close.notna() & quoted.notna()).any()
    if is_adjusted and (apart := alone & (strays(close, ROUNDING) > STRAY_SHARE)).any():
        note(
            "dropped",
            f"the highs and lows of {apart.idxmax()}{and_more(apart.sum())} are not in the units of the "
            "adjusted close and were left out; add the unadjusted close to use them.",
        )
        close = close.mask(np.broadcast_to(apart, close.shape))
    close = close.where(close > 0)
    # In this order, a high that equals its close still does so to the last digit.
    bars = {
        field: fields[field].where(close == prices, prices * (fields[field] / close))
        for field in BAR
        if field in fields
    }
    return bars if bars["high"].notna().any(axis=None) else {}
