"""The whole analysis: choose stocks, tune on validation rows, score on test rows, draw the network."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from varlp.analysis.leads import Leads, find_leads
from varlp.analysis.panel import Panel, build_panel
from varlp.analysis.settings import Settings, checked
from varlp.analysis.validation import score_methods, tune_methods
from varlp.data.frames import Dated
from varlp.data.notes import Note
from varlp.data.series import Kind, as_data
from varlp.errors import check_choice
from varlp.forecasting.comparison import Comparison
from varlp.forecasting.curves import Tuning
from varlp.forecasting.intervals import LEVEL, STEPS, Outlook, outlook
from varlp.model.fit import Fit
from varlp.networks.granger.network import Network
from varlp.notebook import summary
from varlp.parallel import Workers
from varlp.progress import Progress, or_silent, portion, portions
from varlp.solvers.paths import prepare
from varlp.text import plural


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Outlook):
    """An outlook, with what is needed to name and draw it."""

    method: str
    kind: Kind
    step: str


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that ``analyze`` found. Methods are keyed ``lp``, ``lasso`` and ``ridge``."""

    settings: Settings
    source: str
    notes: tuple[Note, ...]  # on the prices, and on the stocks that were left out
    panel: Panel
    tunings: Mapping[str, Tuning]
    comparison: Comparison
    fits: Mapping[str, Fit]  # each method's chosen model, on the latest window
    leads: Leads  # the verdict, and the LP's fit that chooses the edges
    network: Network  # of that fit, at the settings' threshold
    fallbacks: int  # solves that failed the optimality check and were done by SciPy instead

    def __post_init__(self) -> None:
        if self.leads.fdr != self.settings.fdr:  # a copy with other settings: the verdict follows their rate
            object.__setattr__(self, "leads", replace(self.leads, fdr=self.settings.fdr))

    @property
    def stocks(self) -> list[str]:
        return list(self.panel.frame.columns)

    @property
    def given(self) -> str:
        """The unpenalised terms of the models: a key of ``GIVEN``."""
        return self.tunings["lp"].estimator.given

    @property
    def selected(self) -> dict[str, dict[str, float]]:
        """Each method's chosen ``lags`` and ``penalty``."""
        chosen = {method: tuning.estimator for method, tuning in self.tunings.items()}
        return {method: {"lags": model.lags, "penalty": model.penalty} for method, model in chosen.items()}

    @property
    def test_error(self) -> dict[str, float]:
        """The mean error on the test rows, of each method and baseline."""
        return self.comparison.errors.mean().to_dict()

    def forecast(
        self,
        steps: int = STEPS,
        level: float = LEVEL,
        method: str = "lp",
        *,
        progress: Progress | None = None,
    ) -> "Forecast":
        """Each stock's path past the last row, with intervals meant to hold the share ``level``."""
        check_choice("The method", method, self.tunings)
        ahead = outlook(self.panel, self.tunings[method].estimator, steps, level, or_silent(progress))
        return Forecast(**vars(ahead), method=method, kind=self.panel.kind, step=self.panel.step)

    def _repr_html_(self) -> str:
        best = self.comparison.best_baseline
        tables = {
            f"Test error, against the best baseline ({best})": self.comparison.against(best),
            "Chosen on the validation rows": pd.DataFrame.from_dict(self.selected, "index"),
            "Leads, from leader to follower": self.leads.found.drop(columns=["passes", "survives"]),
        }
        note = (
            f"Of {len(self.network.edges):,} edges at the threshold, chance would give about "
            f"{self.network.chance:,.0f}. Leads beyond chance and the market: {len(self.leads.found)}."
        )
        return summary(self, tables, note)

    def __repr__(self) -> str:
        errors = ", ".join(f"{method} {error:.4g}" for method, error in self.test_error.items())
        stocks = f"{len(self.stocks)} {self.panel.kind.words.columns}"
        return f"<Analysis of {stocks}: {plural(len(self.network.edges), 'edge')}; test error {errors}>"


def analyze(
    prices: Dated | pd.DataFrame,
    settings: Settings | None = None,
    *,
    progress: Progress | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Analysis:
    """Tune, test and fit the LP-VAR, lasso and ridge, and measure the LP's network against chance.

    Parameters
    ----------
    prices : Prices, Table or DataFrame
        Closes, or any dated numbers if ``settings.series`` is ``"as-given"`` or ``"logs"``.
    settings : Settings, optional
        The series, the stocks, the windows and the model.
    progress : callable, optional
        Called as ``progress(share, message)``. It can stop the work by raising.
    threads : int, optional
        Local threads for the rolling windows; one a core by default.
    scheduler : str, optional
        The address of a Dask scheduler to run them on instead.

    Returns
    -------
    Analysis
        With each method's ``selected`` model, ``test_error`` and ``fits``, the ``network``, the verdict
        on ``leads``, and ``forecast``.

    Examples
    --------
    >>> import varlp
    >>> result = varlp.analyze(varlp.load_sample(), varlp.Settings(top=4, lags=1, test=10))
    >>> list(result.fits)
    ['lp', 'lasso', 'ridge']
    """
    settings = checked(settings)
    progress = or_silent(progress)
    prices = as_data(prices, settings.series)
    workers = Workers(threads, scheduler)
    local = Workers(threads)
    panel = build_panel(prices, settings)
    widest = settings.estimator("lp", settings.lag_orders[-1], panel.memory)
    most_given = "nothing" if widest.given == "nothing" else "market"  # the market is then a baseline
    replace(widest, given=most_given).check_window(panel.spans.window, panel.frame.shape[1])
    prepare(progress)

    tuned = 0.98 - 1 / (1 + sum(settings.lag_orders))  # the share of the work that is validation and testing
    tuning_report, test_report = portions(portion(progress, 0.0, tuned), [19, 1])
    with workers.connected(progress) as connected:
        tunings = tune_methods(panel, settings, connected, tuning_report)
        comparison, fallbacks = score_methods(panel, settings, tunings, connected, test_report)
    latest = panel.window_before(len(panel.frame))
    fits = {method: tuning.estimator.fit(latest) for method, tuning in tunings.items()}
    fallbacks += sum(tunings[method].fallbacks + fits[method].fallbacks for method in fits)

    leads = find_leads(tunings["lp"].estimator, panel, settings, local, portion(progress, tuned, 1.0))
    progress(1.0, "Done")
    return Analysis(
        settings=settings,
        source=prices.source,
        notes=(*prices.notes, *panel.notes),
        panel=panel,
        tunings=tunings,
        comparison=comparison,
        fits={method: fit.uncentred(panel.centre.to_numpy()) for method, fit in fits.items()},
        leads=leads,
        network=leads.network.keep(settings.threshold),
        fallbacks=fallbacks + leads.fallbacks,
    )
