"""Plain tables and .npy: names, units and phases."""

import numpy as np
import pytest
from samples import CSV, DEGREES, EULERS, PHASES, X, Y, saved, table
from support import same

import rotvec
from rotvec._files.text import decoding

QUATERNIONS = rotvec.eu2qu(EULERS)


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: rotvec.read(saved(tmp_path, "a.txt", text), **options)


@pytest.mark.parametrize("preamble", ["", "Sample 12, 2024\n\n3 scans; 1.5 2.5 3.5\n"])
@pytest.mark.parametrize(
    ("header", "delimiter"),
    [
        ("phi1,Phi,phi2", ","),
        ("# phi1 PHI phi2", " "),
        ("# phi1,Phi,phi2", " "),
        ("Euler1\tEuler2\tEuler3\t", "\t"),
        ('"Mean E1";"Mean E2";"Mean E3"', ";"),
        ("Mean E1   Mean E2   Mean E3", " "),
        ("φ1 (°) | Φ (°) | φ2 (°)", "|"),
        ("EulerAngles_0,EulerAngles_1,EulerAngles_2", ", "),
    ],
)
def test_the_usual_names_below_any_preamble(read, preamble, header, delimiter):
    scan = read(preamble + table(header, DEGREES, delimiter))
    assert (scan.rep, scan.degrees) == ("eu", True)
    same(scan.rotations, DEGREES)


def test_columns_are_found_by_name_in_any_order(read):
    same(read(table("note,phi2,Phi,phi1", [("a b", *row[::-1]) for row in DEGREES])).rotations, DEGREES)
    same(read(table("qx,qy,qz,qw", QUATERNIONS[:, [1, 2, 3, 0]])).rotations, QUATERNIONS)
    same(read(table("q0,q1,q2,q3", QUATERNIONS[:, [1, 2, 3, 0]]), rep="qu-xyzw").to("qu"), QUATERNIONS)
    for columns in (["c", "b", "a"], [3, 2, 1]):
        same(read(table("n,a,b,c", np.c_[X, DEGREES[:, ::-1]]), rep="eu", columns=columns).rotations, DEGREES)
    with pytest.raises(rotvec.FileFormatError, match="no column 7"):
        read(CSV, rep="eu", columns=[0, 1, 7])


@pytest.mark.parametrize("rep", ["om", "ro", "cu", "gibbs", "zyx"])
def test_any_representation_without_a_header(read, rep):
    rows = rotvec.convert(
        [*DEGREES, [180, 0, 0] if rep == "ro" else [0, 0, 0]], "eu", rep, P=-1, degrees=True
    )
    text = table("", rows.reshape(7, -1), " ")
    same(read(text, rep=rep, P=-1).to(rep, P=-1, degrees=True), rows)
    with pytest.raises(rotvec.FileFormatError, match=r"give rep= \(command: --from\)"):
        read(text)


def test_unnamed_extra_columns_are_never_guessed_silently(read):
    for rows in (np.c_[DEGREES, X], np.c_[1:7, DEGREES]):
        with pytest.warns(rotvec.RotvecWarning, match="taken from columns"):
            same(read(table("", rows), rep="eu").rotations, DEGREES)
    with pytest.warns(rotvec.RotvecWarning, match="only numbers the columns"):
        same(read(table("0,1,2", DEGREES), rep="eu").rotations, DEGREES)


@pytest.mark.parametrize(
    ("header", "degrees"),
    [
        ("phi1 [deg],Phi [deg],phi2 [deg]", True),
        ("phi1_rad,Phi_rad,phi2_rad", False),
        ("phi1,Phi,phi2\ndeg,deg,deg", True),
        ("Euler angles in radians\nphi1,Phi,phi2", False),
    ],
)
def test_the_header_settles_the_unit(read, header, degrees):
    assert read(table(header, EULERS)).degrees == degrees


