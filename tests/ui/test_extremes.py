"""No combination of controls gives a traceback: each gives charts, or a message."""

import random

import pandas as pd
import pytest

from testbed.pages import text
from varlp.studies import figures, published
from varlp.ui.state import params

VIEWS = [
    *(("Overview", ""), ("Data", ""), ("Forecast", ""), ("Portfolio", ""), ("Stock", "")),
    *(("Network", tab) for tab in ("Edges", "Hubs and sectors", "Coefficients", "Noise covariance")),
    *(("Spillovers", tab) for tab in ("One shock", "Connectedness", "Through time")),
]
SETTINGS = [
    {"top": 2, "window": 3, "validation": 2, "test": 2},
    {"top": 3, "lags": 20, "window": 22, "validation": 2, "test": 2, "convention": "paper"},
    {"top": 5000, "window": 5, "validation": 2, "test": 2, "series": "volatility", "toward": "random-walk"},
    {"series": "returns", "rule": "one-se", "repair": False},
    {
        "stocks": ["F", "GS"],
        "window": 515,
        "validation": 2,
        "test": 2,
        "series": "returns",
        "convention": "paper",
    },
    {
        "source": "sp500",
        "sectors": ["Communication Services"],
        "convention": "paper",
        "toward": "random-walk",
    },
]
SHOWN = {
    "threshold": (0, 0.05, 1e9),
    "fdr": (0.01, 0.3),
    "only_passing": (True, False),
    "stock": ("GS", "NOPE"),
    "method": ("lp", "lasso", "ridge"),
    "baseline": ("no_change", "window_mean", "own_ar"),
    "steps": (1, 20),
    "level": (0.5, 0.95),
    "lag": (1, 20),
    "estimate": ("fitted", "truncated", "symmetric"),
    "sparsity": (0.0, 1.0),
    "horizon": (1, 30),
    "date": ("2005-06-01", "never"),
}


@pytest.mark.parametrize("number", range(len(SETTINGS)))
def test_extreme_settings_draw_every_view(visit, small_sample, number):
    chance = random.Random(number)
    for name, tab in VIEWS:
        shown = {key: chance.choice(values) for key, values in SHOWN.items()}
        app = visit(name, **{"top": 4, "lags": 1} | SETTINGS[number] | shown, tab=tab)
        assert app.get("plotly_chart"), (name, tab, shown)
        assert not app.error


@pytest.mark.parametrize(
    "impossible",
    [
        {"window": 10_000, "validation": 10_000, "test": 10_000},
        {"window": 3, "lags": 20},
        {"stocks": ["GS"]},
        {"stocks": ["GS", "=1+1"]},
        {"sectors": ["Mining"]},
        {"start": "2100-01-01"},
        {"start": "2007-12-31", "series": "volatility"},
        {"start": "2007-12-31", "series": "returns"},
        {"source": "files", "file": ["gone.csv"]},
        {"source": "yahoo", "start": "2030-01-01", "end": "1900-01-01"},
    ],
)
def test_impossible_settings_give_a_message(visit, small_sample, impossible):
    visit("Data", **impossible)
    app = visit("Overview", **impossible)
    assert app.error or app.warning or app.info
    assert "LP-VAR" not in text(app.markdown)


def test_a_model_beyond_the_limit_gives_a_message(visit):
    too_large = {"source": "sp500", "top": 5000, "lags": 20, "start": "2007-01-01"}
    visit("Data", **too_large)
    app = visit("Forecast", **too_large)
    assert "limit" in text(app.error)
    assert not app.get("plotly_chart")


@pytest.mark.parametrize("tab", ["Error against penalty", "The chosen model's network", "Other end dates"])
def test_the_replay_at_its_extremes(visit, tab):
    earliest = {"replay_end": "2003-06-11", "replay_convention": "paper", "threshold": 0, "method": "ridge"}
    assert (
        len(visit("Paper replay", replay_lags=1, replay_loaded=True, tab=tab, **earliest).get("plotly_chart"))
        == 2
    )
    assert visit("Paper replay", replay_end="1900-01-01", tab=tab).error


@pytest.mark.parametrize(
    ("choices", "possible"),
    [
        ({"sim_dim": 2, "sim_length": 6, "sim_norm": 0.01, "sim_pattern": "random"}, True),
        ({"sim_dim": 3, "sim_lags": 9, "sim_norm": 0.1, "sim_covariance": "identity-noise"}, True),
        ({"sim_dim": 500, "sim_length": 6, "sim_pattern": "cluster", "sim_seed": 10**9}, True),
        ({"sim_norm": 1.5}, False),
        ({"sim_lags": 9}, False),
        ({"sim_covariance": "toeplitz", "sim_rho": 0.99, "sim_pattern": "hub"}, False),
        ({"tab": "Theory", "sim_pattern": "scale-free"}, True),
        ({"tab": "Time and memory"}, True),
        ({"tab": "Tables 1 to 12", "table": 12}, True),
        ({"tab": "Figures 1 and 2"}, True),
    ],
)
def test_the_simulation_lab_at_its_extremes(visit, choices, possible, monkeypatch):
    monkeypatch.setattr(figures, "FIGURE_2", figures.FIGURE_2[::6])
    monkeypatch.setattr(published, "MEGABYTES_BY_LAG", pd.Series(published.MEGABYTES_BY_LAG).head(2))
    app = visit("Simulation lab", replicates=1, **choices)
    assert (bool(app.get("plotly_chart")), bool(app.error)) == (possible, not possible)


def test_no_text_in_a_link_gives_a_traceback(visit, small_sample):
    for junk in ("", "-1e999", "<b>=1+1</b>"):
        nonsense = {
            param.key: junk for param in params.ALL if param.key not in ("stocks", "sectors", "include")
        }
        assert visit("Forecast", **nonsense | {"top": 3}).warning
