"""The list of members, bundled or the user's own."""

import pytest

from varlp import VarlpError, download_prices
from varlp.data.universe import sp100_members


@pytest.fixture
def own_list(tmp_path, monkeypatch):
    monkeypatch.setenv("VARLP_UNIVERSE", str(tmp_path / "members.csv"))
    return tmp_path / "members.csv"


def test_the_bundled_list_is_complete():
    members = sp100_members()
    assert len(members) == 101  # Alphabet has two classes
    assert members["sector"].nunique() == 11
    assert (members != "").all(axis=None)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_list_saved_by_a_spreadsheet_replaces_it(own_list, separator):
    text = "Ticker, Name,SECTOR\n na ,Nano,Technology\nNA,Again,Energy\n,,\nsap.de,SAP\n"
    own_list.write_text(text.replace(",", separator), encoding="utf-8-sig")
    assert sp100_members().to_dict("index") == {
        "NA": {"name": "Nano", "sector": "Technology"},
        "SAP.DE": {"name": "SAP", "sector": ""},
    }


def test_a_separator_at_the_end_of_each_row_shifts_no_column(own_list):
    own_list.write_text("ticker,name,sector\nXOM,Exxon,Energy,\n")
    assert sp100_members().to_dict("index") == {"XOM": {"name": "Exxon", "sector": "Energy"}}


def test_a_download_follows_the_users_list(own_list, yahoo):
    own_list.write_text("ticker,name,sector\nSAP.DE,SAP,Software\n")
    assert download_prices(None, "2024-03-04", "2024-03-08").sectors == {"SAP.DE": "Software"}


@pytest.mark.parametrize("content", [None, b"", b"ticker\nAAPL\n", b"\xff\xfe\x00"])
def test_an_unusable_list_is_refused_with_the_fix(own_list, content):
    if content is not None:
        own_list.write_bytes(content)
    with pytest.raises(VarlpError, match="set VARLP_UNIVERSE"):
        sp100_members()
