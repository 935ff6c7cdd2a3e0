"""Files that could be misread in silence, made here so that they run everywhere."""

import h5py
import numpy as np
import pytest
import samples
from samples import (
    ANG,
    ANG_GRID,
    CTF,
    DEGREES,
    EULERS,
    HEMATITE,
    NICKEL,
    PHASES,
    X,
    Y,
    ang_rows,
    saved,
    table,
)
from support import close, same

import rotvec
from rotvec._files.text import decoding

MANY = rotvec.random(40, "eu", rng=0, degrees=True).round(3)


@pytest.fixture
def read(tmp_path):
    return lambda name, text, **options: rotvec.read(saved(tmp_path, name, text), **options)


def warns(words):
    return pytest.warns(rotvec.RotvecWarning, match=words)


def test_rows_that_count_phases_from_zero(read, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 100)
    with warns("count from 0"):
        same(read("a.ang", NICKEL + HEMATITE + ang_rows([1, 1, 1, -1, 1, 0])).phase, [2, 2, 2, 0, 2, 1])
    same(read("a.ang", NICKEL + HEMATITE + ang_rows([1, 0, 1, 1, 1, 2])).phase, [1, 0, 1, 1, 1, 2])
    # EMSphInx's own order of lines tells even where its first phase has no points.
    header = (NICKEL + HEMATITE).replace("# Lattice", "# NumberFamilies 0\n# Lattice")
    same(read("a.ang", header + table("", np.c_[EULERS, X, Y, X, X + 1, [1] * 6], " ")).phase, 2)


@pytest.mark.parametrize(
    ("code", "cell", "laue"),
    [
        ("112", "5 6 7 90 90 110", "112/m"),
        ("112", "5 5 7 90 90 90", "4/mmm"),
        ("121", "5 6 7 90 99 90", "2/m"),
        ("121", "5 5 7 90 90 120", "6/m"),
    ],
)
def test_the_cell_tells_a_code_from_a_symbol(read, code, cell, laue):
    assert read("a.ang", samples.ANG_PHASE.format(1, "x", code, cell) + ang_rows()).phases[1].laue == laue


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
def test_a_header_that_contradicts_itself_or_its_rows(read, monkeypatch, name, text, words):
    for size in (decoding.BLOCK_BYTES, 100):
        monkeypatch.setattr(decoding, "BLOCK_BYTES", size)
        with warns(words):
            assert len(read(name, text)) == 6


def test_phase_zero_with_a_turned_placeholder(read):
    phase = np.arange(40) % 2
    for placeholder in ([180, 0, 0], [0, 0, 30], [12.5, 180, 30]):
        text = table("phi1 Phi phi2 phase", np.c_[np.where(phase[:, None], MANY, placeholder), phase], " ")
        same(samples.quietly(read, "a.txt", text).phase, phase)
    with warns("real phase"):
        same(read("a.txt", table("phi1 Phi phi2 phase", np.c_[MANY, phase], " ")).phase, phase + 1)


@pytest.mark.parametrize(
    "others",
    [
        np.arange(40) * 3 + 100,
        np.random.default_rng(0).permutation(40),
        np.c_[np.arange(40) % 8, np.arange(40) // 8] * 0.25,
        np.c_[7:47, np.arange(40) * 0.1, np.zeros(40)],
        np.random.default_rng(0).uniform(0, 90, (40, 2)),
    ],
)
def test_identifiers_and_positions_are_not_angles(read, others):
    with warns("taken from columns"):
        same(read("a.txt", table("", np.c_[others, MANY], " "), rep="eu").rotations, MANY)


def test_two_sets_of_angles_need_a_choice(read):
    with pytest.raises(rotvec.FileFormatError, match="columns="):
        read("a.txt", table("", np.c_[MANY, MANY[::-1]], " "), rep="eu")


def test_a_side_column_with_one_late_word_is_text(read, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 500)
    text = "phi1,Phi,phi2,x,phase,alloy\n" + "100,20,30,1,0,0304\n" * 99
    scan = read("a.csv", text + "100,20,30,1,Ni,316L\n")
    assert (scan.columns["alloy"][-2:].tolist(), scan.phase[-2:].tolist()) == (["0304", "316L"], [0, 1])
    with pytest.raises(rotvec.FileFormatError, match="line 101: '1a' in column 4"):
        read("a.csv", text + "100,20,30,1a,0,304\n")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "gbk") for name in ("奥氏体", "钛", "α-Fe", "Fe 钢")),
        *((name, "shift-jis") for name in ("オーステナイト", "鉄", "αFe")),
        *((name, "cp1251") for name in ("Аустенит", "Fe альфа")),
        ("페라이트", "cp949"),
    ],
)
def test_names_in_other_code_pages(read, name, encoding):
    for file, text in {"a.ang": ANG, "a.ctf": CTF}.items():
        data = text.replace("é", "e").replace("Nickel", name).encode(encoding)
        with warns("encoding="):
            read(file, data)
        assert read(file, data, encoding=encoding).phases[1].name == name
    data = samples.osc(True).replace(b"Titanium\0junk\0\0\0\0", name.encode(encoding).ljust(17, b"\0"))
    assert read("a.osc", data, encoding=encoding).phases[1].name == name


