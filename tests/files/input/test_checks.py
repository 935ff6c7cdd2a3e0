"""Warnings about files that contradict themselves."""

import re

import pytest
from samples import ANG, ANG_GRID, CTF, NICKEL, ang_rows, saved
from support import warns

import rotvec
from rotvec._files.text import decoding


@pytest.mark.parametrize("block_bytes", [37, 150, decoding.BLOCK_BYTES])
@pytest.mark.parametrize(
    ("order", "repeats"), [("012345", 0), ("531024", 0), ("012335", 1), ("012340", 1), ("012012", 3)]
)
def test_repeated_positions_are_counted_across_blocks(
    tmp_path, monkeypatch, recwarn, order, repeats, block_bytes
):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    lines = CTF.splitlines(keepends=True)
    rotvec.read(saved(tmp_path, "a.ctf", "".join(lines[:-6] + [lines[int(i) - 6] for i in order])))
    found = [re.search(r"(\d+) points repeat", str(each.message))[1] for each in recwarn]
    assert found == ([str(repeats)] if repeats else [])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.ang", ANG.replace(" 32", " 42"), "4/mmm, which its cell"),
        ("a.ctf", CTF.replace("3.52;3.52;3.52", "3.52;3.52;4"), "m-3m, which its cell"),
        ("a.ang", NICKEL + ang_rows([1, 1, 3, 1, 1, 1]), r"\[3\], which the header does not declare"),
        (
            "a.ang",
            NICKEL + ANG_GRID + ang_rows().replace(" 1.00000      0.50000", " 0.00000      0.00000"),
            "1 points repeat",
        ),
    ],
)
def test_a_header_that_contradicts_itself_or_its_rows(read_saved, monkeypatch, name, text, words):
    for size in (decoding.BLOCK_BYTES, 100):
        monkeypatch.setattr(decoding, "BLOCK_BYTES", size)
        with warns(words):
            assert len(read_saved(name, text)) == 6
