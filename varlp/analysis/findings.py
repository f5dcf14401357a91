"""What an analysis shows, in plain sentences."""

from collections.abc import Sequence

import pandas as pd

from varlp.analysis.comparison import METHOD_NAMES
from varlp.analysis.exploring import followers_of, leaders_of
from varlp.analysis.network import Network
from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Analysis
from varlp.data.notes import Note, day
from varlp.data.prices import Prices
from varlp.data.series import SERIES
from varlp.model.fit import Fit

_BASELINES = {
    "no_change": "“no change”",
    "window_mean": "the window mean",
    "own_ar": "each stock’s own autoregression",
}
DISCLAIMER = "A Granger edge is a pattern in past prices, not a cause. Nothing here is investment advice."


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def four_digits(error: float) -> str:
    return f"{error:,.0f}" if error >= 999.5 else f"{error:#.4g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def first_few(notes: Sequence[Note]) -> list[str]:
    """Three notes in full, and the stocks that the rest are about."""
    others = ", ".join(note.ticker for note in notes[3:] if note.ticker)
    return [*map(str, notes[:3]), *([f"There are similar notes on {others}."] if others else [])]


def on_prices(prices: Prices) -> str:
    """What was loaded, and how many notes it has."""
    dates = prices.frame.index
    return (
        f"{plural(prices.frame.shape[1], 'stock')} from {prices.source}: {len(dates):,} {prices.frequency} "
        f"rows, {day(dates[0])} to {day(dates[-1])}, with {plural(len(prices.notes), 'note')}."
    )


def on_roots(fit: Fit) -> list[str]:
    """A warning if the fit's shocks never fade."""
    if fit.spectral_radius < 1 - 1e-9:
        return []
    return [
        f"The fitted model has a root of {fit.spectral_radius:.3f}, on or outside the unit circle, so its "
        "shocks never fade. Trust short horizons only, or use returns or volatility."
    ]


def data_in_use(analysis: Analysis) -> str:
    """The stocks and dates that the figures rest on."""
    panel = analysis.panel
    dates, spans = panel.frame.index, panel.spans
    return (
        f"{len(analysis.stocks)} of {len(panel.variation)} stocks, each {panel.step} forecast from the "
        f"{spans.window} before it. Tuned on {spans.validation} {panel.step}s from "
        f"{day(dates[panel.validation_rows.start])}, then tested on {spans.test} from "
        f"{day(dates[panel.test_rows.start])} to {day(dates[-1])}."
    )


def fit_in_use(analysis: Analysis) -> str:
    """The window and the model behind the network and the spillovers."""
    panel, fit = analysis.panel, analysis.fits["lp"]
    return (
        f"{SERIES[panel.series]} of {len(analysis.stocks)} stocks from {day(fit.frame.index[0])} to "
        f"{day(fit.frame.index[-1])}, fitted by the LP-VAR at lag order {fit.estimator.lags} and penalty "
        f"{fit.estimator.penalty:.3g}."
    )


def on_stock(network: Network, stock: str, fdr: float) -> str:
    """Who leads and who follows one stock, strongest first, and which of them are more than chance."""

    def named(edges: pd.DataFrame, side: str) -> str:
        names = list(dict.fromkeys(edges[side]))
        return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5) or "no stock"

    leaders, followers = leaders_of(network, stock), followers_of(network, stock)
    text = f"{stock} is led by {named(leaders, 'source')}, and leads {named(followers, 'target')}."
    edges = pd.concat([leaders, followers])
    passing = edges[edges["q_value"] <= fdr]
    if passing.empty:
        return text if edges.empty else f"{text} All of that could be chance."
    pairs = dict.fromkeys(f"{edge.source} → {edge.target}" for edge in passing.itertuples())
    return f"{text} More than chance: {', '.join(list(pairs)[:5])}{' and more' * (len(pairs) > 5)}."


