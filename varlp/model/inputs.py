"""Checking the table that an estimator is asked to fit."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count
from varlp.limits import MAX_PREDICTORS

_LARGEST = 1e100  # the sums of squares of larger numbers could overflow


def check_shape(rows: int, series: int, lags: int) -> None:
    """Refuse a window that is too narrow, too short or too large for a model with this many lags."""
    if series < 2:
        raise VarlpError(f"A VAR relates series to one another, but there is {series}; give at least 2.")
    if rows < lags + 2:
        raise VarlpError(
            f"A window of {rows} rows is too short for {lags} lags; "
            f"use a window of at least {lags + 2} rows, or fewer lags."
        )
    if series * lags > MAX_PREDICTORS:
        raise VarlpError(
            f"{series:,} series × {lags} lags is above the limit of {MAX_PREDICTORS:,}; use fewer of either."
        )


def check_terms(rows: int, order: int, terms: int, horizon: int) -> None:
    """Refuse a window with too few rows to fit the unpenalised terms."""
    if rows < (needed := order + terms + horizon + 2):
        ahead = f" and a horizon of {horizon}" * (horizon > 1)
        raise VarlpError(
            f"A window of {rows} rows is too short for a memory of {order}{ahead}; "
            f"use a window of at least {needed} rows{', or a shorter memory' * (order > 1)}."
        )


def check_memory(memory: Any) -> tuple[int, ...]:
    """The lengths of the trailing means, ascending."""
    lengths = list(memory) if isinstance(memory, Iterable) and not isinstance(memory, str) else [memory]
    if not lengths:
        raise VarlpError("memory is empty; give the lengths of the trailing means, such as (1, 5, 22).")
    for length in lengths:
        check_count("A length in memory", length)
    return tuple(sorted({int(length) for length in lengths}))


def parse_memory(text: str) -> tuple[int, ...]:
    """Lengths as a user types them, such as ``1, 5, 22``."""
    if not re.fullmatch(r"\s*(\d{1,6}([\s,;]+|$))+", text):
        raise VarlpError(f"The memory is {text!r}; give numbers of rows, such as 1,5,22.")
    return check_memory(map(int, re.findall(r"\d+", text)))


def _oldest_first(index: pd.Index) -> bool:
    """Whether the rows ascend in time, if their labels are dates or can be read as dates in some way."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return bool(index.is_monotonic_increasing and index.is_unique)
    if index.inferred_type not in ("string", "date", "datetime"):
        return True
    read = partial(pd.to_datetime, index, errors="coerce", utc=True, format="mixed")
    dated = [dates for dates in (read(dayfirst=False), read(dayfirst=True)) if not dates.hasnans]
    return not dated or any(map(_oldest_first, dated))


def numbers_in(table: pd.DataFrame) -> Floats:
    """A copy of the values as floats, once each column is known to hold numbers and have its own name."""
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise VarlpError(f"Two columns are named {twice}; give each series its own name.")
    for name, kind in table.dtypes.items():
        if kind.kind not in "fiu":
            raise VarlpError(f"Column {name} holds {kind}, not numbers; drop it or make it the index.")
    return table.to_numpy(dtype=float, na_value=np.nan, copy=True)


def training_table(data: object, lags: int) -> pd.DataFrame:
    """A copy of ``data`` as a table of finite floats, oldest row first."""
    if not isinstance(data, pd.DataFrame | pd.Series | np.ndarray) or data.ndim not in (1, 2):
        raise VarlpError(
            f"Cannot fit this {type(data).__name__}; give a table of rows × series, such as prices.frame."
        )
    table = pd.DataFrame(data)
    check_shape(len(table), table.shape[1], lags)
    if not _oldest_first(table.index):
        raise VarlpError("The dates repeat or do not ascend; sort the rows oldest first, one for each date.")
    values = numbers_in(table)
    if not (usable := np.abs(values) < _LARGEST).all():
        row, column = np.argwhere(~usable)[0]
        raise VarlpError(
            f"{table.columns[column]} is {values[row, column]} in row {table.index[row]}; "
            "drop or fill the NaN and infinite values before fitting."
        )
    return pd.DataFrame(values, table.index, table.columns)


def complete_rows(history: pd.DataFrame) -> int:
    """How many of the latest rows have no gap."""
    return int(history.notna().all(axis=1).iloc[::-1].cummin().sum())
