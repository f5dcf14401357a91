"""The table of closing prices that every source returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import pandas as pd

from varlp.data.checks import jumps, quality
from varlp.data.checks.ranges import BAR_FIELDS, check_bars
from varlp.data.frames import INDEX_WORDS, PRICE_WORDS, Dated, Words, dated_numbers
from varlp.data.markets import index_regions, sectors_and_names
from varlp.data.notes import Note
from varlp.errors import VarlpError

UNNAMED = "STOCK"  # yfinance's flat frame of one ticker does not say whose it is

_CLOSES = {"adjclose", "close"}
_FIELDS = {*_CLOSES, *BAR_FIELDS, "volume", "dividends", "stocksplits", "capitalgains"}


@dataclass(frozen=True, eq=False, repr=False)
class Prices(Dated):
    """Closing prices, with a record of what was dropped, repaired or looks wrong.

    Get them from ``load_sample``, ``read_prices``, ``download_prices`` or ``Prices.from_frame``, which all
    run the quality checks. The constructor itself runs none.

    Parameters
    ----------
    frame : DataFrame
        Ascending dates × tickers. A cell is NaN only before a stock's listing, after its delisting, or
        in a gap too long to fill.
    notes : tuple of Note
        What the checks found. ``str(note)`` is a sentence.
    source : str
        Where the prices came from.
    sectors, names : mapping
        By ticker, where they are known.
    open, high, low : DataFrame or None
        Shaped like ``frame`` and in its units. They are never filled forward.

    Examples
    --------
    >>> import varlp
    >>> prices = varlp.load_sample().between("2007-01-01", "2007-12-31")
    >>> prices.frame.shape, prices.frequency, prices.sectors["JPM"]
    ((251, 91), 'daily', 'Financials')
    """

    _known_moves: jumps.KnownMoves = field(default_factory=dict)
    open: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    low: pd.DataFrame | None = None

    @property
    def words(self) -> Words:
        """The columns are called indices if most of them are."""
        tickers = list(map(str, self.frame.columns))
        return INDEX_WORDS if 2 * len(index_regions(tickers)) > len(tickers) else PRICE_WORDS

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        source: str = "Own data",
        notes: Iterable[Note] = (),
        open: pd.DataFrame | None = None,
        high: pd.DataFrame | None = None,
        low: pd.DataFrame | None = None,
    ) -> "Prices":
        """Run the quality checks on a DataFrame of closes.

        Parameters
        ----------
        frame : DataFrame
            Dates × tickers, or the frame that ``yfinance.download`` returns. Returns are refused.
        source : str
            What reports call the data.
        notes : iterable of Note
            Earlier findings, which are listed before those of the checks.
        open, high, low : DataFrame, optional
            In the units of ``frame``. They may lack some stocks or days.

        Returns
        -------
        Prices
            With short gaps filled, and with the names and sectors of known tickers.

        Examples
        --------
        >>> import pandas as pd, varlp
        >>> frame = pd.DataFrame({"KO": [60.0, None, 61.0], "PG": [150.0, 151.0, 150.5]})
        >>> frame.index = pd.bdate_range("2024-01-16", periods=3)
        >>> varlp.Prices.from_frame(frame).frame["KO"].tolist()
        [60.0, 60.0, 61.0]
        """
        notes = list(notes)
        given = {"open": open, "high": high, "low": low}
        if isinstance(frame, pd.DataFrame) and (labels := _yfinance_labels(frame.columns)):
            frame, found = _from_yfinance(frame, *labels, notes)
            given = {name: found.get(name) if bar is None else bar for name, bar in given.items()}
        quoted = dated_numbers(frame, PRICE_WORDS)
        cleaned, findings = quality.clean(quoted)
        bars, faults = check_bars(quoted.reindex_like(cleaned), given)
        notes += [*findings, *faults]
        if _move_like_prices(findings):
            notes += jumps.flag_jumps(cleaned, {})
        sectors, names = sectors_and_names(cleaned.columns)
        return cls(cleaned, tuple(notes), source, sectors, names, {}, **bars)

    def repair_splits(self) -> "Prices":
        """New prices with the history before each clear split rescaled. Doubtful jumps stay, with a note.

        A few days quoted in pence among pounds, or the reverse, are corrected too.
        """
        if not _move_like_prices(self.notes):
            return self
        frame, repairs = jumps.repair_splits(self.frame, self._known_moves)
        kept = (note for note in self.notes if not _flags_a_jump(note))
        notes = (*kept, *repairs, *jumps.flag_jumps(frame, self._known_moves))
        bars = {name: bar * (frame / self.frame) for name, bar in self._bars().items()}
        return replace(self, frame=frame, notes=notes, **bars)

    def between(self, start: str | date | None = None, end: str | date | None = None) -> Self:
        """The rows from ``start`` to ``end``, both included. Notes on jumps outside them are left out."""
        part = super().between(start, end)
        frame = part.frame
        notes = (note for note in part.notes if not _flags_a_jump(note) or note.date in frame.index)
        bars = {name: bar.loc[frame.index] for name, bar in self._bars().items()}
        return replace(self, frame=frame, notes=tuple(notes), **bars)

    def _bars(self) -> dict[str, Any]:
        return {name: bar for name in BAR_FIELDS if (bar := getattr(self, name)) is not None}


def _flags_a_jump(note: Note) -> bool:
    return note.topic == "jump" and note.action != "repaired"


def _move_like_prices(notes: Iterable[Note]) -> bool:
    """Whether the numbers move like prices. If they do not, a jump in them means nothing."""
    return all(note.topic != quality.NOT_PRICES for note in notes)


def _yfinance_labels(columns: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """Each column's field and ticker, or None if the columns are stocks. OPEN and LOW alone are tickers."""
    pairs = len(columns) > 0 and all(isinstance(label, tuple) and len(label) == 2 for label in columns)
    levels = list(zip(*columns, strict=True)) if pairs else [tuple(columns), (UNNAMED,) * len(columns)]
    folded = [["".join(filter(str.isalnum, str(name).lower())) for name in level] for level in levels]
    at = max((0, 1), key=lambda at: (bool(_CLOSES.intersection(folded[at])), set(folded[at]) <= _FIELDS))
    known = _FIELDS.intersection(folded[at])
    only_fields = known == set(folded[at]) and not all(str(name).isupper() for name in levels[at])
    if (known & _CLOSES or only_fields) and len(known) > (0 if pairs else 1):
        return pd.Index(folded[at]), pd.Index([str(ticker) for ticker in levels[1 - at]])
    return None


def _from_yfinance(
    frame: pd.DataFrame, fields: pd.Index, tickers: pd.Index, notes: list[Note]
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The closes, adjusted where the frame has them, and the opens, highs and lows in the same units."""
    if not _CLOSES.intersection(fields):
        raise VarlpError(
            f"The columns are fields ({', '.join(dict.fromkeys(fields))}) with no close among them; "
            "give the frame with its Close or Adj Close."
        )

    def table(field: str) -> pd.DataFrame:
        columns = frame.loc[:, fields == field].set_axis(tickers[fields == field], axis=1)
        return dated_numbers(columns, PRICE_WORDS).reindex(columns=tickers.unique())

    quoted, adjusted = table("close"), table("adjclose")
    has_adjusted = adjusted.notna().any()
    closes = quoted.copy()
    closes.loc[:, has_adjusted] = adjusted.loc[:, has_adjusted]
    if has_adjusted.any():
        notes.append(Note("info", "file", "The prices are the adjusted closes in “Adj Close”."))
    return closes, {field: table(field) * (closes / quoted) for field in BAR_FIELDS if field in fields}
