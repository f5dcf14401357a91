"""Daily prices from Yahoo Finance, kept in a cache. docs/yahoo.md describes the faults and the format."""

from varlp.data.yahoo.download import cached_prices, download_prices
from varlp.data.yahoo.faults import DownloadError
from varlp.data.yahoo.symbols import parse_tickers

__all__ = ["DownloadError", "cached_prices", "download_prices", "parse_tickers"]