def test_an_open_unit_names_the_option(read):
    for title in ("", "Tilt angle 70 degrees\n"):
        with pytest.raises(rotvec.FileFormatError, match="degrees=True or degrees=False"):
            read(title + table("phi1,Phi,phi2", EULERS))
    assert read(table("phi1,Phi,phi2", EULERS), degrees=True).degrees
    with pytest.warns(rotvec.RotvecWarning, match="look like radians"):
        assert not read(table("phi1,Phi,phi2", [*EULERS] * 3)).degrees


def test_the_last_row_can_prove_degrees_for_all_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 64)
    path = saved(tmp_path, "a.csv", table("phi1,Phi,phi2", [*[*EULERS] * 20, [100, 0, 0]]))
    assert all(chunk.degrees for chunk in rotvec.read_chunks(path, 10))


def test_phase_zero_is_unindexed_unless_it_has_orientations(read):
    same(read(CSV).phase, PHASES)
    same(read(table("phi1 Phi phi2 phase", np.c_[DEGREES, [0] * 6], " ")).phase, 1)
    with pytest.warns(rotvec.RotvecWarning, match="real phase"):
        same(read(table("phi1 Phi phi2 phase", np.c_[DEGREES, PHASES], " ")).phase, np.add(PHASES, 1))


def test_phases_by_name_and_text_columns(read):
    names = ["Iron bcc", "γ", "Zero solutions", "Iron bcc", "γ", "Iron bcc"]
    notes = ['"a, ""b"""', "007", "", "c", "d", "e"]
    scan = read(
        table("Phase,Euler1,Euler2,Euler3,note", [(n, *e, note) for n, e, note in zip(names, DEGREES, notes)])
    )
    same(scan.phase, PHASES)
    assert [phase.name for phase in scan.phases.values()] == ["Iron bcc", "γ"]
    assert scan.columns["note"].tolist() == ['a, "b"', "007", "", "c", "d", "e"]


def test_missing_rotations_keep_their_place(read):
    for missing in (",,", "NaN,NaN,NaN", "#N/A,#N/A,#N/A"):
        same(read(f"phi1,Phi,phi2,x\n{missing},1\n100,20,30,2\n").phase, [0, 1])
    with pytest.warns(rotvec.RotvecWarning, match="1 rows hold only separators"):
        same(read("phi1,Phi,phi2\n100,20,30\n,,\n100,20,30\n").phase, [1, 0, 1])
    for broken, cause in {
        "100,,30": "missing",
        "#DIV/0!,20,30": "not a number",
        '100,"20,30': "quote",
    }.items():
        with pytest.raises(rotvec.FileFormatError, match=f"line 4: .*{cause}"):
            read(f"phi1,Phi,phi2\n100,20,30\n100,20,30\n{broken}\n")


def test_a_first_row_that_is_cut_short_is_no_title(read):
    with pytest.raises(rotvec.FileFormatError, match="line 2: expected 3 values"):
        read("Version 1.5\n25.5\n" + table("", DEGREES), rep="eu")


def test_missing_first_rows_are_no_header(read):
    same(read("nan nan nan\n" + table("", DEGREES, " "), rep="eu").phase, [0, *[1] * 6])
    with pytest.warns(rotvec.RotvecWarning, match="only separators"):
        same(read(",,\n" + table("", DEGREES), rep="eu").phase, [0, *[1] * 6])


def test_columns_that_are_empty_for_many_rows(read, tmp_path):
    scan = read("phi1,Phi,phi2,note,fit\n" + "100,20,30,,\n" * 99 + "100,20,30,twin,0.5\n")
    assert (scan.columns["note"][-2:].tolist(), scan.columns["fit"][-1]) == (["", "twin"], 0.5)
    scan.columns["label"] = np.array(["007"] * 99 + ["none"])
    rotvec.write(tmp_path / "own.csv", scan)
    for name, column in rotvec.read(tmp_path / "own.csv").columns.items():
        same(column, scan.columns[name])


