import pytest

from varlp.data.files import read_prices
from varlp.data.files.opening import SizeBudget
from varlp.errors import VarlpError


def test_paths_and_open_files_are_read_whole(tmp_path):
    path = tmp_path / "KO.csv"
    path.write_text("Date,Close\n2024-01-16,60.5\n")
    with path.open("rb") as file:
        file.read()
        for given in (path, str(path), file, file):
            assert read_prices(given).frame["KO"].tolist() == [60.5]


def test_arguments_that_are_not_files(tmp_path):
    cases = {
        (): "No file",
        (tmp_path,): "folder",
        (tmp_path / "x.csv",): "does not exist",
        (3,): "not a file",
    }
    for files, message in cases.items():
        with pytest.raises(VarlpError, match=message):
            read_prices(*files)


def test_a_file_over_200_mb_is_refused_unread(tmp_path, monkeypatch):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    monkeypatch.delattr(SizeBudget, "read")
    with pytest.raises(VarlpError, match=r"large\.csv passes the limit of 200 MB"):
        read_prices(path)
