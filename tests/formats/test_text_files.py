"""Text as people save it, and each quirk of .ang, .ctf and VPSC."""

import re

import numpy as np
import pytest
import samples
from samples import (
    ANG,
    ANG_GRID,
    CSV,
    CTF,
    CTF_HEADER,
    DEGREES,
    EULERS,
    HEMATITE,
    NICKEL,
    PHASES,
    VPSC,
    ang_rows,
    saved,
)
from support import close, same

import rotvec
from rotvec._files.text import decoding

CLEAN = {"a.ang": ANG, "a.ctf": CTF, "a.csv": CSV, "a.tex": VPSC}


def in_rows(change):
    return lambda text: re.sub(r"(?m)^[ \d][-\d., \t]*$", lambda row: change(row[0]), text)


SAVED_AS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]
    },
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 9).replace("0\n", "0\r"),
    "no last line end": str.rstrip,
    "Ctrl-Z": lambda text: text + "\x1a",
    "blank lines": lambda text: text.replace("\n", "\n \n") + "\n\n",
    "decimal commas": lambda text: re.sub(
        r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";") if text is CSV else text
    ),
    "semicolons": in_rows(lambda row: re.sub(r"[ \t,]+", ";", row.strip())),
    "exponents": in_rows(lambda row: re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.18E}", row)),
    "trailing separators": in_rows(lambda row: row + re.search(r"[ \t,]", row)[0] * 2),
    "quotes": in_rows(lambda row: re.sub(r"[-\d.]+", r'"\g<0>"', row)),
}


@pytest.mark.parametrize("block_bytes", [37, decoding.BLOCK_BYTES])
@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("name", CLEAN)
def test_any_way_of_saving_gives_the_clean_result(tmp_path, monkeypatch, name, way, block_bytes):
    clean = rotvec.read(saved(tmp_path, name, CLEAN[name]))
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    scan = rotvec.read(saved(tmp_path, f"OTHER-{name.upper()}", SAVED_AS[way](CLEAN[name])))
    samples.assert_same_points(scan, clean)
    assert scan.phases == clean.phases


def test_a_ctf_from_a_spreadsheet(tmp_path):
    text = re.sub(r"[\d.]+;[\d.]+;[\d.]+", r'"\g<0>"', CTF).replace("\t", ";").replace("\n", ";;\n")
    scan, clean = rotvec.read(saved(tmp_path, "b.ctf", text)), rotvec.read(saved(tmp_path, "a.ctf", CTF))
    samples.assert_same_points(scan, clean)
    assert scan.phases == clean.phases


@pytest.mark.parametrize(
    ("name", "angles", "frame"), [("a.ang", EULERS, "x||a"), ("a.ctf", DEGREES, "x||a*")]
)
def test_the_clean_files(tmp_path, name, angles, frame):
    scan = rotvec.read(saved(tmp_path, name, CLEAN[name]))
    close(scan.rotations, samples.with_gaps(angles), 1e-13)
    same([scan.phase, scan.x, scan.y], [PHASES, samples.X, samples.Y])
    assert scan.grid == rotvec.Grid("square", (2, 3), (0.5, 0.5), (0, 0))
    hematite = scan.phases[2]
    assert (hematite.name, hematite.laue, hematite.lattice.c, hematite.frame) == (
        "Fe2 O3 (hématite)",
        "-3m",
        13.772,
        frame,
    )
    samples.assert_same_points(rotvec.read(saved(tmp_path, "renamed.txt", CLEAN[name])), scan)


@pytest.mark.parametrize("block_bytes", [37, decoding.BLOCK_BYTES])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("row", [-6, -3, -1])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda line: line[:9], "expected|missing"),
        (lambda line: line + line, "expected"),
        (lambda line: "garbage", "expected"),
        (lambda line: re.sub(r"\d\.\d+", "1.2.3", line, count=1), "'\\d*1.2.3' in column . is not a number"),
    ],
)
@pytest.mark.parametrize("name", CLEAN)
def test_a_broken_row_names_its_file_and_line(
    tmp_path, monkeypatch, name, damage, cause, row, ending, block_bytes
):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    lines = CLEAN[name].splitlines()
    lines[row] = damage(lines[row])
    with pytest.raises(rotvec.FileFormatError, match=rf"{name}, line {len(lines) + row + 1}: ({cause})"):
        rotvec.read(saved(tmp_path, name, ending.join(lines) + ending))


