"""What a new user does, in Chromium. Between them, the journeys cover both widths and both themes."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from testbed.fake_yahoo import read_log
from testbed.processes import random_prices
from varlp.ui.shell import PAGES

pytestmark = pytest.mark.browser
NARROW, DARK = {"width": 900}, {"scheme": "dark"}


@pytest.mark.parametrize("screen", [{}, NARROW | DARK])
def test_the_first_screen_says_what_to_believe(new_user, server, screen):
    user = new_user(server, **screen).open()
    for finding in ("loses to “no change”", "No edge passes a 10% false discovery rate"):
        expect(user.page.get_by_text(finding)).to_be_in_viewport()
    assert user.charts.count() == 2
    assert user.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    user.page.goto(user.download("Report").rename(server.folder / "report.html").as_uri())
    expect(user.charts).to_have_count(4)


def test_download_the_index_and_export_who_leads_a_bank(new_user, server):
    user = (
        new_user(server, **DARK).open("Data?lags=1&top=12").press("Yahoo Finance", "radio").press("Download")
    )
    assert "PLTR was dropped: the ticker is unknown" in user.text
    assert "100 stocks from Yahoo Finance" in user.text
    requests = len(read_log(server.folder / "requests.log"))

    user.choose("Series", "Weekly volatility").choose("Stock", "AAPL")  # an edit outlives other clicks
    user.press("Apply").go("Network").choose("Stock", "JPM")
    assert "Weekly volatility of 12 stocks" in user.text
    assert "JPM is not among the 12 stocks" in user.text
    user.press("Add it")
    expect(user.page.get_by_role("heading", name="Who leads JPM")).to_be_visible()
    assert "JPM is led by" in user.text
    user.page.get_by_role("slider", name="Threshold").press("Home")
    edges = pd.read_csv(user.settle().download("Edges"))
    assert f"A threshold of 0 leaves {len(edges):,} edge" in user.text
    assert list(edges.columns) == ["source", "target", "lag", "weight", "q_value", "stability", "passes"]
    assert len(read_log(server.folder / "requests.log")) == requests > 100


def test_upload_three_untidy_files_and_fix_what_the_page_points_out(new_user, server, tmp_path):
    closes = random_prices(stocks=4).frame.round(2).set_axis(["=1+1", "<b>x</b>", "SAP", "A*B_[c]"], axis=1)
    closes.iloc[150:, 2] = (closes.iloc[150:, 2] / 2).round(2)
    titled, german, unclear = (tmp_path / name for name in ("wide.tsv", "SAP.csv", "A*B_[c].csv"))
    titled.write_text("Closing prices\n\n" + closes.iloc[::-1, :2].to_csv(sep="\t"), encoding="utf-16")
    closes["SAP"].rename("Schlusskurs").to_csv(
        german, sep=";", decimal=",", date_format="%d.%m.%Y", index_label="Datum"
    )
    pd.DataFrame({"Open": closes.iloc[:, 3], "High": closes.iloc[:, 3] + 1}).to_csv(
        unclear, index_label="Date"
    )

    user = (
        new_user(server, **NARROW)
        .open("Data?lags=1")
        .press("Own files", "radio")
        .upload(titled, german, unclear)
    )
    assert "A*B_[c].csv" in user.page.get_by_test_id("stAlert").inner_text()
    user.press("With “Open” as the price")
    assert "4 stocks from" in user.text
    assert "Looks wrong (1)" in user.text
    user.page.get_by_text("Repair splits").click()
    assert "Repaired (1)" in user.settle().text

    assert set(user.go("Network").page.locator(".annotation-text").all_text_contents()) == set(closes.columns)
    user.open(user.page.url)
    assert "upload them again: wide.tsv, SAP.csv, A*B_[c].csv" in user.text
    assert "4 stocks from" in user.go("Data").upload(titled, german, unclear).text


def test_replay_table_14_and_run_a_simulation(new_user, server):
    user = new_user(server)
    user.page.goto(f"{server.url}/Paper_replay")
    expect(user.page.get_by_role("columnheader", name="Lag 2")).to_be_visible()
    assert "Stopped" in user.press("Stop").text
    user.page.get_by_role("spinbutton", name="Lags").fill("2")
    user.page.keyboard.press("Enter")
    for shown in ("11.88 (3.34)", "10.34", "10.02 (3.44)", "does not reproduce"):
        assert shown in user.settle().text

    user.go("Simulation lab").choose("Pattern", "hub").press("Simulate")
    assert "1.16 (0.115)" in user.text
    assert "All zeros" in user.text


def test_a_link_gives_the_same_view_after_a_restart(new_user, server):
    user = new_user(server, **NARROW | DARK).open("?lags=1").choose("Series", "Log returns")
    user.page.get_by_role("spinbutton", name="Top stocks").fill("12")
    user.press("Apply").go("Network").press("20%", "radio").press("Hubs and sectors", "tab")
    ring = user.charts.filter(has_text="Follows the same way")
    ring.scroll_into_view_if_needed()
    ring.locator(".scatterlayer .point").last.click(force=True)
    expect(user.page.get_by_text("Only the chosen stock's edges")).to_be_visible()
    link, before = user.settle().page.url, user.text
    assert all(part in link for part in ("series=returns", "top=12", "fdr=0.2", "tab=Hubs", "stock="))

    server.restart()
    assert user.open(link).text == before


def test_every_page_opens_by_a_deep_link(new_user, server):
    server.restart()
    user = new_user(server)
    for name in reversed(PAGES):
        path = "" if name == "Overview" else name.replace(" ", "_")
        user.open(f"{path}?top=8&lags=1&replay_lags=1&replicates=2")
        expect(user.page.locator("h1")).to_have_text(name)
        assert user.charts.count() > 0
        links = user.page.get_by_test_id("stSidebar").get_by_role("link").all_inner_texts()
        assert [link.split("\n")[-1] for link in links] == list(PAGES)
