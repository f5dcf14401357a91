"""Which folder holds the cache, and writes that are whole or not at all."""

from pathlib import Path

import pytest
from platformdirs import user_cache_path

from varlp.data import folders
from varlp.data.folders import cache_folder, remove_drafts, write_atomically


def test_the_argument_wins_over_the_environment(cache_dir, tmp_path):
    assert cache_folder() == cache_dir
    assert cache_folder(str(tmp_path / "new")) == tmp_path / "new"
    assert not (tmp_path / "new").exists()
    assert cache_folder("~/prices") == Path.home() / "prices"


def test_a_checkout_uses_data_cache_from_any_working_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("VARLP_CACHE_DIR", "")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(folders, "_ROOT", tmp_path / "checkout")
    (tmp_path / "checkout").mkdir()
    for name in ("pyproject.toml", "app.py"):
        (tmp_path / "checkout" / name).touch()
    assert cache_folder() == tmp_path / "checkout" / "data_cache"


def test_an_installed_package_uses_the_users_cache(monkeypatch, tmp_path):
    monkeypatch.delenv("VARLP_CACHE_DIR")
    monkeypatch.setattr(folders, "_ROOT", tmp_path)
    (tmp_path / "pyproject.toml").touch()  # other packages leave one in site-packages
    assert cache_folder() == user_cache_path("varlp", appauthor=False)


def test_a_write_replaces_the_file_and_leaves_nothing_else(tmp_path):
    for data in (b"the first", b"second"):
        write_atomically(tmp_path / "file", data)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"file": b"second"}


def test_an_interrupted_write_changes_nothing(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    write_atomically(tmp_path / "file", b"old")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "file", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"file": b"old"}


def test_only_the_files_own_drafts_are_removed(tmp_path):
    for name in ("[ab]", ".[ab].1234.tmp", ".a.1234.tmp"):
        (tmp_path / name).touch()
    remove_drafts(tmp_path / "[ab]")
    assert {path.name for path in tmp_path.iterdir()} == {"[ab]", ".a.1234.tmp"}
