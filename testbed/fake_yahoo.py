"""A stand-in for Yahoo Finance's servers, underneath the real yfinance. It needs no pytest.

    with FakeYahoo() as fake:            # or fake.install() ... fake.uninstall()
        fake.fail("XYZ", "unknown")      # "*" is every symbol; FAULTS has the names
        prices = varlp.download_prices("AAPL XYZ")
        assert fake.fetched == ["AAPL"]

Symbols are Yahoo's spelling (BRK-B). Every symbol exists unless it is told to fail. ``COOKIE_HOST`` can be
told to fail by itself.

To fake Yahoo for a server, start the server from a script that first calls ``FakeYahoo(log=path).install()``.
The test then follows the requests with ``read_log(path)``.
"""

import json
import math
import threading
import zlib
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
from curl_cffi import requests
from scipy.signal import lfilter

CHART = "/v8/finance/chart/"
COOKIE_HOST = "fc.yahoo.com"


def _error(code, description):
    return json.dumps({"chart": {"result": None, "error": {"code": code, "description": description}}})


_REPLIES = {
    "unknown": (404, _error("Not Found", "No data found, symbol may be delisted")),
    "not_listed": (400, _error("Bad Request", "Data doesn't exist for startDate = 0, endDate = 0")),
    "rate_limit": (429, "Too Many Requests\r\n"),
    "server": (500, "<html><body><h1>Internal Server Error</h1></body></html>"),
    "server_json": (500, _error("Internal Server Error", "The request timed out")),
    "unauthorized": (401, json.dumps({"finance": {"result": None, "error": {"code": "Unauthorized"}}})),
    "maintenance": (200, "<html><body><h1>Will be right back...</h1></body></html>"),
    "forbidden": (403, "<html><body><h1>Access denied</h1></body></html>"),
    "portal": (200, "<!DOCTYPE html><html><body><h1>Welcome to the hotel's Wi-Fi</h1></body></html>"),
    "proxy_page": (407, "<html><body><h1>Proxy Authentication Required</h1></body></html>"),
}
_ERRORS = {
    "offline": ("DNSError", "curl: (6) Could not resolve host"),
    "refused": ("ConnectionError", "curl: (7) Failed to connect to port 443 after 407 ms"),
    "hang": ("Timeout", "curl: (28) Connection timed out"),
    "certificate": ("CertificateVerifyError", "curl: (60) SSL certificate problem: self-signed certificate"),
    "tls": ("SSLError", "curl: (35) TLS connect error"),
    "proxy": ("ProxyError", "curl: (5) Could not resolve proxy"),
    "proxy_login": ("ProxyError", "curl: (56) CONNECT tunnel failed, response 407"),
    "impersonation": ("ImpersonateError", "Impersonating chrome is not supported"),
}
_OF_EVERY_REQUEST = (*_ERRORS, "rate_limit", "forbidden", "portal", "proxy_page")
FAULTS = (*_REPLIES, *_ERRORS, "empty")

_EXCHANGES = {  # by suffix: time zone, currency, minutes from midnight to the open, holidays as MMDD
    "": ("America/New_York", "USD", 570, (101, 704, 1225)),
    ".DE": ("Europe/Berlin", "EUR", 540, (101, 501, 1225, 1226)),
    ".L": ("Europe/London", "GBp", 480, (101, 1225, 1226)),
    ".CA": ("Africa/Cairo", "EGP", 600, (125, 1006)),  # its clocks skip midnight in April
    ".T": ("Asia/Tokyo", "JPY", 540, (101, 102, 103)),
    "-USD": ("UTC", "USD", 0, ()),  # trades all week
}
_DAYS = pd.date_range("1990-01-01", "2049-12-31")
_WEEKDAYS, _MONTH_DAYS = _DAYS.day_of_week < 5, _DAYS.month * 100 + _DAYS.day
_INDUSTRIES = 6
_NIGHT = 0.2  # the share of a day's variance that comes before the open


@dataclass(frozen=True)
class Request:
    url: str
    params: dict

    @property
    def symbol(self):
        """The symbol of a chart request, else None."""
        return self.url.partition(CHART)[2] or None


def read_log(path):
    """The requests that a ``FakeYahoo(log=path)`` has had so far, in whatever process."""
    lines = Path(path).read_text().splitlines() if Path(path).exists() else []
    return [Request(**json.loads(line)) for line in lines]


