"""The compiled tokenizers and printer against Python's float, and every reader on damaged bytes."""

import os
import subprocess
import sys
import warnings
from fractions import Fraction

import numpy as np
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from support import same

import rotvec
from rotvec._files.text import printer, regular, rows, tokenizer

RNG = np.random.default_rng(0)
ANY_BITS = RNG.integers(0, 2**64, 200_000, np.uint64).view(np.float64)
EDGES = [
    0.0,
    -0.0,
    np.inf,
    -np.inf,
    5e-324,
    1e16,
    1e22,
    1e23,
    9007199254740993,
    1e-5,
    9.999999e-6,
    1.7976931348623157e308,
]
DOUBLES = np.concatenate(
    [
        ANY_BITS[np.isfinite(ANY_BITS)],
        RNG.normal(size=50_000),
        EDGES,
        2.0 ** np.arange(-1074, 1024),
        10.0 ** np.arange(-300, 300),
        *(
            RNG.uniform(-1, 1, 2000).round(digits) * 10.0**power
            for digits in range(1, 16)
            for power in (0, 3, 9)
        ),
    ]
)


def significant(text):
    return text.partition("e")[0].replace("-", "").replace(".", "").strip("0")


def test_the_printer_gives_the_digits_of_repr():
    printed = bytes(printer.lines([DOUBLES], ",")).decode().split()
    same(np.array(list(map(float, printed))).view(np.int64), DOUBLES.view(np.int64))
    assert list(map(significant, printed)) == [significant(repr(x)) for x in DOUBLES.tolist()]
    assert (
        bytes(printer.lines([np.array([np.nan, 1.5]), np.array([2**63 - 1, 0])], " "))
        == b"nan 9223372036854775807\n1.5 0\n"
    )


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(
    "spelling", ["{!r}", "{:.18e}", "{:.25E}", "{:+.5f}", "{:.3f}", "{:.12f}", "{:.0f}.", "{:018.2f}", "ties"]
)
def test_numbers_equal_pythons_float(tmp_path, monkeypatch, spelling, quick):
    monkeypatch.setattr(rows, "_LEAST_REGULAR_BYTES", 64 if quick else 2**40)
    if spelling == "ties":  # halfway between two doubles, and a unit of the last digit either side
        middles = [
            (Fraction(x) + Fraction(np.nextafter(x, np.inf))) * 500 for x in 2 ** RNG.uniform(50, 53, 5000)
        ]
        cells = [f"{int(middle) + step}e-3" for middle in middles for step in (-1, 0, 1)]
    else:
        chosen = DOUBLES[np.abs(DOUBLES) < (1e18 if "f" in spelling else np.inf)]
        cells = list(map(spelling.format, chosen[np.argsort(np.abs(chosen))][::3].tolist()))
    path = samples.saved(
        tmp_path, "a.txt", "q0 q1 q2 q3 value\n" + "".join(f"1 0 0 0 {cell}\n" for cell in cells)
    )
    same(rotvec.read(path).columns["value"].view(np.int64), np.array(list(map(float, cells))).view(np.int64))


@pytest.mark.parametrize("width", [5, 130, 1000])
def test_wide_tables_over_many_batches(tmp_path, monkeypatch, width):
    monkeypatch.setattr(rows, "_LEAST_REGULAR_BYTES", 64)
    monkeypatch.setattr(tokenizer, "parse", None)  # the quick tokenizer must not give up
    table = (RNG.normal(size=(60_000 // width, width)) * 10.0 ** RNG.integers(0, 7, width)).round(4)
    header = "q0,q1,q2,q3," + ",".join(f"c{i}" for i in range(4, width))
    scan = rotvec.read(samples.saved(tmp_path, "a.csv", samples.table(header, table)))
    same(np.column_stack([scan.rotations, *scan.columns.values()]), table)


CELLS = st.one_of(
    st.from_regex(r"-?[0-9]{0,9}\.?[0-9]{0,9}", fullmatch=True),
    st.text("0123456789.,-+e", min_size=1, max_size=18),
    st.sampled_from(["1", "nan", "#", '"1"', "é", " ", "\t", "\n", "\r", "\0"]),
)


@settings(max_examples=600)
@given(
    st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=4),
    st.sampled_from(" \t,;"),
    st.sampled_from(["\n", "\r\n", "\r", " \n"]),
    st.sampled_from([b"..", b",,", b".,"]),
    st.integers(0, 40),
)
def test_the_quick_tokenizer_agrees_or_gives_up(lines, delimiter, ending, marks, padding):
    lines = [("12", "3")] * padding + lines + [("45", "6")] * (40 - padding) + lines
    text = "".join(delimiter.join(line) + ending for line in lines).rstrip("\n") + "\n"

    def arguments():
        outputs = np.zeros((2, 99)), np.zeros((2, 99), bool), np.zeros(99, np.int32)
        return np.frombuffer(text.encode(), np.uint8), (ord(delimiter), *marks, 0), *outputs

    quick, general = arguments(), arguments()
    count, _ = regular.parse(*quick, *regular.workspace())
    if count >= 0:
        assert tokenizer.parse(*general) == (count, 0)
        same(quick[2], general[2])
        same(quick[3], general[3])


ORIGINALS = {
    "a.ang": samples.ANG.encode(),
    "a.ctf": samples.CTF.encode(),
    "a.csv": samples.CSV.encode(),
    "a.tsv": samples.CSV.replace(",", "\t").encode("utf-16"),
    "a.tex": samples.VPSC.encode(),
    "a.cpr": samples.CPR.encode(),
    "a.crc": samples.CRC,
    "a.osc": samples.osc(newer=True),
    "b.osc": samples.osc(newer=False),
}
PIECES = st.one_of(
    st.binary(max_size=4),
    st.sampled_from([*(bytes([c]) for c in b'\n\r\t ",;#-.e\0'), b"9" * 30, b"nan", b"1e999"]),
)


@pytest.mark.parametrize("name", ORIGINALS)
@settings(max_examples=250)
@given(
    st.lists(st.tuples(st.integers(0, 3000), st.integers(0, 9), PIECES), max_size=4),
    st.none() | st.integers(0, 3000),
)
def test_damaged_bytes_give_a_scan_or_a_clear_error(tmp_path, monkeypatch, name, edits, cut):
    monkeypatch.setattr(rows, "_LEAST_REGULAR_BYTES", 64)
    data = bytearray(ORIGINALS[name])
    for place, removed, piece in edits:
        start = len(data) - place % (len(data) + 1)
        data[start : start + removed] = piece
    for other in ("a.cpr", "a.crc"):
        samples.saved(tmp_path, other, ORIGINALS[other])
    path = samples.saved(tmp_path, name, bytes(data if cut is None else data[: cut % (len(data) + 1)]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            scan = rotvec.read(path)
        except rotvec.FileFormatError as error:
            assert str(tmp_path) in str(error)
        else:
            assert len(scan.to("qu", invalid="nan")) == len(scan.phase) == len(scan)
            assert scan.grid is None or scan.grid.shape


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" in os.environ, reason="this is that run")
def test_all_of_the_above_with_bounds_checks():
    command = [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", __file__]
    result = subprocess.run(
        command, env={**os.environ, "NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True, timeout=500
    )
    assert result.returncode == 0, result.stdout


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" not in os.environ, reason="runs within the test above")
def test_the_bounds_checks_are_on():
    with pytest.raises(IndexError):
        tokenizer.parse(
            np.frombuffer(b"1", np.uint8),
            (32, 46, 46, 0),
            np.zeros((1, 2)),
            np.zeros((1, 2), bool),
            np.zeros(2, np.int32),
        )
