"""Counts and figures as sentences spell them."""

import pandas as pd

from varlp.data.frames import Words

_LEAST_HISTORY = 10  # earlier values


def four_digits(error: float) -> str:
    return f"{error:,.0f}" if abs(error) >= 999.5 else f"{error:#.4g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def counted(count: int, words: Words) -> str:
    """So many stocks, or series."""
    return f"{count:,} {words.column if count == 1 else words.columns}"


def signed_share(share: float) -> str:
    """A share in percent with its sign, and with a second decimal if the first would hide it."""
    if abs(share) < 0.00005:
        return "0%"
    return f"{share:+.{1 if abs(share) >= 0.0005 else 2}%}"


def standing(history: pd.Series, since: bool = True) -> str:
    """Where the last value of a dated series stands among the earlier ones, as a clause."""
    known = history.dropna()
    if len(known) <= _LEAST_HISTORY:
        return "with too short a history to compare"
    past, last = known.iloc[:-1], known.iloc[-1]
    start = f" since {known.index[0]:%B %Y}" if since else ""
    above, below = (last > past).mean(), (last < past).mean()
    if max(above, below) == 1:
        return f"the {'highest' if above else 'lowest'} in these data"
    if max(above, below) < 0.6:
        return f"about its usual level{start}"
    side = "higher" if above > below else "lower"
    return f"{side} than it was {min(max(above, below), 0.99):.0%} of the time{start}"
