import io

import numpy as np
import pandas as pd

from testbed.pages import text, words_shown
from varlp.ui.sections import display

SMALL = {"top": 4, "lags": 1}
SHORT_TEST = "The short test, and errors by penalty"


def test_the_page_opens_with_a_named_range_and_has_one_verdict(visit):
    app = visit("Forecast", **SMALL, stock="GS", include="GS", fold=["All the forecasts", SHORT_TEST])
    said, table = text(app.main.markdown), app.dataframe[0].value.set_index("stock")
    low, high, last = table.loc["GS", ["lower", "upper", "last"]]
    assert said.startswith(f"In 5 days, GS, last at {last:.1f}, should be between {low:.1f} and {high:.1f}")
    assert f"modelled: {((table['upper'] - table['lower']) / table['last']).idxmax()} (" in said
    assert said.count("be forecast") == 1
    assert "Over 60 test days" not in said
    assert "It is not squared" in text(app.caption)
    assert len(words_shown(app)) <= 200


def test_a_released_link_into_the_short_test_unfolds_it(visit):
    assert not visit("Forecast", **SMALL).table
    assert "validation days" in text(visit("Forecast", **SMALL, errors_by="penalty").caption)


def test_volatility_is_worded_and_exported_in_percent(visit, monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "downloads", lambda files, *_, **__: offered.update(files))
    app = visit("Forecast", **SMALL, series="volatility", steps=1)
    table = pd.read_csv(io.StringIO(offered["forecasts.csv"]())).query("method == 'lp'")
    np.testing.assert_allclose(table["upper_percent"], 100 * np.exp(table["upper"]))
    top = table.nlargest(1, "forecast").iloc[0]
    assert f"modelled: {top['stock']} ({top['forecast_percent']:.0f}%)" in text(app.markdown)


def test_an_unrepaired_split_is_warned_of_outside_the_folds(visit):
    app = visit("Forecast", **SMALL, repair=False, stocks=["AAPL", "GS", "KO"], end="2005-04-29")
    assert "One unrepaired split" in text(app.warning)
