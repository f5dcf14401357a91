"""From a first visit, by the map, to a stock."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return across > 0 and min(one["bottom"], other["bottom"]) > max(one["top"], other["top"])


def test_a_first_visit_leads_by_the_map_to_a_stock(new_user, server):
    user = new_user(server, width=390, scheme="dark").open()
    labels = user.charts.filter(has_text="Moves with").locator(".bartext")
    boxes = labels.evaluate_all("labels => labels.map(label => label.getBoundingClientRect().toJSON())")
    assert len(boxes) == 91
    assert min(box["height"] for box in boxes) > 8
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    assert labels.first.evaluate("label => getComputedStyle(label).fill.match(/\\d+/g).every(c => c > 180)")

    labels.filter(has_text="JPM").click(force=True)
    expect(user.page.get_by_role("heading", name="JPM · JPMorgan")).to_be_visible()
    for finding in ("JPM moves with BAC", "with a 90% interval of", "JPM is led by", "as a sender"):
        expect(user.page.get_by_text(finding)).to_be_visible()

    box = user.settle().page.get_by_role("combobox", name="Ticker or name")
    box.click()
    box.fill("goldman")
    user.page.get_by_role("option", name="GS").click()
    expect(user.page.get_by_text("GS moves with MS")).to_be_visible()

    user.settle().page.get_by_role("link", name="See it on the map").click()
    expect(user.page.get_by_role("heading", name="Who leads GS")).to_be_visible()
    user.settle().page.locator(".annotation-text", has_text="XOM").click(force=True)
    expect(user.page.get_by_text("XOM moves with CVX")).to_be_visible()
