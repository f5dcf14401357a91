import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from testbed.processes import labelled, linked_shocks, noise
from varlp import load_sample, same_day_network, series
from varlp.analysis.same_day import links_of
from varlp.charts.same_day import map_boxes, map_chart
from varlp.charts.style import ACCENT, GREY, NEGATIVE, sector_style


@pytest.fixture(scope="module")
def links():
    return links_of(load_sample())


def awkward_links(case):
    if case == "452 stocks":
        return links_of(load_sample("sp500"))
    frame = labelled(noise(np.random.default_rng(0), 300, 2 if case == "two" else 100))
    if case == "twins":
        frame = frame.iloc[:, [0] * 12].set_axis(list("ABCDEFGHIJKL"), axis=1)
    return same_day_network(frame.add_prefix("A very long name " * (case == "long names")))


@pytest.mark.parametrize("case", ["452 stocks", "no links", "two", "twins", "long names"])
def test_no_two_labels_overlap(case):
    labels = next(trace for trace in map_chart(awkward_links(case)).data if trace.type == "bar")
    x, y, width = map(np.array, (labels.x, labels.base, labels.width))
    across = np.abs(x[:, None] - x) < (width[:, None] + width) / 2
    up = np.abs(y[:, None] - y) < labels.y[0]
    assert np.array_equal(across & up, np.eye(len(x)))
    assert len(set(labels.text)) == len(x)


def test_the_same_data_give_the_same_picture_at_any_rate_and_in_any_order(links):
    backwards = same_day_network(series(load_sample(), "returns").iloc[-500:, ::-1], 0.01)
    pd.testing.assert_frame_equal(map_boxes(backwards), map_boxes(links))


def test_groups_stand_apart(links):
    boxes = map_boxes(links)
    distances = pdist(boxes[["x", "y"]])
    together = pdist(boxes.index.map(links.groups).to_numpy()[:, None]) == 0
    assert distances[together].mean() < 0.3 * distances[~together].mean()


def test_lines_join_the_pairs_that_pass_and_show_their_sign():
    frame, _ = linked_shocks(np.random.default_rng(0), 800, 5)
    links = same_day_network((frame * [-1, 1, 1, 1, 1]).rename(columns={"S00": "<b>x</b>"}), 0.001)
    figure, boxes = map_chart(links), map_boxes(links)
    at = {(box.x, box.y): box.Index for box in boxes.itertuples()}
    drawn = {
        (at[line.x[first], line.y[first]], at[line.x[first + 1], line.y[first + 1]]): line.line.color
        for line in figure.select_traces({"mode": "lines", "showlegend": False})
        for first in range(0, len(line.x), 3)
    }
    assert drawn == {("<b>x</b>", "S01"): NEGATIVE} | {(f"S0{n}", f"S0{n + 1}"): GREY for n in (1, 2, 3)}
    assert "<b>x</b>" not in str(figure.to_plotly_json())


def test_markers_have_their_sectors_colour_and_name_their_stock(links):
    figure = map_chart(links)
    (energy,) = figure.select_traces({"name": "Energy"})
    assert energy.marker.color == sector_style("Energy")[0]
    assert {links.sectors[links.nodes[number]] for number in energy.customdata} == {"Energy"}
    (labels,) = figure.select_traces({"type": "bar"})
    assert tuple(links.nodes[number] for number in labels.customdata) == labels.text


def test_holdings_and_the_links_among_them_stand_out(links):
    held = ["CVX", "XOM", "KO", "NOPE"]
    figure, boxes = map_chart(links, held=held), map_boxes(links)
    (stressed,) = figure.select_traces(lambda trace: trace.type == "scatter" and trace.line.color == ACCENT)
    assert set(stressed.x[~np.isnan(stressed.x)]) == set(boxes["x"][["CVX", "XOM"]])
    solid = {
        links.nodes[number]
        for trace in figure.select_traces(
            lambda trace: trace.type == "scatter" and trace.customdata is not None
        )
        for number, opacity in zip(trace.customdata, trace.marker.opacity, strict=True)
        if opacity == 1
    }
    assert solid == {"CVX", "XOM", "KO"}
