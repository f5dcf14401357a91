import uuid
from datetime import date

import pytest

from varlp import Settings
from varlp.ui.state import jobs, result_store, view
from varlp.ui.state.browser_store import store_folder
from varlp.ui.state.result_store import has_results, load, save

KEY = ("job", Settings(top=5), date(2020, 3, 31), None, 0.5)


def stored(key=KEY):
    try:
        return load(key, [store_folder()])
    except KeyError:
        return None


def test_a_result_is_found_only_under_the_same_key_and_code(monkeypatch):
    assert not has_results()
    save(KEY, [1, 2], store_folder())
    assert (stored(), has_results()) == ([1, 2], True)
    assert stored(("job", Settings(top=6), *KEY[2:])) is None
    monkeypatch.setattr(result_store, "_code_version", lambda: "other")
    assert (stored(), has_results()) == (None, False)


@pytest.mark.parametrize(
    "damage", [lambda content: content[:-3], lambda content: content.replace(b"123", b"124")]
)
def test_a_damaged_result_is_not_used(damage):
    save(KEY, "123", store_folder())
    (path,) = store_folder().glob("results/*")
    path.write_bytes(damage(path.read_bytes()))
    assert stored() is None


def test_a_key_with_no_lasting_text_is_not_stored():
    save(("job", uuid.uuid4()), 1, store_folder())
    assert not has_results()


def test_the_results_stay_within_their_limit(monkeypatch):
    monkeypatch.setattr(result_store, "BYTES_IN_ALL", 5_000)
    for number in range(9):
        save(("job", number), bytes(1_000), store_folder())
    save(KEY, bytes(2_000), store_folder())
    assert (len(list(store_folder().glob("results/*"))), stored()) == (4, None)


def test_after_a_restart_a_page_fits_nothing_again(visit, small_sample, forgetful, monkeypatch):
    monkeypatch.setattr(jobs, "WORTH_STORING_SECONDS", 0)
    before = visit("Forecast", top=3, lags=1)
    forgetful()
    monkeypatch.setattr(view, "analyze", None)
    assert visit("Forecast", top=3, lags=1).markdown.values == before.markdown.values
