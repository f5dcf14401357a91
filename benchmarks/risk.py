"""The risk model's speed and memory; and, on a file of daily prices, its accuracy beside ``arch``.

``python -m benchmarks.risk FILE [--every N]`` gives the accuracy. Fitting GARCH takes minutes, and
``--every`` keeps only every Nth stock for that comparison.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.measuring import in_fresh_process, medians, print_table
from testbed.processes import ranged_prices
from varlp import Prices, Settings, analyze, backtest, backtest_risk, forecast_risk, load_sample, read_prices
from varlp.forecasting.walk import Walk
from varlp.risk.record import RiskRecord

YEAR = 252
HORIZONS = (1, 5, 22)
PORTFOLIOS = 200
SETUP = """
from testbed.processes import ranged_prices
from varlp import backtest_risk, forecast_risk
prices = ranged_prices(10 * 252, 500)
"""

Rows = Iterator[dict[str, object]]


def _speed() -> Rows:
    sample, prices = load_sample(), ranged_prices(10 * YEAR, 100)
    analyze(sample)
    weights = dict.fromkeys(prices.frame.columns[:8], 1 / 8)
    risk, record = forecast_risk(prices), backtest_risk(prices, horizon=5)

    def changed_weight() -> None:
        book = risk.portfolio(weights)
        _ = book.contributions, book.hedge().variance_left, record.portfolio(weights).summary

    times = medians(
        {
            "default": partial(analyze, sample),
            "`forecast_risk`, 100 stocks × 10 years": partial(forecast_risk, prices),
            "`backtest_risk`, a day": partial(backtest_risk, prices, weights),
            "`backtest_risk`, five days": partial(backtest_risk, prices, weights, 5),
            "Other weights: risk, hedge and record": changed_weight,
        }
    )
    default = times.pop("default")

    def cost(taken: float) -> str:
        return f"{taken:.2f} s, {taken / default:.2f}× the default analysis"

    for name, taken in times.items():
        yield {"measure": name, "result": cost(taken)}
    everything = "dict.fromkeys(prices.frame, 0.002)"
    for name, work in {
        "`forecast_risk`, 500 stocks × 10 years": "forecast_risk(prices)",
        "`backtest_risk`, five days, all 500 held": f"backtest_risk(prices, {everything}, 5)",
    }.items():
        taken, peak = in_fresh_process(SETUP, work)
        yield {"measure": name, "result": f"{cost(taken)}, {peak:,.0f} MB"}


def garch_variances(returns: pd.Series, walk: Walk) -> pd.DataFrame:
    """GJR-GARCH(1, 1) with t errors, on the walk's windows and refits: dates × horizons."""
    from arch import arch_model

    values = 100 * returns.to_numpy()
    made = np.full((len(values), len(HORIZONS)), np.nan)
    start = None
    for refit in walk.refits:
        window = values[refit.window][~np.isnan(values[refit.window])]
        if len(window) < YEAR or np.isnan(values[refit.rows]).any():
            continue
        with warnings.catch_warnings(action="ignore"):
            fit = arch_model(window, o=1, dist="t").fit(disp="off", starting_values=start, show_warning=False)
        start = fit.params.to_numpy() if fit.convergence_flag == 0 else None
        mean, omega, alpha, gamma, beta, _ = fit.params
        shocks = np.append(window[-1], values[refit.rows][:-1]) - mean
        news = omega + (alpha + gamma * (shocks < 0)) * shocks**2
        days = [lfilter([1], [1, -beta], news, zi=[beta * fit.conditional_volatility[-1] ** 2])[0]]
        for _ in range(max(HORIZONS) - 1):
            days.append(omega + (alpha + gamma / 2 + beta) * days[-1])
        made[refit.rows] = np.cumsum(days, axis=0)[np.subtract(HORIZONS, 1)].T / 100**2
    return pd.DataFrame(made, returns.index, HORIZONS)


def _against_garch(records: dict[str, dict[int, RiskRecord]], every: int) -> Rows:
    forecasts = records["Closes"][1].forecasts
    garch = {
        stock: garch_variances(forecasts.returns[stock], forecasts.walk)
        for stock in forecasts.returns.columns[::every]
    }
    for source, by_horizon in records.items():
        row: dict[str, object] = {f"GJR-GARCH’s loss less ours, {len(garch)} stocks (share won)": source}
        for horizon, record in by_horizon.items():
            theirs = pd.DataFrame({stock: table[horizon] for stock, table in garch.items()})
            ours, squares = record.variances["model"], record.returns**2
            gains = np.log(theirs / ours) + squares / theirs - squares / ours
            row[f"{horizon} days"] = f"{gains.stack().mean():.3f} ({(gains.mean().dropna() > 0).mean():.0%})"
        yield row


def _portfolios(records: dict[str, dict[int, RiskRecord]]) -> Rows:
    """Eight stocks each, with Dirichlet(3) weights, from among those that are forecast throughout."""
    for source, by_horizon in records.items():
        for horizon, record in by_horizon.items():
            random, stocks = np.random.default_rng(0), record.variances["model"].dropna(axis=1).columns
            size = min(8, len(stocks))
            books = (
                pd.Series(random.dirichlet([3] * size), random.choice(stocks, size, replace=False))
                for _ in range(PORTFOLIOS)
            )
            means = pd.concat(record.portfolio(book).summary for book in books).groupby("method").mean()
            yield {
                f"{PORTFOLIOS} portfolios": f"{source}, {horizon} days",
                "RiskMetrics’ loss less ours": f"{-means['difference']['model']:.3f}",
                "trailing’s less ours": f"{means['loss']['trailing'] - means['loss']['model']:.3f}",
                "breaches at 95%; 99%": "{breaches_95:.1%}; {breaches_99:.1%}".format(**means.loc["model"]),
                "RiskMetrics’": "{breaches_95:.1%}; {breaches_99:.1%}".format(**means.loc["ewma"]),
            }


def _others(prices: Prices) -> Rows:
    for horizon in HORIZONS[:2] if prices.high is not None else ():
        summary = backtest(prices, Settings(series="daily-volatility", lags=1), horizon).summary
        ratio = summary["ratio"]["risk_model"]
        yield {"measure": f"`risk_model` over `own`, {horizon} days", "result": f"{ratio:.3f}"}
    risk = forecast_risk(prices)
    stocks = prices.frame.dropna(axis=1).columns.intersection(risk.volatility.index)
    if len(stocks) > 20:
        variances = pd.DataFrame(
            risk.portfolio({stock: 1.0}).hedge().returns.var() for stock in stocks
        ).mean()
        left = variances / variances["unhedged"]
        result = f"{left['market_only']:.3f}; {left['hedged']:.3f}"
        yield {"measure": "Single stocks’ variance left by the market; with three stocks", "result": result}


def accuracy(prices: Prices, every: int) -> None:
    sources = {"Highs and lows": prices} if prices.high is not None else {}
    sources["Closes"] = replace(prices, open=None, high=None, low=None)
    records = {
        source: {horizon: backtest_risk(each, horizon=horizon) for horizon in HORIZONS}
        for source, each in sources.items()
    }
    print_table(_portfolios(records))
    print_table(_others(prices))
    print_table(_against_garch(records, every))


def run() -> None:
    print_table(_speed())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="daily prices, with highs and lows if there are any")
    parser.add_argument("--every", type=int, default=1, help="compare every Nth stock with GARCH")
    arguments = parser.parse_args()
    accuracy(read_prices(arguments.file), arguments.every)