def test_separators_of_thousands(read):
    same(read("phi1\tPhi\tphi2\tx\n100.5\t2\t3\t1,250\n").x, [1250])
    same(read("phi1;Phi;phi2;x\n100,5;2;3;1.250,5\n").x, [1250.5])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_oims_phase_names_hold_blanks(tmp_path, ending):
    lines = [
        "# Column 1-3: Orientation of point (phi1, PHI, phi2) in radians",
        "# Column 4: phase name",
        "0.1 0.2 0.3 Iron (Alpha)",
        "0.4 0.5 0.6 Iron (Gamma)",
    ]
    (tmp_path / "a.txt").write_bytes(ending.join([*lines, ""]).encode())
    scan = rotvec.read(tmp_path / "a.txt")
    assert [scan.phases[number].name for number in scan.phase] == ["Iron (Alpha)", "Iron (Gamma)"]


def test_an_oim_grain_file(read):
    header = """# Column 1: Integer identifying grain
# Column 2-4: Average orientation (phi1, PHI, phi2) in radians
# Column 5-6: Average Position (x, y) in microns
# Column 7: An integer identifying the phase
#           0 -  Titanium (Alpha)"""
    scan = read(table(header, np.c_[1:7, EULERS, X, Y, [0] * 6], " "))
    assert (scan.degrees, scan.length_unit, scan.phases) == (
        False,
        "um",
        {1: rotvec.Phase("Titanium (Alpha)")},
    )
    with pytest.warns(rotvec.RotvecWarning, match="should be radians|names 7 columns"):
        assert read(table(header, np.c_[1:7, DEGREES, X, Y, [0] * 6, X], " ")).degrees


@pytest.mark.parametrize("names", ["", "\nX,Y,Phase,Euler1,Euler2,Euler3,IQ,PQ"])
def test_a_pathfinder_export(read, names):
    header = "Phases:\n1,Nickel,100\n2,Iron,200\nMap Size:\n3,2\nData:" + names
    rows = np.c_[X, Y, PHASES, DEGREES * np.sign(PHASES)[:, None], X, X]
    scan = read(table(header, rows))
    same(scan.phase, PHASES)
    assert (scan.degrees, scan.phases[2].name) == (True, "Iron")


@pytest.mark.parametrize(
    ("symbol", "laue"),
    [
        ("F m#ovl3m", "m-3m"),
        ("P 63/m m c", "6/mmm"),
        ("R-3c", "-3m"),
        ("P3121", "-3m"),
        ("P312", "-31m"),
        ("Pnma", "mmm"),
        ("P21/c", "2/m"),
        ("I41/a", "4/m"),
        ("Pa-3", "m-3"),
    ],
)
def test_an_esprit_export(read, symbol, laue):
    header = f"#Phase1:\n#Name: Some\n#Spacegroup: {symbol}\n"
    gamma = 120 if laue.startswith(("6", "-3")) else 90
    header += f"#A: 5\n#B: 5\n#C: 5\n#Alpha: 90\n#Beta: 90\n#Gamma: {gamma}\n"
    scan = read(
        table(
            header + "#Index\tPhase\tx(Px)\ty(Px)\tx(µm)\ty(µm)\tphi1\tPHI\tphi2",
            np.c_[:6, [1] * 6, 2 * X, 2 * Y, X, Y, DEGREES],
            "\t",
        )
    )
    same(scan.x, X)
    assert (scan.phases[1].laue, scan.phases[1].lattice.c) == (laue, 5)


def test_npy(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray(DEGREES.reshape(2, 3, 3).astype(">f4")))
    scan = rotvec.read(path, rep="eu")
    assert (scan.degrees, scan.to("qu").dtype) == (True, np.float32)
    same(scan.rotations, DEGREES.astype("f4"))
    for options, message in [({}, "give rep="), ({"rep": "qu"}, r"shape \(4,\)")]:
        with pytest.raises(rotvec.FileFormatError, match=message):
            rotvec.read(path, **options)
    for content in (
        path.read_bytes()[:-8],
        path.read_bytes().replace(b"(2, 3, 3), }" + b" " * 15, b"(2000000000000000, 3, 3), }"),
    ):
        with pytest.raises(rotvec.FileFormatError, match="not a whole"):
            rotvec.read(saved(tmp_path, "b.npy", content), rep="eu")
