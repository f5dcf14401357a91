import numpy as np
import pandas as pd

from testbed.processes import noise, planted, var_series
from varlp import LPVAR, connectedness, impulse_responses
from varlp.charts.network import ring
from varlp.charts.responses import response_chart
from varlp.charts.spillovers import flows_chart
from varlp.findings.spillovers import on_responses
from varlp.networks.spillovers.responses import Responses


def test_the_five_named_are_those_that_peak_highest_and_differ_in_colour():
    spikes = {f"P{number}": [0.5 + number / 20, 0, 0, 0] for number in range(4)}
    responses = Responses(pd.DataFrame({"X": 1.0, "SLOW": 0.4, "DOWN": [0, -0.9, 0, 0]} | spikes))
    responses.stock, responses.level = "X", None
    named = response_chart(responses).data[2:]
    assert [trace.name for trace in named] == ["DOWN", "P3", "P2", "P1", "P0"]
    assert len({trace.line.color for trace in response_chart(responses).data}) == 7
    assert "DOWN (-0.90), P3 (+0.65)" in on_responses(responses)


def test_a_band_is_drawn_about_each_named_response():
    fit = LPVAR(1, 0.0).fit(var_series(planted(2, []), noise(np.random.default_rng(0), 150, 2)))
    responses = impulse_responses(fit, "S00", 2, level=0.9, draws=19)
    band = response_chart(responses).data[2]
    assert list(band.y) == [*responses.upper["S01"], *responses.lower["S01"][::-1]]


def test_an_arrow_ends_at_the_series_that_takes_more():
    frame = var_series(planted(2, [(1, 1, 0, 0.6)]), noise(np.random.default_rng(0), 300, 2))
    sectors = dict.fromkeys(frame, "Other")
    _, head, _ = flows_chart(connectedness(LPVAR().fit(frame)), sectors).data
    assert (ring(sectors) - complex(head.x[0], head.y[0])).abs().idxmin() == "S00"
