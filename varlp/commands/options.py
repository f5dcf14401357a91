"""The options that ``analyze`` and ``backtest`` share, as settings and data."""

import re
from collections.abc import Mapping
from typing import Any

from varlp.analysis.settings import Settings
from varlp.commands import data
from varlp.data.prices import Prices
from varlp.data.table import Table
from varlp.errors import VarlpError
from varlp.model.inputs import parse_memory

Options = Mapping[str, Any]

_AS_THEY_ARE = "series top window validation test convention toward given rule threshold fdr seed"
_LOADING = "series files sample repair date_order price_column decimal encoding all_notes"


def settings_from(options: Options) -> Settings:
    return Settings(
        sectors=options["sector"] or (),
        stocks=options["stock"] or (),
        include=options["include"] or (),
        lags=parse_lags(options["lags"]),
        memory=None if options["memory"] is None else parse_memory(options["memory"]),
        **{name: options[name] for name in _AS_THEY_ARE.split()},
    )


def data_from(options: Options) -> Prices | Table:
    return data.load(*(options[name] for name in _LOADING.split()))


def parse_lags(text: str) -> int | list[int]:
    """``3`` is the largest lag order; ``2-4`` and ``1,3,5`` name the orders to try."""
    compact = re.sub(r"\s*([,-])\s*", r"\1", text.strip())
    if re.fullmatch(r"\d{1,9}", compact):
        return int(compact)
    runs = [
        range(int(first), int(last or first) + 1)
        for first, last in re.findall(r"(\d{1,4})(?:-(\d{1,4}))?", compact)
    ]
    if not (re.fullmatch(r"(\d{1,4}(-\d{1,4})?(,|$))+", compact) and all(runs)):
        raise VarlpError(
            f"--lags is {text!r}; give the largest order, such as 3, or a list such as 2-4 or 1,3,5."
        )
    return [lag for run in runs for lag in run]
