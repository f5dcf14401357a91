import json

import numpy as np

from testbed.pages import press, text
from varlp import load_sample, series

SMALL = {"top": 4, "lags": 1}


def test_one_click_draws_last_years_map_beside_this_one_with_the_same_positions(visit):
    app = visit("Network", **SMALL, as_of="2007-08-31")
    press(app, "End of 2006")
    assert "2006-01-04 to 2006-12-29" in text(app.subheader)
    maps = [json.loads(chart.proto.spec) for chart in app.get("plotly_chart") if "beside_" in chart.proto.id]
    first, second = (next(trace for trace in each["data"] if trace["type"] == "bar") for each in maps)
    assert all(first[part] == second[part] for part in ("text", "x", "base"))
    assert maps[0]["data"] != maps[1]["data"]
    for end in ("2006-12-31", "2007-08-31"):
        correlations = series(load_sample(), "returns").loc[:end].tail(250).corr().to_numpy()
        average = correlations[np.triu_indices_from(correlations, 1)].mean()
        assert f"Average correlation {average:.2f}. Connectedness" in text(app.markdown)


def test_a_date_with_no_history_says_so_and_the_page_goes_on(visit):
    for beside in ("2003-01-02", "2003-01-31", "1990-01-01"):
        app = visit("Network", **SMALL, beside=beside)
        assert app.info
        assert app.tabs
        assert not app.error