class FakeYahoo:
    def __init__(self, seed=0, log=None):
        self.seed, self.log = seed, log
        self.requests = []  # every request, answered or not
        self.fetched = []  # the symbol of each history that was served
        self.jitter = 0.0  # relative noise in Adj Close, new with each reply
        self.trims = True  # False sends a week more at each end than was asked for
        self.delay = 0.0  # seconds that each answer takes
        self.cookie = None  # the name of the cookie that COOKIE_HOST sets
        self.listed = {}  # by symbol: the first day of trading that replies state
        self.splits = {}  # by symbol: {day: ratio}, as replies list them. The bars are already adjusted
        self._faults, self._edits, self._recordings = {}, {}, {}
        self._lock, self._released = threading.Lock(), threading.Event()
        self._patch = mock.patch.object(
            requests.Session, "request", lambda *arguments, **options: self._request(*arguments, **options)
        )

    def install(self):
        self._released.clear()
        self._patch.start()
        _reset_yfinance()
        return self

    def uninstall(self):
        from varlp.data.yahoo.batch import THREAD_NAME

        self._released.set()
        for thread in threading.enumerate():
            if thread.name == THREAD_NAME:  # left running, it would go on to the real transport
                thread.join()
        _reset_yfinance()
        self._patch.stop()

    def __enter__(self):
        return self.install()

    def __exit__(self, *exception):
        self.uninstall()

    def fail(self, symbol, fault, *, times=math.inf, after=0):
        """Fail ``times`` requests about ``symbol``, once ``after`` histories have been served in all.

        yfinance repeats a request that gets an HTTP error, so one failed try takes ``times=2``.
        """
        assert fault in FAULTS, f"choose one of {FAULTS}"
        self._faults[symbol] = {"fault": fault, "times": times, "after": after}

    def heal(self):
        """Forget every fault."""
        self._faults.clear()

    def edit(self, symbol, change):
        """From now on serve ``change(table)``, where the table is that of ``bars``."""
        self._edits[symbol] = change

    def replay(self, symbol, text):
        """Answer each chart request about ``symbol`` with ``text``."""
        self._recordings[symbol] = text

    def bars(self, symbol):
        """All that is served for ``symbol``, today's unfinished bar included.

        The columns are ``open``, ``high``, ``low``, ``close`` and ``adj_close``.
        """
        today = pd.Timestamp.now(_exchange(symbol)[0]).tz_localize(None).normalize()
        return self._edits.get(symbol, lambda same: same)(_bars(self.seed, symbol, today).copy())

    def closes(self, symbol):
        """The ``close`` and ``adj_close`` of ``bars``."""
        return self.bars(symbol)[["close", "adj_close"]]

    def _request(self, session, method, url, params=None, timeout=None, **options):
        request = Request(url, dict(params or {}))
        self._record(request)
        fault = self._next_fault(request)
        if timeout is not None and self.delay > timeout:
            fault = "hang"
        self._released.wait(timeout if fault == "hang" else self.delay)
        if fault in _ERRORS:
            kind, message = _ERRORS[fault]
            raise getattr(requests.exceptions, kind)(message)
        if self.cookie and COOKIE_HOST in url:
            session.cookies.set(self.cookie, "value", domain=".yahoo.com")
        status, text = _REPLIES.get(fault) or self._answer(request, empty=fault == "empty")
        response = requests.Response()
        response.url, response.status_code, response.ok = url, status, status < 400
        response.content = text.encode()
        return response

    def _record(self, request):
        with self._lock:
            self.requests.append(request)
            if self.log:
                with Path(self.log).open("a") as file:
                    file.write(json.dumps(asdict(request)) + "\n")

    def _next_fault(self, request):
        symbol = request.symbol
        with self._lock:
            plan = self._faults.get(symbol or urlsplit(request.url).hostname) or self._faults.get("*")
            if not plan or plan["times"] <= 0 or len(self.fetched) < plan["after"]:
                return None
            if symbol is None:  # cookies and crumbs fail only with the whole service
                return plan["fault"] if plan["fault"] in _OF_EVERY_REQUEST else None
            if plan["fault"] == "not_listed" and "period1" not in request.params:
                return None
            plan["times"] -= 1
            return plan["fault"]

    def _answer(self, request, empty):
        if request.symbol in self._recordings:
            return 200, self._recordings[request.symbol]
        if request.symbol:
            return 200, json.dumps({"chart": {"result": [self._chart(request, empty)], "error": None}})
        address = urlsplit(request.url)
        if address.path == "/v1/test/getcrumb":
            return 200, "fake-crumb"
        if address.path == "/v7/finance/quote":
            return _REPLIES["unauthorized"]
        return (200 if address.path == "/consent" else 404), "<html></html>"

    def _chart(self, request, empty):
        zone, currency, opens, _ = _exchange(request.symbol)
        meta = {"currency": currency, "instrumentType": "EQUITY", "exchangeTimezoneName": zone}
        if request.symbol in self.listed:
            meta["firstTradeDate"] = int(pd.Timestamp(self.listed[request.symbol], tz=zone).timestamp())
        nothing = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        if empty or "period1" not in request.params:
            return nothing
        slack = 0 if self.trims else 7 * 86400
        first, last = request.params["period1"] - slack, request.params["period2"] + slack
        table = self.bars(request.symbol)
        table = table.loc[pd.Timestamp(first - 86400, unit="s") : pd.Timestamp(last + 86400, unit="s")]
        stamps = (table.index + pd.Timedelta(minutes=opens)).tz_localize(zone).as_unit("s").asi8
        inside = (first <= stamps) & (stamps < last)
        if not inside.any():
            return nothing
        self.fetched.append(request.symbol)
        noise = 1 + self.jitter * np.random.default_rng(len(self.requests)).uniform(-1, 1, inside.sum())
        adjusted = _nullable(table["adj_close"][inside] * noise)
        quote = {field: _nullable(table[field][inside]) for field in ("open", "high", "low", "close")}
        quote["volume"] = [10**6] * len(adjusted)
        indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
        chart = {"meta": meta, "timestamp": stamps[inside].tolist(), "indicators": indicators}
        return chart | {"events": self._events(request, table[inside], chart["timestamp"])}

    def _events(self, request, table, stamps):
        """A dividend on each quarter's first day, as ``adj_close`` has it, and the splits."""
        dividends, splits = {}, {}
        amounts = (table["close"].shift() * _payout(request.symbol)).to_numpy()
        for row in 1 + np.flatnonzero(np.diff(table.index.quarter)):
            if amounts[row] > 0:
                dividends[stamps[row]] = {"date": stamps[row], "amount": round(amounts[row], 4)}
        for day, ratio in self.splits.get(request.symbol, {}).items():
            if day in table.index:
                stamp = stamps[table.index.get_loc(day)]
                splits[stamp] = {"date": stamp, "numerator": ratio, "denominator": 1}
        wanted = request.params.get("events", "")
        return {
            "dividends": dividends if "div" in wanted else {},
            "splits": splits if "splits" in wanted else {},
        }