@pytest.mark.parametrize("cut", range(2, 60, 3))
def test_a_file_cut_off_in_its_last_line(tmp_path, cut):
    with pytest.raises(rotvec.FileFormatError, match=rf"line {ANG.count(chr(10))}: .*cut off"):
        rotvec.read(saved(tmp_path, "a.ang", ANG[:-cut].rstrip()))


@pytest.mark.parametrize("count", [1, 7, 10**15])
@pytest.mark.parametrize(("name", "key"), [("a.ang", "NROWS: "), ("a.ctf", "YCells\t"), ("a.tex", "B   ")])
def test_wrong_counts_give_a_warning_and_every_row(tmp_path, name, key, count):
    with pytest.warns(rotvec.RotvecWarning, match="declares .* but there are 6"):
        assert len(rotvec.read(saved(tmp_path, name, re.sub(rf"{key}\d", f"{key}{count}", CLEAN[name])))) == 6


def test_limits_on_lines_and_columns(tmp_path):
    for length in (decoding.LONGEST_LINE, 5 * decoding.LONGEST_LINE):
        with pytest.raises(rotvec.FileFormatError, match="line 8: the line is longer"):
            rotvec.read(saved(tmp_path, "a.csv", CSV + "1,2,3,4,5," + "0" * length + "\n"))
    with pytest.raises(rotvec.FileFormatError, match="1001 columns; the limit is 1000"):
        rotvec.read(saved(tmp_path, "a.csv", "1," * 1000 + "1\n"), rep="eu")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ang", "", "empty"),
        ("a.ang", "Dear colleague\n", "neither"),
        ("a.ctf", "Channel Text File\n", "no line of column names"),
        ("a.csv", b"PK\x03\x04", "workbook"),
        ("a.csv", bytes(range(256)), "not a text file"),
        ("a.xyz", "1 2 3\n", r"unknown format.*\.ang"),
        ("a.ang", ANG.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_files_that_are_no_maps(tmp_path, name, content, message):
    with pytest.raises(rotvec.FileFormatError, match=message):
        rotvec.read(saved(tmp_path, name, content))


@pytest.mark.parametrize("name", CLEAN)
def test_a_header_without_rows_is_an_empty_scan(tmp_path, name):
    scan = samples.quietly(rotvec.read, saved(tmp_path, name, "\n".join(CLEAN[name].splitlines()[:-6])))
    assert scan.to("om").shape == (0, 3, 3)


def read_ang(folder, text, **options):
    return rotvec.read(saved(folder, "a.ang", text), **options)


def test_each_mark_of_an_unindexed_point(tmp_path):
    eulers = np.array([[12.56637] * 3, [0, 12.56637, 12.56637], [4] * 3, [1] * 3, [1] * 3, [0] * 3])
    text = NICKEL + ang_rows([0, 0, 0, -1, "1.0000", 0], eulers, [0, 0, -2, 0, 90, 0])
    with pytest.warns(rotvec.RotvecWarning, match="1 points have zero angles"):
        same(read_ang(tmp_path, text).phase, [0, 0, 0, 0, 1, 1])


def test_ways_to_declare_phases(tmp_path):
    unnumbered = re.sub(r"# Phase \d\n", "# Phase index: 0 for single phase\n", NICKEL + HEMATITE)
    from_zero = NICKEL.replace("Phase 1", "Phase 0") + HEMATITE.replace("Phase 2", "Phase 1")
    by_name = ["Nickel", "Fe2 O3 (hématite)"] * 3
    for header, written in [(unnumbered, [1, 2] * 3), (from_zero, [0, 1] * 3), (HEMATITE + NICKEL, by_name)]:
        scan = read_ang(tmp_path, header + ang_rows(written))
        same(scan.phase, [1, 2] * 3)
        assert [phase.laue for phase in scan.phases.values()] == ["m-3m", "-3m"]
    assert read_ang(tmp_path, NICKEL.replace("Nickel", "Phase 22") + ang_rows()).phases[1].name == "Phase 22"


@pytest.mark.parametrize(
    ("code", "laue"),
    [("m-3m", "m-3m"), ("62", "6/mmm"), ("20", "2/m"), ("2", "112/m"), ("119", "-3m"), ("99", None)],
)
def test_symmetry_codes(tmp_path, code, laue):
    header = HEMATITE.replace("Phase 2", "Phase 1").replace(" 32", " 43") if code == "62" else NICKEL
    assert read_ang(tmp_path, header.replace(" 43", f" {code}") + ang_rows()).phases[1].laue == laue


@pytest.mark.parametrize("count", [6, 7, 8, 9, 14, 27])
def test_every_version_of_the_columns(tmp_path, count):
    rows = [[*line.split(), *["1" * 30] * 17][:count] for line in ang_rows().splitlines()]
    scan = read_ang(tmp_path, NICKEL + samples.table("", rows, " "))
    same(scan.x, samples.X / (10 if count == 6 else 1))
    assert len(scan.columns) == count - 5 - (count > 7)
    assert count < 14 or scan.columns["column 14"][0] == float("1" * 30)


def test_other_writers_columns(tmp_path):
    rows = [[*line.split()[:7], 0.37, phase] for line, phase in zip(ang_rows().splitlines(), PHASES)]
    same(read_ang(tmp_path, HEMATITE + NICKEL + samples.table("", rows, " ")).phase, PHASES)
    named = NICKEL + "# Column names: phi1, Phi, phi2, x, y, iq, ci, phase_id, signal, fit, grain\n"
    assert list(read_ang(tmp_path, named + ang_rows().replace("\n", " 7\n")).columns)[-1] == "grain"
    astar = read_ang(
        tmp_path, "# File created from ACOM RES results\n" + NICKEL + "# GRID: SqrGrid#\n" + ang_rows()
    )
    assert (astar.length_unit, list(astar.columns)[1]) == ("nm", "Reliability")


def test_an_ang_in_degrees(tmp_path):
    with pytest.warns(rotvec.RotvecWarning, match="read as degrees"):
        close(
            read_ang(tmp_path, NICKEL + ANG_GRID + ang_rows(eulers=DEGREES)).to("eu", degrees=True),
            DEGREES,
            1e-12,
        )


def test_three_dimensional_ctf(tmp_path):
    header = CTF_HEADER.replace("Y\tBands", "Y\tZ\tBands")
    volume = header.replace("XStep", "ZCells\t1\nXStep")
    for angles in (EULERS, DEGREES):
        scan = rotvec.read(
            saved(tmp_path, "a.ctf", volume + samples.ctf_rows(angles).replace("\t8\t", "\t2.5\t8\t"))
        )
        assert scan.degrees == (angles is DEGREES)
        same(scan.z, 2.5)
    for text in (
        header + samples.ctf_rows(),
        volume + samples.ctf_rows(),
        header + samples.ctf_rows().replace("\t8\t", "\t\t8\t"),
    ):
        scan = rotvec.read(saved(tmp_path, "a.ctf", text))
        close(scan.rotations, samples.with_gaps(DEGREES), 1e-13)
        assert scan.z is None


def test_ctf_with_fewer_or_more_values_than_names(tmp_path):
    fewer = rotvec.read(saved(tmp_path, "a.ctf", CTF.replace("\t159\t145", "")))
    more = rotvec.read(saved(tmp_path, "a.ctf", CTF.replace("\t145", "\t145\t7")))
    assert (list(fewer.columns)[-1], list(more.columns)[-1]) == ("MAD", "column 12")


def test_a_flat_ctf_in_radians_is_pointed_out(tmp_path):
    path = saved(tmp_path, "a.ctf", samples.picked(CTF_HEADER, 12) + samples.ctf_rows(EULERS) * 2)
    with pytest.warns(rotvec.RotvecWarning, match="look like radians.*degrees=False"):
        assert rotvec.read(path).degrees
    with pytest.warns(rotvec.RotvecWarning, match="as asked"):
        assert not rotvec.read(path, degrees=False).degrees


@pytest.mark.parametrize(("letter", "rep"), [("B", "eu"), ("K", "kocks"), ("r", "roe")])
def test_vpsc_conventions(tmp_path, letter, rep):
    scan = rotvec.read(saved(tmp_path, "TEX_PH1.OUT", VPSC.replace("B ", f"{letter} ")))
    same(scan.to("om"), rotvec.convert(DEGREES, rep, "om", degrees=True))
    same(scan.columns["weight"], 0.25)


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
    assert found == [str(repeats)] * bool(repeats)
