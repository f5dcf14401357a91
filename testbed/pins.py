"""The figures that a release is held to. ``python -m testbed.pins`` prints them as JSON."""

import json

import varlp
from testbed.processes import ranged_prices

SERIES = ("prices", "returns", "volatility", "daily-volatility")


def _prices(series, rows):
    if series == "daily-volatility":
        return ranged_prices(rows, 6, seed=1)
    sample = varlp.load_sample()
    return sample if series == "volatility" else sample.between(start=sample.frame.index[-rows])


def of_analysis(series):
    result = varlp.analyze(_prices(series, 420), varlp.Settings(series=series, top=4, lags=2))
    ahead = result.forecast(steps=2)
    figures = {
        "stocks": result.stocks,
        "test_error": result.test_error,
        "selected": result.selected,
        "coefficients": {
            method: fit.coefficients[:2].ravel().tolist() for method, fit in result.fits.items()
        },
        "intercepts": {method: fit.intercept.tolist() for method, fit in result.fits.items()},
        "forecast": {part: getattr(ahead, part).iloc[-1].tolist() for part in ("forecast", "lower", "upper")},
    }
    if series == "prices":
        figures["edges"] = result.network.keep(threshold=0).edges.to_dict("list")
    return figures


def of_backtest(series):
    horizon, rule = (3, "one-se") if series == "daily-volatility" else (1, "least-error")
    settings = varlp.Settings(series=series, top=4, lags=2, rule=rule)
    record = varlp.backtest(_prices(series, 300), settings, horizon)
    choices = record.choices.groupby("method").tail(6)
    return {
        "stocks": record.stocks,
        "dates": [str(date.date()) for date in record.errors.index[[0, -1]]],
        "error": record.summary["error"].to_dict(),
        "p_value": record.summary["p_value"].fillna(-1).to_dict(),
        "choices": choices.assign(date=choices["date"].dt.strftime("%Y-%m-%d")).to_dict("list"),
    }


CALLS = {"analyze": of_analysis, "backtest": of_backtest}

if __name__ == "__main__":
    figures = {call: {series: pin(series) for series in SERIES} for call, pin in CALLS.items()}
    print(json.dumps(figures))
