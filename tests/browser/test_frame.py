"""The sidebar, the Stop buttons and links, which only a real browser can try."""

import pytest
from playwright.sync_api import expect

from varlp.ui.shell import PAGES

pytestmark = pytest.mark.browser


def test_edits_outlast_a_change_of_page_and_one_click_applies_them(new_user, server):
    user = new_user(server, height=1300).open("Spillovers?top=6&lags=1")
    page = user.page
    top = page.get_by_role("spinbutton", name="Top stocks")
    top.fill("5")
    user.go("Data").go("Network")
    assert (top.input_value(), "top=6" in page.url) == ("5", True)

    page.get_by_text("Choose stocks").click()
    user.settle().page.get_by_role("combobox", name="Sectors").click()
    page.get_by_role("option", name="Financials").click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Apply").filter(visible=True).click(delay=150)  # as long as a finger
    assert all(part in user.settle().page.url for part in ("top=5", "sectors=Financials"))

    top.fill("4")
    user.go("Simulation lab")
    expect(page.get_by_test_id("stSidebar").get_by_text("Top stocks")).to_be_hidden()
    user.go("Data")
    assert (top.input_value(), "top=5" in page.url) == ("4", True)
    page.get_by_role("button", name="Apply").filter(visible=True).click()
    assert "top=4" in user.settle().page.url


def test_streamlits_stop_acts_as_ours_and_edits_outlast_the_work(new_user, server):
    user = new_user(server)
    page = user.page
    top = page.get_by_role("spinbutton", name="Top stocks")
    with server.holding("Choosing lags"):
        page.goto(f"{server.url}/Forecast?top=3&lags=2")
        top.fill("5")
        page.wait_for_timeout(1000)  # nobody edits and stops within a second of the form's appearing
        page.get_by_test_id("stProgress").filter(has_text="Choosing lags").wait_for()
        page.get_by_test_id("stStatusWidget").get_by_role("button", name="Stop").click()
        expect(page.get_by_text("Stopped. Your settings are kept.")).to_be_visible()
    user.settle()
    assert (page.get_by_test_id("stProgress").count(), top.input_value()) == (0, "5")


def test_on_a_phone_the_sidebar_makes_way_for_what_was_chosen(new_user, server):
    user = new_user(server, width=390).open("Data?top=6&lags=1")
    sidebar = user.page.get_by_test_id("stSidebar")
    for choice in (sidebar.get_by_role("link", name="Network"), sidebar.get_by_role("button", name="Apply")):
        user.page.get_by_test_id("stExpandSidebarButton").click()
        choice.filter(visible=True).click()
        expect(sidebar).to_have_attribute("data-collapsed", "true", timeout=20_000)
        expect(user.settle().page.locator("h1")).to_have_text("Network")


def test_replay_table_14_and_run_a_simulation(new_user, server):
    user = new_user(server)
    with server.holding("at lag 3"):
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
    user = (
        new_user(server, width=900, scheme="dark").open("Data?lags=1&top=5").choose("Series", "Log returns")
    )
    user.page.get_by_role("spinbutton", name="Top stocks").fill("12")
    user.press("Apply").go("Network").choose("False alarms", "20%").press("Hubs and sectors", "tab")
    ring = user.charts.filter(has_text="Follows the same way")
    ring.scroll_into_view_if_needed()
    ring.locator(".scatterlayer .point").last.click(force=True)
    expect(user.page.get_by_role("link", name="All about")).to_be_visible()
    link, before = user.settle().page.url, user.text
    assert all(part in link for part in ("series=returns", "top=12", "fdr=0.2", "tab=Hubs", "stock="))

    server.restart()
    assert user.open(link).text == before


def test_every_page_opens_by_a_deep_link(new_user, server):
    user = new_user(server)
    for name in reversed(PAGES):
        path = "" if name == "Overview" else name.replace(" ", "_")
        user.open(f"{path}?top=8&lags=1&replay_lags=1&replicates=2")
        expect(user.page.locator("h1")).to_have_text(name)
        assert user.charts.count() > 0
        links = user.page.get_by_test_id("stSidebar").get_by_role("link").all_inner_texts()
        assert [link.split("\n")[-1] for link in links] == list(PAGES)
