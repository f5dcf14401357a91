import pytest

from varlp.data.files import AmbiguousFile


def by_class(*rows):
    lines = (f"2024-01-{day},{row}.{day}" for day in (16, 17) for row in rows)
    return "\n".join(["date,symbol,series,close", *lines])


@pytest.mark.parametrize(("main", "other"), [("EQ", "N2"), ("TQBR", "SMAL"), ("1", "7")])
def test_a_stock_with_several_classes_keeps_the_main_one(read, said, main, other):
    prices = read(by_class(f"A,{other},30", f"A,{main},800", f"B,{main},140", "C,9,5"))
    assert prices.frame.to_dict("list") == {"A": [800.16, 800.17], "B": [140.16, 140.17], "C": [5.16, 5.17]}
    assert f'"{main}" came first; left out: "{other}"' in said(prices)


def test_a_gap_in_the_main_class_is_not_filled_from_another(read):
    text = by_class("A,EQ,800", "A,N2,30", "B,EQ,140") + "\n2024-01-18,A,N2,30\n2024-01-18,B,EQ,141"
    assert read(text).frame["A"].min() > 800


def test_classes_that_all_stocks_have_are_asked_about(read, said):
    text = by_class("A,NSE,800", "A,BSE,801", "B,NSE,140", "B,BSE,141")
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert asked.value.choices == ("NSE", "BSE")
    prices = read(text, price_column="BSE")
    assert prices.frame.iloc[0].tolist() == [801.16, 141.16]
    assert "no effect" not in said(prices)
