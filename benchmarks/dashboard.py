"""The app in Chromium: how soon it redraws, and how it holds up under eight users at once (on Linux)."""

import re
import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measuring import print_table
from testbed.driving import Server, User, launch_chromium

USERS, ROUNDS = 8, 3

# Clicks or presses a key, and waits for the script to end, all its charts to be drawn, and one more frame.
_TIMED = """async ([element, key, sign]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const seen = () => [...document.querySelectorAll(sign)].map(found => found.textContent).join();
    const busy = () => !document.querySelector('.trace')
        || document.querySelector('[data-testid=stApp]').dataset.testScriptState !== 'notRunning'
        || document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
        || document.querySelector('[data-testid=stPlotlyChart]:not(:has(.trace))');
    let ran = false;
    new MutationObserver(() => ran = true).observe(
        document.querySelector('[data-testid=stApp]'), {attributeFilter: ['data-test-script-state']});
    const before = seen(), start = performance.now();
    if (key) for (const type of ['keydown', 'keyup'])
        element.dispatchEvent(new KeyboardEvent(type, {key, bubbles: true, cancelable: true}));
    else element.click();
    do await frame(); while (!ran || !seen() || seen() === before || busy());
    await frame();
    return (performance.now() - start) / 1000;
}"""


def _timed(user: Any, control: Any, key: str | None, sign: str) -> float:
    taken = user.page.evaluate(_TIMED, [control.element_handle(), key, sign])
    user.settle()
    return float(taken)


def _redraws(user: Any) -> list[dict[str, str]]:
    pages = ("Portfolio", "Stock", "Data", "Forecast", "Spillovers", "Overview", "Network")
    links = {name: user.page.get_by_test_id("stSidebar").get_by_role("link", name=name) for name in pages}
    user.open()
    rounds = [{name: _timed(user, link, None, "h1") for name, link in links.items()} for _ in range(6)][1:]
    slider = user.page.get_by_role("slider", name="Threshold")
    times = {f"To the {name} page": [each[name] for each in rounds] for name in pages}
    times["A new threshold"] = [
        _timed(user, slider, "ArrowRight", "[data-testid=stMain] p") for _ in range(7)
    ]
    user.go("Portfolio")
    times["A changed weight"] = [
        _timed(user, user.type_holding(0, 1, str(weight)), "Enter", ".st-key-answer")
        for weight in range(5, 20, 3)
    ]
    return [
        {"change": change, "seconds": f"{statistics.median(taken):.2f}"} for change, taken in times.items()
    ]


def _megabytes(server: Any) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def _cores_in_use(server: Any) -> float:
    def ticks() -> int:
        return sum(map(int, Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]))

    before = ticks()
    time.sleep(2)
    return (ticks() - before) / 200


def _findings(users: list[Any]) -> list[str]:
    """What each user reads on the Overview and then, all at once, on the other pages."""
    for user in users:
        user.page.get_by_role("button", name="Export").wait_for()
    texts = [str(user.settle().text) for user in users]
    for name in ("Forecast", "Stock", "Spillovers", "Network"):
        for user in users:
            user.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        for number, user in enumerate(users):
            user.page.get_by_role("heading", name=name, exact=True, level=1).wait_for()
            texts[number] += user.settle().text
    return texts


def _crowd(users: list[Any], tops: list[int]) -> list[str]:
    """Everyone opens the app at once. Every other user starts a long fit, then changes to their own."""
    for number, (user, top) in enumerate(zip(users, tops, strict=True)):
        user.page.goto(f"{user.server.url}/?top={91 - number if number % 2 else top}", wait_until="commit")
    for user, top in list(zip(users, tops, strict=True))[1::2]:
        user.page.get_by_role("spinbutton", name="Top stocks").fill(str(top))
        user.page.get_by_role("button", name="Apply").last.click()
    for user, top in zip(users, tops, strict=True):
        user.page.wait_for_url(f"**/?top={top}")
    return _findings(users)


def _load(browser: Any, folder: str) -> None:
    rounds = [[20 + 7 * round_ + number % 7 for number in range(USERS)] for round_ in range(ROUNDS)]
    with Server(folder) as server:
        users, seen, memory = [User(browser, server) for _ in range(USERS)], [], []
        for tops in rounds:
            seen.append(_crowd(users, tops))
            memory.append(f"{_megabytes(server):.0f}")
        users[0].page.goto(f"{server.url}/Paper_replay")
        users[0].page.get_by_role("columnheader", name="Lag 2").wait_for()
        busy = _cores_in_use(server)
        for user in users:
            user.context.close()
        time.sleep(1)
        idle = _cores_in_use(server)
    shutil.rmtree(Path(folder, "dashboard"))  # the stored results, which would make the two agree
    with Server(folder) as server:
        alone = User(browser, server)
        same = sum(
            _findings([alone.open(f"?top={top}")]) == [text]
            for top, text in zip(rounds[0], seen[0], strict=True)
        )
    print(
        f"{same} of {USERS} users at once saw what one alone sees; tracebacks: "
        f"{server.log.count('Traceback')}."
    )
    print(f"The server's megabytes after each round of new settings: {', '.join(memory)}.")
    print(f"Cores in use during a replay: {busy:.2f}; a second after its tab closed: {idle:.2f}.")


def run() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch_chromium(playwright)
        with Server(folder) as server:
            print_table(_redraws(user := User(browser, server)))
            user.context.close()
        _load(browser, folder)