@pytest.mark.parametrize(
    "name",
    [
        "Größe",
        "Åkermanit",
        "solução",
        "Fer à 900°C",
        "µ-phase 5Å²",
        "ÉPIDOTE",
        "l’été “α”"[:5],
        "Pääte – 1½",
        "Žula",
    ],
)
def test_western_names_stay_quiet(read, name):
    assert read("a.ang", ANG.replace("Nickel", name).encode("cp1252")).phases[1].name == name


def test_vpsc_steps_with_remarks_beyond_the_first_block(read, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 200)
    rows = table("", [("", *row, 1, "// fibre 2" * (i % 2)) for i, row in enumerate(DEGREES)], "\t")
    text = "".join(f"TEXTURE AT STRAIN = 0.{n}\n1 1 1\n0 0 0\nB {6 * n}\n" + rows * n for n in (1, 2, 3))
    with warns(r"\['0.1', '0.2', '0.3'\]"):
        same(read("TEX_PH1.OUT", text).rotations, DEGREES)
    for encoding in ("ascii", "utf-16"):
        same(read("a.tex", text.encode(encoding), scan="0.2").rotations, [*DEGREES] * 2)
    with pytest.raises(rotvec.FileFormatError, match="line 49"):
        read("a.tex", text + "1 2\n", scan="0.3")


@pytest.mark.parametrize(
    ("where", "valid", "expected"),
    [
        ("a/b/c/map", [1] * 6, [1] * 6),
        ("a/b/c/map", [1, 1, 0, 1, 1, 2], [1, 1, 0, 1, 1, 0]),
        ("map", [1] * 6, [1] * 6),
        ("map", [1, 1, 1, 1, 0, 2], [0, 0, 0, 0, 1, 0]),
    ],
)
def test_valid_alone_never_unindexes_a_map(tmp_path, where, valid, expected):
    with h5py.File(tmp_path / "a.oh5", "w") as file:
        file.create_group(f"{where}/EBSD/Data").update(
            dict(zip(["Phi1", "Phi", "Phi2"], EULERS.T), Valid=valid)
        )
    same(rotvec.read(tmp_path / "a.oh5").phase, expected)


def test_hdf5_data_that_are_elsewhere_or_nowhere(tmp_path):
    def with_data(**datasets):
        with h5py.File(tmp_path / "a.h5oina", "w") as file:
            data = file.create_group("1/EBSD/Data")
            for name, value in {
                "Euler": EULERS,
                "Patterns": h5py.ExternalLink("gone.h5", "/p"),
                **datasets,
            }.items():
                value(data, name) if callable(value) else data.update({name: value})
        return rotvec.read(tmp_path / "a.h5oina")

    def virtual(group, name):
        layout = h5py.VirtualLayout((6,), "i8")
        layout[:] = h5py.VirtualSource("other.h5", "phase", (6,))
        group.create_virtual_dataset(name, layout)

    def half_written(group, name):
        group.create_dataset(name, (6, 3), "f4", chunks=(3, 3))[:3] = 1

    ways = h5py.ExternalLink("other.h5", "/phase"), virtual
    for way in ways:
        with pytest.raises(rotvec.FileFormatError, match=r"other\.h5, which is missing"):
            with_data(Phase=way)
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["phase"] = PHASES
    for way in ways:
        close(with_data(Phase=way).rotations, samples.with_gaps(EULERS))
    with pytest.raises(rotvec.FileFormatError, match="never written"):
        with_data(Euler=half_written)

    def unknown_filter(group, name):
        data = group.create_dataset(name, (6,), "u1", chunks=(6,), compression=400, allow_unknown_filter=True)
        data.id.write_direct_chunk((0,), bytes(6))

    with pytest.raises(rotvec.FileFormatError, match="plugin 400"):
        with_data(Phase=unknown_filter)
