"""Each day's open, high and low, checked against one another and against the close."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varlp.data.frames import PRICE_WORDS, dated_numbers
from varlp.data.notes import Note, days
from varlp.errors import VarlpError

BAR_FIELDS = ("open", "high", "low")
ROUNDING = 5e-4  # how far outside its range an adjusted price may fall: a cent in 20


def check_bars(
    closes: pd.DataFrame, given: Mapping[str, pd.DataFrame | None]
) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """The opens, highs and lows that are given, shaped like ``closes``, with impossible days made NaN.

    ``closes`` are as quoted, with no gap filled, so a day without a close gets no open, high or low.
    """
    fields = {name: _aligned(name, frame, closes) for name, frame in given.items() if frame is not None}
    if not fields:
        return {}, []
    close = closes.to_numpy()
    opens, high, low = (fields.get(name, np.full_like(close, np.nan)) for name in BAR_FIELDS)
    top, bottom = np.fmax(opens, close), np.fmin(opens, close)
    impossible = (top > high * (1 + ROUNDING)) | (bottom < low * (1 - ROUNDING)) | (high < low)
    for values in fields.values():
        impossible |= (values <= 0) | np.isinf(values)
    impossible &= close > 0
    sound = (close > 0) & ~impossible
    fields |= {"high": np.maximum(high, top), "low": np.minimum(low, bottom)}
    kept = {
        name: pd.DataFrame(np.where(sound, values, np.nan), closes.index, closes.columns)
        for name, values in fields.items()
        if not np.isnan(values[sound]).all()
    }
    notes = [
        _note(closes.columns[at], closes.index[impossible[:, at]], int(sound[:, at].sum()))
        for at in np.flatnonzero(impossible.any(axis=0))
    ]
    return kept, notes


def _aligned(name: str, frame: pd.DataFrame, closes: pd.DataFrame) -> np.ndarray:
    try:
        frame = dated_numbers(frame, PRICE_WORDS)
    except VarlpError as error:
        raise VarlpError(f"The {name}s cannot be used. {error}") from error
    if frame.shape[1] and frame.columns.intersection(closes.columns).empty:
        raise VarlpError(f"The {name}s are of other stocks than the closes; head both with the same tickers.")
    return frame.reindex(index=closes.index, columns=closes.columns).to_numpy()


def _note(ticker: str, dates: pd.DatetimeIndex, sound: int) -> Note:
    text = (
        f"{ticker} has an impossible bar (an open or close outside the day's range, or a price that is not "
        f"positive) on {days(dates)}; its open, high and low are treated as missing there."
    )
    if len(dates) > max(3, sound / 4):
        text += " Are its closes adjusted, and its highs and lows not?"
    return Note("dropped", "bar", text, ticker, dates[0])
