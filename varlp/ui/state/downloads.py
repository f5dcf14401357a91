"""The download from Yahoo Finance that the URL describes."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd
import streamlit as st

from varlp.data.notes import Note
from varlp.data.prices import Prices
from varlp.data.universe import members
from varlp.data.yahoo import DownloadError, cached_prices, download_prices, parse_tickers
from varlp.progress import Progress
from varlp.ui.state import params, session
from varlp.ui.state.files import NoPrices

YEARS = 10  # that a download covers unless the user says otherwise


@dataclass(frozen=True)
class DownloadOrder:
    """What to download. Each field is the URL parameter of that name."""

    start: date | None
    end: date | None
    list: str = params.LIST.default
    tickers: str = ""  # in place of the list
    also: str = ""  # beside the list or the tickers
    adjusted: bool = True

    @classmethod
    def in_url(cls) -> "DownloadOrder":
        return cls(**{param.key: param.get() for param in (params.START, params.END, *params.ORDER)})

    @classmethod
    def up_to_today(cls) -> "DownloadOrder":
        return cls(usual_start(date.today()), date.today())

    @property
    def all_tickers(self) -> tuple[str, ...]:
        main = parse_tickers(self.tickers) or members(self.list).index
        return tuple(dict.fromkeys([*main, *parse_tickers(self.also)]))

    def fetch(self, progress: Progress, refresh: bool = False) -> Prices:
        asked = (self.all_tickers, self.start, self.end)
        return download_prices(*asked, adjusted=self.adjusted, refresh=refresh, progress=progress)

    def use(self, fetched: Prices) -> None:
        """Put this order in the URL, with the prices that ``fetch`` gave for it."""
        for param in (params.START, params.END, *params.ORDER):
            param.set(getattr(self, param.key))
        st.session_state["yahoo"] = self, fetched


def usual_start(end: date) -> date:
    start: date = (end - pd.DateOffset(years=YEARS)).date()
    return max(start, params.FIRST_DAY)


def downloaded() -> Prices:
    """The prices of the URL's order. A link reopens them from the cache, and never makes a request."""
    order = DownloadOrder.in_url()

    def from_cache() -> Prices:
        missing = "These prices have not been downloaded yet."
        if order.end is None:
            raise NoPrices(missing)
        try:
            prices = cached_prices(order.all_tickers, order.start, order.end, adjusted=order.adjusted)
        except DownloadError as error:
            raise NoPrices(missing) from error
        return replace(prices, notes=tuple(note for note in prices.notes if not _only_aged(note, order)))

    return session.cached("yahoo", order, from_cache)


def _only_aged(note: Note, order: DownloadOrder) -> bool:
    """Whether a note just says that an order, complete on the day it was fetched, is read on a later one.

    The page offers to bring it up to date, so that is no fault of any one ticker.
    """
    from_cache = (note.action, note.topic) == ("flagged", "download")
    return from_cache and note.date is not None and note.date >= pd.Timestamp(order.end)
