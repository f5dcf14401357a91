"""What a new user does, in Chromium. Between them, the journeys cover both widths and both themes."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from testbed.fake_yahoo import read_log
from testbed.processes import labelled, noise, random_prices

pytestmark = pytest.mark.browser
NARROW = {"width": 900}
DARK = {"scheme": "dark"}
POSITIONS = """Symbol,Description,Quantity,Market Value
AAPL,APPLE INC,100,"$25,000.00"
BRK/B,BERKSHIRE HATHAWAY,20,"$10,000.00"
VTI,VANGUARD TOTAL MARKET,30,"$10,000.00"
Cash & Cash Investments,--,--,"$5,000.00"
"""


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return across > 0 and min(one["bottom"], other["bottom"]) > max(one["top"], other["top"])


def test_the_first_screen_says_what_to_believe(new_user, server):
    user = new_user(server).open()
    for finding in ("loses to “no change”", "No stock leads another beyond chance"):
        assert finding in user.text
    assert user.charts.count() == 4
    for width, scheme in ((1440, "light"), (900, "dark")):
        user.resize(width, scheme).settle()
        expect(user.page.get_by_role("heading", name="The latest day")).to_be_in_viewport()
        expect(user.charts.first).to_be_in_viewport()
        assert user.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    user.page.goto(user.download("Report").rename(server.folder / "report.html").as_uri())
    expect(user.charts).to_have_count(5)
    for part in ("Track record", "S&P 100 sample", "from 2007-08-09 to 2007-12-31"):
        assert part.lower() in user.page.locator("body").inner_text().lower()


def test_a_first_visit_leads_by_the_map_to_a_stock(new_user, server):
    user = new_user(server, width=390, **DARK).open()
    labels = user.charts.filter(has_text="Moves with").locator(".bartext")
    boxes = labels.evaluate_all("labels => labels.map(label => label.getBoundingClientRect().toJSON())")
    assert len(boxes) == 91
    assert min(box["height"] for box in boxes) > 8
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    assert labels.first.evaluate("label => getComputedStyle(label).fill.match(/\\d+/g).every(c => c > 180)")

    labels.filter(has_text="JPM").click(force=True)
    for finding in ("Expect JPM to move", "JPM moves with BAC", "No stock leads or follows JPM"):
        expect(user.page.get_by_text(finding)).to_be_visible()
    expect(user.page.get_by_role("combobox", name="Ticker or name")).to_have_value(
        re.compile("JPM · JPMorgan")
    )
    user.settle().page.get_by_text("Shocks sent and taken").click()
    expect(user.page.get_by_text("as a sender")).to_be_visible()

    user.settle().choose("Ticker or name", "GS", typed="goldman")
    assert "GS moves with MS" in user.text
    user.page.get_by_role("link", name="See it on the map").click()
    expect(user.page.get_by_role("heading", name="Who leads GS")).to_be_visible()
    user.settle().page.locator(".annotation-text", has_text="XOM").click(force=True)
    expect(user.page.get_by_text("XOM moves with CVX")).to_be_visible()


def test_a_brokers_file_gives_next_weeks_risk_and_a_hedge_and_nothing_is_lost(new_user, server, tmp_path):
    (file := tmp_path / "positions.csv").write_text(POSITIONS)
    user = new_user(server).open("Portfolio").press("Use today's S&P 100")
    assert "An example." in user.text
    user.upload(file).press("Download VTI").press("Week", "radio")
    answer = user.answer
    assert re.search(r"A typical week moves .*\d%.*one week in a hundred loses over .*\d%", answer)
    assert "AAPL is 50% of the money" in answer
    user.press("Hedge", "tab")
    expect(user.page.get_by_role("columnheader", name="Shares")).to_be_visible()
    link, shown = user.page.url, user.text
    assert user.open(link).text == shown

    server.restart()
    assert user.open("Portfolio").answer == answer
    cookies = user.context.cookies()
    assert "An example." in new_user(server).open("Portfolio").answer
    assert user.open(link).answer == answer

    user.context.add_cookies(cookies)
    assert "An example." in user.open("Portfolio").press("Forget my files and holdings").answer
    assert "is not on this server" in user.open(link).text


def test_march_2020_stands_beside_2019_in_three_clicks(new_user, server):
    user = new_user(server).open("Data?top=5&lags=1").press("Use today's S&P 100").go("Network")
    user.page.get_by_role("combobox", name="As of").click()
    user.page.keyboard.type("March 2020")  # in place of scrolling to it
    user.press("March 2020 (2020-03-31)", "option").press("End of 2019")
    for heading in ("To 2019-12-31", "To 2020-03-31"):
        expect(user.page.get_by_role("heading", name=heading)).to_be_visible()
    assert all(measure in user.text.lower() for measure in ("average correlation", "connectedness"))
    first, second = (user.page.locator(f".st-key-beside_{side} .js-plotly-plot") for side in (0, 1))
    across = "labels => labels.map(label => label.textContent + label.getAttribute('transform')).sort()"
    places = [each.locator(".bartext").evaluate_all(across) for each in (first, second)]
    assert len(places[0]) > 90
    assert places[0] == places[1]


def test_world_indices_answer_whether_new_york_leads_tokyo(new_user, server, tmp_path):
    shocks = noise(np.random.default_rng(0), 900, 4, correlation=0.1)
    shocks[1:, 2:] += 0.5 * shocks[:-1, :1]
    closes = labelled(100 * np.exp(0.01 * shocks.cumsum(axis=0)))
    closes.iloc[800:807, 3] = np.nan  # a long holiday
    closes.set_axis(["SP500", "FTSE", "NIKKEI", "SSEC"], axis=1).to_csv(file := tmp_path / "world.csv")
    user = new_user(server, **DARK).open("Data?source=files&lags=1").upload(file).go("Network")
    expect(user.page.get_by_role("spinbutton", name="Top indices")).to_have_value("50")
    assert "SP500 leads" in user.press("Use returns").answer
    assert "cannot be traded at those closes" in user.text
    user.choose("Leader", "SP500").choose("Follower", "NIKKEI")
    assert "Yes: SP500 leads NIKKEI" in user.text
    assert "allowing for the past of NIKKEI and 2 other indices" in user.text
    user.page.get_by_text("How the leads were tested").click()
    expect(user.page.get_by_text("100% kept their sign")).to_be_visible()
    strongest = pd.read_csv(user.settle().download("Edges of the whole network")).head(2)
    assert set(strongest["source"] + strongest["target"]) == {"SP500NIKKEI", "SP500SSEC"}
    assert strongest["passes"].all()


def test_todays_index_leads_to_the_track_record_of_its_daily_volatility(new_user, server):
    user = new_user(server).open("Data?top=10&lags=1").press("Use today's S&P 100").go("Overview")
    assert "Yahoo Finance" in user.page.get_by_test_id("stSidebar").inner_text()
    user.page.get_by_test_id("stMain").get_by_role("link", name="Forecast").click()
    expect(user.page.locator("h1")).to_have_text("Forecast")
    user.settle()
    expect(user.page.get_by_text("Daily volatility can be forecast")).to_be_visible()
    assert "annualised volatility (%)" in user.settle().text.lower()
    assert "The first and last years may be partial" in user.press("By year", "tab").text
    errors = pd.read_csv(user.download("Track record"))
    assert f"over {len(errors):,} days" in user.text
    assert errors["own"].mean() < errors["no_change"].mean()
    user.page.get_by_text("How the track record was made").click()
    expect(user.page.get_by_text("Daily volatility of 10 stocks, chosen on the first window")).to_be_visible()


def test_download_the_index_and_export_who_leads_a_bank(new_user, server):
    user = (
        new_user(server, **DARK).open("Data?lags=1&top=12").press("Yahoo Finance", "radio").press("Download")
    )
    assert "PLTR was dropped: the ticker is unknown" in user.text
    assert "100 stocks from Yahoo Finance" in user.text
    requests = len(read_log(server.folder / "requests.log"))

    user.choose("Series", "Weekly volatility").choose("Stock", "AAPL")  # an edit outlives other clicks
    user.press("Apply").go("Network").choose("Stock", "JPM")
    assert "weekly volatility" in user.answer
    assert "JPM is not among the 12 stocks" in user.text
    user.press("Add it")
    expect(user.page.get_by_role("heading", name="Who leads JPM")).to_be_visible()
    assert re.search("JPM is led by|leads or follows JPM|JPM leads", user.text)
    user.page.get_by_role("slider", name="Threshold").press("Home")
    edges = pd.read_csv(user.settle().download("Edges as drawn"))
    assert f"{len(edges):,} edge" in user.text
    assert list(edges.columns)[:7] == ["source", "target", "lag", "weight", "q_value", "stability", "passes"]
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
    link = user.page.url.replace("/Network", "/Data")
    assert "4 stocks from" in user.open(link).text
    new_user(server).open(re.sub("upload=\\w+", "", link))
    assert "upload them again: wide.tsv, SAP.csv, A*B_[c].csv" in user.text
    assert "4 stocks from" in user.upload(titled, german, unclear).text
