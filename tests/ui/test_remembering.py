"""Uploads and holdings outlast a session, and stay with their browser."""

import json
import os
from datetime import date, timedelta

import pytest

from testbed.pages import press, text
from testbed.processes import random_prices
from tests.ui.test_sources import upload
from varlp.ui.state import browser_store, jobs
from varlp.ui.state.browser_store import BrowserStore, Upload, stored_uploads

CLOSES = random_prices().frame
FORGET = "Forget my files and holdings"
MINE = "6 stocks from mine.csv"
SAMPLE = "91 stocks from S&P 100"


@pytest.fixture
def uploaded(visit, use_browser):
    """Browser 1 has uploaded a file."""
    use_browser(1)
    return upload(visit("Data", source="files"), mine=CLOSES)


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_bare_address_returns_to_the_upload_in_its_own_browser_alone(visit, uploaded, use_browser):
    assert MINE in text(visit("Data").markdown)
    assert MINE in text(visit("Data", source="files", file=["mine.csv"]).markdown)
    use_browser(2)
    assert SAMPLE in text(visit("Data").markdown)
    assert "upload them again: mine.csv" in text(visit("Data", source="files", file=["mine.csv"]).info)
    assert "No file has been uploaded" in text(visit("Data", source="files").info)


def test_a_link_opens_its_own_view_and_displaces_nothing(visit, uploaded, use_browser):
    use_browser(2)
    upload(visit("Data", source="files"), theirs=CLOSES.iloc[:, :3])
    assert MINE in text(visit("Data", **uploaded.query_params).markdown)
    assert SAMPLE in text(visit("Data", top=5).markdown)
    assert "3 stocks from theirs.csv" in text(visit("Data").markdown)


def test_the_url_names_uploads_only_while_they_are_shown(visit, uploaded):
    uploaded.button_group(key="widget_source").set_value("sp100").run()
    assert not uploaded.query_params
    later = visit("Data")
    assert SAMPLE in text(later.markdown)
    assert MINE in text(later.button_group(key="widget_source").set_value("files").run().markdown)


def test_yesterdays_download_reopens_as_it_was(visit, use_browser, yahoo, monkeypatch):
    class Tomorrow(date):
        today = staticmethod(lambda: date.today() + timedelta(1))

    use_browser(1)
    app = visit("Data", source="yahoo", tickers="AAPL JPM", start=date.today() - timedelta(400))
    press(app, "Download")
    yahoo.requests.clear()
    monkeypatch.setattr("varlp.data.yahoo.history.date", Tomorrow)
    later = visit("Data")
    assert later.markdown.values == app.markdown.values
    assert (len(later.warning), yahoo.requests) == (0, [])


def test_holdings_return_with_a_bare_address(visit, use_browser):
    use_browser(1)
    visit("Data", holdings="KO:0.7", worth=1000)
    visit("Data", top=5)
    assert visit("Data").query_params == {"holdings": "KO:0.7", "worth": "1000"}
    use_browser(2)
    assert not visit("Data").query_params


def test_one_button_forgets_files_holdings_and_what_was_computed_from_them(
    visit, uploaded, cache_dir, forgetful, monkeypatch
):
    monkeypatch.setattr(jobs, "WORTH_STORING_SECONDS", 0)
    link = {**uploaded.query_params, "holdings": "S00:1", "lags": 1}
    app = visit("Network", **link)
    assert {path.suffix for path in files_in(cache_dir)} == {".zip", ".json", ".bin"}
    assert files_in(cache_dir) == files_in(cache_dir / "dashboard" / "v1" / "browsers")
    app = visit("Data", **link)
    press(app, FORGET)
    assert not files_in(cache_dir)
    assert dict(app.query_params) == {"lags": "1"}
    assert FORGET not in [button.label for button in app.button]
    assert "No file has" in text(app.button_group(key="widget_source").set_value("files").run().info)
    assert "upload them again" in text(visit("Data", **link).info)


def test_forgetting_leaves_the_files_of_whoever_sent_the_link(visit, uploaded, use_browser):
    use_browser(2)
    press(visit("Data", **uploaded.query_params), FORGET)
    use_browser(1)
    assert MINE in text(visit("Data").markdown)


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"data": {"query": {"source": 1}}}', b"\xff"])
def test_damaged_files_in_the_store_are_as_if_absent(visit, uploaded, cache_dir, damage):
    for path in files_in(cache_dir):
        path.write_bytes(damage)
    assert SAMPLE in text(visit("Data").markdown)
    assert "upload them again" in text(visit("Data", **uploaded.query_params).info)


def test_with_no_disk_the_upload_lasts_for_the_session_and_the_page_says_so(visit, cache_dir):
    (cache_dir / "dashboard").touch()
    app = upload(visit("Data", source="files"), mine=CLOSES)
    assert "a reload will lose it" in text(app.warning)
    assert MINE in text(app.run().markdown)


def test_the_least_recently_used_uploads_make_room(monkeypatch):
    monkeypatch.setattr(browser_store, "BYTES_PER_BROWSER", 25_000)
    monkeypatch.setattr(browser_store, "BYTES_IN_ALL", 35_000)
    tokens = []
    for age, browser in enumerate("abbbc"):
        store = BrowserStore(browser)
        files = [Upload(f"../{age}.csv", bytes(10_000))]
        store.keep_uploads(files)
        tokens.append(store.token_for(files))
        os.utime(store.folder / f"{tokens[-1]}.zip", (age, age))
    assert [bool(stored_uploads(token)) for token in tokens] == [False, False, True, True, True]
    assert stored_uploads(tokens[-1]) == tuple(files)
    assert stored_uploads("*") == ()


def test_version_1_of_the_format(uploaded, cache_dir):
    (last,) = cache_dir.glob("dashboard/v1/browsers/*/last.json")
    token = uploaded.query_params["upload"]
    query = {"source": ["files"], "upload": [token], "file": ["mine.csv"]}
    assert json.loads(last.read_text())["data"] == {"query": query, "chosen": True}
    assert last.with_name(f"{token}.zip").exists()
