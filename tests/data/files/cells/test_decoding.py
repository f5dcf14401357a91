import pytest

from varlp.data.files import AmbiguousFile


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    text = "Date;Nestlé;Münchener Rück\r\n2024-01-16;1,5;2,5\r\n"
    assert list(read(text.encode(encoding)).frame) == ["Nestlé", "Münchener Rück"]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Data;Otwarcie;Zamknięcie", "cp1250"),
        ("Дата;Открытие;Закрытие", "cp1251"),
        ("日付;始値;終値", "cp932"),
        ("日期;开盘;收盘", "gbk"),
    ],
)
def test_known_headers_reveal_the_code_page(read, header, encoding):
    assert read(f"{header}\n2024-01-16;1,5;2,5".encode(encoding)).frame.to_numpy().tolist() == [[2.5]]


def test_an_unknown_code_page_is_asked_about(read):
    data = "Date;Газпром\n2024-01-16;1,5".encode("cp1251")
    with pytest.raises(AmbiguousFile, match=r"line 1.*--encoding") as asked:
        read(data)
    assert "cp1251" in asked.value.choices
    assert list(read(data, encoding="cp1251").frame) == ["Газпром"]
    assert list(read(data.decode("cp1251"), encoding="cp1251").frame) == ["Газпром"]
