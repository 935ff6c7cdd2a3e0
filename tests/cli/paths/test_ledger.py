"""The record of which input made each output."""

import shutil

import pytest

from rotvec._cli.paths.ledger import Ledger, Origin

ORIGIN = Origin("somewhere/a.ang", "digest")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "cache"))
    return tmp_path / "cache" / "rotvec" / "outputs"


def make(output):
    with Ledger().recording({output: ORIGIN}):
        output.write_text("made")


def test_a_line_that_was_cut_off_spoils_no_other(tmp_path, cache):
    make(tmp_path / "a.h5")
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes() + b'\n["made", "c.h')
    make(tmp_path / "b.h5")
    assert [Ledger().origin_of(tmp_path / name) for name in ("a.h5", "b.h5")] == [ORIGIN, ORIGIN]


def test_a_file_is_known_in_any_letter_case_that_names_it(tmp_path, cache):
    make(tmp_path / "One.h5")
    if not (tmp_path / "ONE.h5").exists():  # a link stands in for a file system that ignores case
        (tmp_path / "ONE.h5").hardlink_to(tmp_path / "One.h5")
        shutil.copy2(tmp_path / "One.h5", tmp_path / "one.h5")
        assert Ledger().origin_of(tmp_path / "one.h5") is None
    assert Ledger().origin_of(tmp_path / "ONE.h5") == ORIGIN


def test_outdated_lines_are_dropped(tmp_path, cache):
    make(tmp_path / "a.h5")
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes() * 1000)
    for _ in range(2):
        assert Ledger().origin_of(tmp_path / "a.h5") == ORIGIN
    assert file.read_bytes().count(b"\n") == 1
