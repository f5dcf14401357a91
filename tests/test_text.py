"""Users' text stays text in exported tables."""

import csv
import io

import pandas as pd
import pytest

from varlp.text import for_excel, from_spreadsheet, to_csv


def table(name):
    return to_csv(pd.DataFrame({"lag": [1], name: [0.5], "stock": [name]}))


@pytest.mark.parametrize("name", ["x;=2+2", "x\t@SUM(A1)", "A; B", "A;-B"])
def test_a_name_with_another_separator_is_quoted_and_unchanged(name):
    assert table(name).count(f'"{name}"') == 2
    assert pd.read_csv(io.StringIO(table(name))).to_dict("list") == {"lag": [1], name: [0.5], "stock": [name]}


@pytest.mark.parametrize(
    "name", ["=2+2", "x;=2+2;", "x\t+2+2\ty", "x; =2+2&", 'x;"=2+2"', "x\n=2+2\n", "=1;@A1;", "x;=a|'b'!c"]
)
def test_a_formula_that_quotes_would_not_disarm_is_marked_as_text(name):
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(table(name)), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+@"))]
    assert from_spreadsheet(pd.read_csv(io.StringIO(table(name)))["stock"][0]) == name


def test_an_ordinary_table_has_no_quotes_and_an_apostrophe_of_its_own_stays():
    assert table("AAPL") == "lag,AAPL,stock\n1,0.5,AAPL\n"
    assert from_spreadsheet("'t Hof;'s") == "'t Hof;'s"


def test_a_download_has_a_byte_order_mark_where_excel_needs_one():
    assert for_excel(table("Nestlé")).encode() == table("Nestlé").encode("utf-8-sig")
    assert for_excel(table("AAPL")) == table("AAPL")
