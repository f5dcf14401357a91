"""Adjusting prices for the splits that a file shows, and scaling opens, highs and lows to match."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
import pandas as pd

from varlp.data.files.cells.grid import CellGrid, and_more
from varlp.data.files.layout.dated_table import Layout
from varlp.data.files.parsing.vocabulary import BAR, PRICE_ROLES
from varlp.data.notes import Note, day

Fields = Mapping[str, pd.DataFrame]  # by role, each dates × stocks

ROUNDING = 1e-3  # the relative error that rounding may leave between the figures of one file
STRAY_SHARE = 0.1  # if more of the adjusted closes leave their day's range, the range is in other units
SURE_SPLIT = 1.2  # a ratio of the stated return to the price's own that no ordinary dividend explains
LEAST_SPLIT = 1.04  # the same for returns without dividends, if it is a simple ratio such as 21 to 20
LARGEST_SPLIT = 1_000


def adjust_for_splits(grid: CellGrid, layout: Layout, prices: pd.DataFrame, fields: Fields) -> pd.DataFrame:
    """The prices without the splits that the file shows, in a column of factors or of returns."""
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
    """Split factors from returns: if a price falls by a third with no loss, two shares became three."""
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
        date, stock = prices.index[row], prices.columns[column]
        found, size, move = (each[row, column] for each in (shares.to_numpy(), sizes, growth.to_numpy()))
        terms = Fraction(size).limit_denominator(20) ** (1 if found > 1 else -1)
        exact = abs(terms / found - 1) < ROUNDING
        # A stray return beside a calm price is no split: undoing it would make a jump, not remove one.
        calms = abs(np.log(move * found)) < abs(np.log(move))
        if calms if size >= SURE_SPLIT else exact:
            factors[:row, column] *= float(terms) if exact else found
            split = f"{terms.numerator}-for-{terms.denominator}" if exact else f"{found:.3g}-for-1"
            text = f"{header} shows a {split} split of {stock} on {day(date)}; earlier prices were adjusted."
            grid.note("repaired", text, stock, date)
    return pd.DataFrame(factors, prices.index, prices.columns)


def scaled_bars(
    prices: pd.DataFrame, quoted: pd.DataFrame, fields: Fields, is_adjusted: bool, notes: list[Note]
) -> dict[str, pd.DataFrame]:
    """The opens, highs and lows in the units of ``prices``.

    They are scaled by ``prices`` over the close that they were quoted with. That close is ``quoted`` or one
    of ``fields``: for each stock, whichever leaves the day's range least often.
    """
    if "high" not in fields or "low" not in fields:
        return {}
    high, low = fields["high"], fields["low"]

    def strays(close: pd.DataFrame, slack: float) -> pd.Series:
        """For each stock, the share of days on which this close is outside the range."""
        days = (close.notna() & high.notna() & low.notna()).sum()
        return ((close > high * (1 + slack)) | (close < low * (1 - slack))).sum() / days

    others = [fields[field] for field in PRICE_ROLES if field in fields]
    # In a tie, take the bar as unadjusted, which is how most sources give it.
    closes = [*others, quoted] if is_adjusted else [quoted, *others]
    close = closes[0]
    for other in closes[1:]:
        better = strays(other, 1e-6).fillna(2) < strays(close, 1e-6).fillna(2)
        close = close.mask(np.broadcast_to(better, close.shape), other)
    alone = ~(close.ne(quoted) & close.notna() & quoted.notna()).any()
    if is_adjusted and (apart := alone & (strays(close, ROUNDING) > STRAY_SHARE)).any():
        whose = f"the highs and lows of {apart.idxmax()}{and_more(apart.sum())}"
        why = "are not in the units of the adjusted close and were left out"
        notes.append(Note("dropped", "file", f"{whose} {why}; add the unadjusted close to use them."))
        close = close.mask(np.broadcast_to(apart, close.shape))
    close = close.where(close > 0)
    bars = {field: fields[field] for field in BAR if field in fields}
    # Dividing first keeps a high that equals its close equal to it, to the last digit.
    bars = {field: bar.where(close == prices, prices * (bar / close)) for field, bar in bars.items()}
    return bars if bars["high"].notna().any(axis=None) else {}
