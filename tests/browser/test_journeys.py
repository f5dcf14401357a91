"""What a new user does, in Chromium. Between them, the journeys cover both widths and both themes."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from testbed.fake_yahoo import read_log
from testbed.processes import labelled, noise, random_prices
from varlp.ui.shell import PAGES

pytestmark = pytest.mark.browser
NARROW, DARK = {"width": 900}, {"scheme": "dark"}


@pytest.mark.parametrize("screen", [{}, NARROW | DARK])
def test_the_first_screen_says_what_to_believe(new_user, server, screen):
    user = new_user(server, **screen).open()
    for finding in ("loses to “no change”", "What holds in these data"):
        expect(user.page.get_by_text(finding)).to_be_in_viewport()
    assert "No edge passes a 10% false discovery rate" in user.text
    assert user.charts.count() == 3
    assert user.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    user.page.goto(user.download("Report").rename(server.folder / "report.html").as_uri())
    expect(user.charts).to_have_count(6)
    for part in ("Track record", "Prices from S&P 100 sample", "from 2007-08-09 to 2007-12-31, fitted by"):
        assert part in user.page.locator("body").inner_text()


def test_todays_index_leads_to_the_track_record_of_its_daily_volatility(new_user, server):
    user = new_user(server).open("?top=10&lags=1").press("Use today's S&P 100")
    expect(user.page.get_by_text("Prices from Yahoo Finance")).to_be_visible()
    user.settle().page.get_by_role("link", name="Daily volatility can be forecast").click()
    expect(user.page.get_by_text("the gain comes from own history")).to_be_visible()
    assert "Daily volatility of 10 stocks, chosen on the first window" in user.settle().text
    assert "annualised volatility (%)" in user.text
    assert "Error saved in the year" in user.press("By year", "tab").text
    errors = pd.read_csv(user.download("Track record"))
    assert f"Over {len(errors):,} days" in user.text
    assert errors["own"].mean() < errors["no_change"].mean()


def test_world_indices_show_who_leads_whom_and_why_that_cannot_be_traded(new_user, server, tmp_path):
    shocks = noise(np.random.default_rng(0), 900, 4, correlation=0.1)
    shocks[1:, 2:] += 0.5 * shocks[:-1, :1]
    closes = labelled(100 * np.exp(0.01 * shocks.cumsum(axis=0)))
    closes.iloc[800:807, 3] = np.nan  # a long holiday
    closes.set_axis(["SP500", "FTSE", "NIKKEI", "SSEC"], axis=1).to_csv(file := tmp_path / "world.csv")
    user = new_user(server, **DARK).open("Data?source=files&series=returns").upload(file).go("Network")
    assert "Log returns of 4 stocks" in user.text
    assert "cannot be traded at those closes" in user.text
    assert "100% kept their sign" in user.text
    strongest = pd.read_csv(user.download("Edges")).head(2)
    assert set(strongest["source"] + strongest["target"]) == {"SP500NIKKEI", "SP500SSEC"}
    assert strongest["passes"].all()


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
    user = new_user(server, **NARROW | DARK).open("Data?lags=1&top=5").choose("Series", "Log returns")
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
