"""The test of one pair, from prices and settings: the series, the rows and the controls that it uses."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from varlp.analysis.selection import Pool
from varlp.analysis.settings import Settings
from varlp.data.frames import Dated
from varlp.data.series import Kind
from varlp.errors import VarlpError
from varlp.networks.granger.pair_test import GrangerTest, checked_names, granger_test

_ROWS = 1000  # the latest, unless the settings give a window
_ENOUGH_ROWS = 100  # after a long gap; with fewer, a longer stretch before the gap is tested


@dataclass(frozen=True, eq=False)
class PairAnswer:
    """A pair's test, with what is needed to word it."""

    test: GrangerTest
    with_twins: GrangerTest | None  # of the sources together with their near twins, if they have any
    kind: Kind
    step: str  # what one row is
    dates: pd.DatetimeIndex
    others: int  # how many series could have been controls
    given: str


def answer_pair(data: Dated, settings: Settings, source: str | Sequence[str], target: str) -> PairAnswer:
    """Test at the settings' largest lag. Any series that they allow may be a control, if it has no gap."""
    sources, target = checked_names(source, target, list(data.frame.columns))
    named = [*sources, target]
    pool = Pool.of(data, replace(settings, include=(*settings.include, *named)))
    kind = pool.kind.judged_by(pool.frame)
    series = kind.bridged(pool.frame, data)
    shared = series.index[pool.frame[named].notna().all(axis=1)]
    if shared.empty:
        raise VarlpError(f"{', '.join(named)} have no {kind.noun} on a common date; choose others.")
    complete = series[named].notna().all(axis=1)
    unbroken = complete.groupby((~complete).cumsum()).cumsum()  # the rows with no gap, up to each date
    end = unbroken[shared].clip(upper=_ENOUGH_ROWS).iloc[::-1].idxmax()
    frame = series.loc[:end].tail(min(unbroken[end], settings.window or _ROWS)).dropna(axis=1)
    given = settings.given or "own"
    test_of = partial(
        granger_test,
        frame,
        target=target,
        lags=settings.lag_orders[-1],
        given=given,
        memory=settings.memory or kind.memory_at(pool.frequency),
        levels=kind.levels,
    )
    test = test_of(sources)
    with_twins = None
    if test.twins:
        with suppress(VarlpError):  # too few rows for the larger group; the pair's own answer stands
            with_twins = test_of([*sources, *test.twins])
    return PairAnswer(test, with_twins, kind, pool.step, frame.index, frame.shape[1] - len(named), given)
