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
from varlp.networks.granger.pair_test import GrangerTest, checked_sources, granger_test
from varlp.networks.granger.stability import complete_rows

_ROWS = 1000  # the latest, unless the settings give a window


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
    sources = checked_sources(source, target, list(data.frame.columns))
    named = [*sources, target]
    pool = Pool.of(data, replace(settings, include=(*settings.include, *named)))
    kind = pool.kind.judged_by(pool.frame)
    series = kind.bridged(pool.frame, data)
    shared = series.index[pool.frame[named].notna().all(axis=1)]
    if shared.empty:
        raise VarlpError(f"{', '.join(named)} have no {kind.noun} on a common date; choose others.")
    series = series.loc[: shared[-1]]
    frame = series.tail(min(complete_rows(series[named]), settings.window or _ROWS)).dropna(axis=1)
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