def _payout(symbol):
    """Each quarter's dividend, as a share of the price. An index pays nothing."""
    return 0.0 if symbol.startswith("^") else 0.005


def _exchange(symbol):
    return _EXCHANGES[max((suffix for suffix in _EXCHANGES if symbol.endswith(suffix)), key=len)]


def _nullable(values):
    return [None if math.isnan(value) else value for value in values.tolist()]


def _drifting(random, memory, spread):
    """An autoregression with that standard deviation."""
    return lfilter([spread * math.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(_DAYS)))


@cache
def _factors(seed):
    """Unit shocks and log volatilities: the market's, then each industry's."""
    random = np.random.default_rng(seed)
    moods = [_drifting(random, 0.98, 0.3), *(_drifting(random, 0.95, 0.15) for _ in range(_INDUSTRIES))]
    return random.normal(size=(1 + _INDUSTRIES, len(_DAYS))), np.array(moods)


@lru_cache(maxsize=64)
def _bars(seed, symbol, today):
    zone, _, _, holidays = _exchange(symbol)
    trades = (_WEEKDAYS | (zone == "UTC")) & ~np.isin(_MONTH_DAYS, holidays)
    table = _walk(seed, symbol)[trades].loc[:today]
    dividends_since = (today.year - table.index.year) * 4 + today.quarter - table.index.quarter
    adjusted = table["close"] * (1 - _payout(symbol)) ** dividends_since.to_numpy()
    return table.assign(adj_close=adjusted).round(4)


def _walk(seed, symbol):
    """Bars that follow the market, an industry and, a day late, a little of another industry.

    Their volatility is persistent, and has a part from the market, one from the industry and one of its own.
    """
    random, (shocks, moods) = np.random.default_rng([seed, zlib.crc32(symbol.encode())]), _factors(seed)
    own, leader = 1 + random.choice(_INDUSTRIES, size=2, replace=False)
    loadings = np.array([0.008 * random.uniform(0.6, 1.4), 0.006, 0.0018, random.uniform(0.006, 0.012)])
    sources = [shocks[0], shocks[own], np.roll(shocks[leader], 1), random.normal(size=len(_DAYS))]
    scale = np.exp(moods[0] + moods[own] + _drifting(random, 0.9, 0.15)) * np.where(_WEEKDAYS, 1, 0.1)
    returns = (0.0003 * _WEEKDAYS + scale * (loadings @ sources)).clip(-0.1, 0.1)
    close = np.cumsum(returns)

    # Given its ends, a Brownian path's value on the way, its top and its bottom each have a simple law.
    variance = scale**2 * (loadings @ loadings)
    day = (1 - _NIGHT) * returns + random.normal(0, np.sqrt(_NIGHT * (1 - _NIGHT) * variance))
    up, down = np.sqrt(day**2 + 2 * (1 - _NIGHT) * variance * random.exponential(size=(2, len(_DAYS))))
    logs = {"open": close - day, "high": close + (up - day) / 2, "low": close - (down + day) / 2}
    table = pd.DataFrame(logs | {"close": close}, _DAYS)
    return random.uniform(30, 400) * np.exp(table - table.at["2024-01-02", "close"])


def _reset_yfinance():
    """Forget the replies, the cookie and the databases that yfinance keeps for the whole process."""
    import yfinance as yf

    yf.data.YfData.cache_get.cache_clear()
    yf.data.SingletonMeta._instances.clear()
    yf.cache._TzCacheManager._tz_cache = yf.cache._CookieCacheManager._Cookie_cache = None
    yf.base._tz_info_fetch_ctr = 0
    yf.config.debug.hide_exceptions = True