def on_forecasts(analysis: Analysis) -> str:
    """Whether the LP-VAR beats "no change", and the best baseline if that is another."""
    errors, best = analysis.test_error, analysis.comparison.best_baseline
    text = (
        f"Over {plural(analysis.panel.spans.test, 'test ' + analysis.panel.step)} the LP-VAR "
        f"{_against(analysis, 'no_change')}."
    )
    if best != "no_change":
        text += f" Beside the best baseline, it {_against(analysis, best)}."
    return f"{text} Lasso scored {four_digits(errors['lasso'])} and ridge {four_digits(errors['ridge'])}."


def _against(analysis: Analysis, baseline: str) -> str:
    row, errors = analysis.comparison.against(baseline).loc["lp"], analysis.test_error
    verb = {"better": "beats", "worse": "loses to", "within noise": "cannot be told apart from"}[
        row["verdict"]
    ]
    chance = p_value(row["p_value"])
    return (
        f"{verb} {_BASELINES[baseline]} (error {four_digits(errors['lp'])} against "
        f"{four_digits(errors[baseline])}, {chance})"
    )


def edge_count(network: Network) -> str:
    """The number of edges, beside the number that chance would draw."""
    chance = network.chance
    return (
        f"{plural(len(network.edges), 'edge')}; chance alone would give about "
        f"{chance:,.{int(0.05 <= chance < 9.5)}f}"
    )


def on_network(network: Network, fdr: float, panel: Panel | None = None) -> str:
    """Which of the network's edges to believe."""
    passing, shown = len(network.keep(0.0, fdr).edges), len(network.keep(network.threshold, fdr).edges)
    rate = f"a {100 * fdr:g}% false discovery rate"
    count = f"A threshold of {network.threshold:g} leaves {edge_count(network.keep(network.threshold))}."
    if passing:
        hidden = f" ({passing - shown:,} below the threshold)" if shown < passing else ""
        verb = "passes" if passing == 1 else "pass"
        return f"{count} In all, {plural(passing, 'edge')}{hidden} {verb} {rate}; treat any others as noise."
    if network.keep().edges.empty:
        return f"The chosen model has no edges: validation found no lead worth keeping.{_advice(panel)}"
    return f"{count} No edge passes {rate}, so treat them all as noise.{_advice(panel)}"


def _advice(panel: Panel | None) -> str:
    """Where to look next. Volatility can be had from daily prices only."""
    if panel is None:
        return ""
    if panel.step == "day":
        return " Structure is more likely in weekly volatility."
    if panel.series == "volatility":
        return " Weak leads need a long history to show: try ten years, and a window of 250."
    return " Structure is more likely in weekly volatility, which needs daily prices."


def on_fallbacks(count: int) -> str:
    return f"SciPy did {plural(count, 'solve')} that failed the path solver’s optimality check."


def cautions(analysis: Analysis) -> list[str]:
    """What could make the figures mislead."""
    found = []
    if analysis.panel.levels:
        found.append(
            "Price levels are not stationary, and trending prices can look linked when they are not. "
            "The paper uses them; returns and volatility are safer."
        )
    for method, tuning in analysis.tunings.items():
        if tuning.grid_end == "largest":
            found.append(
                f"{METHOD_NAMES[method]} chose its largest penalty, which leaves next to no weights."
            )
        elif tuning.grid_end == "smallest":
            found.append(
                f"{METHOD_NAMES[method]} chose its smallest penalty, so it is close to least squares."
            )
    if jumps := _jumps_in_use(analysis):
        found.append(
            f"The prices in use hold {plural(jumps, 'unexplained jump')}; one unrepaired split can swamp "
            "the errors. The Data page lists them."
        )
    if analysis.fallbacks:
        found.append(on_fallbacks(analysis.fallbacks))
    return found


def _jumps_in_use(analysis: Analysis) -> int:
    first, last = analysis.panel.frame.index[[-analysis.panel.spans.total, -1]]
    return sum(
        (note.topic, note.action) == ("jump", "flagged") and note.ticker in analysis.panel.sectors
        for note in analysis.notes
        if note.date is not None and first <= note.date <= last
    )
