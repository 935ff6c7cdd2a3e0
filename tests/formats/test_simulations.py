"""Inputs for solvers: lattices, names, constants, and a run of CalculiX."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from samples import quietly, saved
from support import close, same
from synthetic import IRON, MAGNESIUM, NICKEL, as_measured, grain_map, lattice, two_grains

import rotvec
from rotvec import Phase, RotvecWarning, Scan

FACES = [(1, -1, 1), (0, 2, 0), (2, 2, 0), (3, 1, 1)]
BODY = [(0, -1, 1), (2, 0, 0), (1, 1, 2), (3, 1, 0)]


def striped(*phases):
    x, y = lattice(2 * len(phases), 2)
    q = rotvec.random(len(x), rng=0)
    numbers = x.astype(int) // 2 + 1
    return Scan(q, "qu", x=x, y=y, phase=numbers, phases=dict(enumerate(phases, 1)), length_unit="um")


def damask_phases(folder, scan, **options):
    yaml = pytest.importorskip("yaml")
    with pytest.warns(RotvecWarning) as caught:
        rotvec.write(folder / "a", scan, format="damask", **options)
    said = " ".join(str(each.message) for each in caught)
    return yaml.safe_load((folder / "a.material.yaml").read_text(encoding="ascii"))["phase"], said


def lattices(folder, scan, **options):
    phases, said = damask_phases(folder, scan, **options)
    return [entry["lattice"] for entry in phases.values()], said


@pytest.mark.parametrize(
    ("reflectors", "expected"),
    [(FACES, "cF"), (BODY, "cI"), ([(1, 0, 0), *BODY], None), ([(2, 0, 0), (2, 2, 0)], None)],
)
def test_reflectors_tell_the_centring_through_every_format(tmp_path, reflectors, expected):
    rotvec.write(tmp_path / "a.ang", striped(Phase("Iron", "m-3m", NICKEL.lattice)))
    lines = "".join("\n# hklFamilies {} {} {} 1 5.9 1".format(*hkl) for hkl in reflectors)
    text = (tmp_path / "a.ang").read_text().replace("NumberFamilies        0", f"NumberFamilies 4{lines}")
    scan = rotvec.read(saved(tmp_path, "a.ang", text))
    for name in ("b.ctf", "c.h5", "d.dream3d", "e.vti", "f.ang"):
        quietly(rotvec.write, tmp_path / name, scan)
        scan = rotvec.read(tmp_path / name)
    assert lattices(tmp_path, scan)[0] == [expected]


@pytest.mark.parametrize("name", ["ang/oim_10col_steel.ang", "osc/steel_14col.osc"])
def test_real_ferrite_stays_body_centred(shared, tmp_path, name):
    assert lattices(tmp_path, quietly(rotvec.read, shared / "ebsd" / name), laue="Fm-3m")[0] == ["cI"]


def test_laue_by_name_by_number_and_bare(tmp_path):
    scan = striped(Phase("austenite/austenite", "m-3m"), Phase("Ferrite"), Phase("Iron bcc"), IRON)
    assert lattices(tmp_path, scan, laue={"ferrite": "Im-3m", 1: 225, None: "cubic"})[0] == [
        "cF",
        *["cI"] * 3,
    ]
    found, said = lattices(tmp_path, scan, laue="Fm-3m")
    assert found == ["cF", "cF", "cI", "cI"]
    assert "1 (austenite/austenite), 2 (Ferrite)," in said
    assert lattices(tmp_path, striped(IRON), laue={"Iron": "Fm-3m"})[0] == ["cF"]


def test_primitive_lattices_are_not_centred_unsaid(tmp_path):
    rutile = Phase("Rutile", 136, (4.6, 4.6, 3, 90, 90, 90))
    tin = Phase("Tin", 141, (5.8, 5.8, 3.2, 90, 90, 90))
    found, said = lattices(tmp_path, striped(Phase("NiAl", 221), rutile, tin), laue="Fm-3m")
    assert found == [None, "tI", "tI"]
    assert re.findall(r"\((\w+)\) is primitive", said) == ["NiAl", "Rutile"]


def test_names_become_safe_and_distinct(tmp_path):
    names = ["a/b", "a:b", "γ-Fe", ".", "Fe (x) [1], #2 'y'", 'q"\n- x: {', "no", "钢", "钛"]
    scan = striped(*(Phase(name, 225) for name in names))
    written = list(damask_phases(tmp_path, scan)[0])
    assert len(written) == len(names)
    assert not re.search(r'[/:"\n{]', "".join(written))
    assert written[2:5] == ["gamma-Fe", "Phase4", names[4]]
    rotvec.write(tmp_path / "a.inp", scan)
    materials = set(re.findall("MATERIAL=(.*)", (tmp_path / "a.inp").read_text(encoding="ascii").upper()))
    assert len(materials) == len(names)
    assert all(re.fullmatch(r"[A-Z][\w-]*", name) for name in materials)


def test_constants_are_merged_by_name(tmp_path):
    text = """
        phase:
          nickel: &metal
            mechanical: {output: [F, P, O], elastic: {type: Hooke, C_11: 246.5e+9}}
          Magnesium: *metal
    """.replace("\n        ", "\n")
    path = saved(tmp_path, "phases.yaml", text)
    phases, said = damask_phases(tmp_path, striped(NICKEL, MAGNESIUM, IRON), materials=path)
    mechanical = {"output": ["F", "P", "O"], "elastic": {"type": "Hooke", "C_11": 246.5e9}}
    assert phases == {
        "Nickel": {"lattice": "cF", "mechanical": mechanical},
        "Magnesium": {"lattice": "hP", "c/a": pytest.approx(5.211 / 3.209), "mechanical": mechanical},
        "Iron": {"lattice": "cI"},
    }
    assert "lacks the phase Iron" in said
    assert "*" not in (tmp_path / "a.material.yaml").read_text()


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("damask", "phase: [unclosed"),
        ("damask", "Nickel: {lattice: cF}"),
        ("damask", "phase: {Nickel: 3}"),
        ("damask", "phase: &loop {Nickel: *loop}"),
        ("damask", "phase: !!python/name:os.getcwd"),
        ("inp", "1, 2, 3\n*Material, name=Nickel"),
        ("inp", "*Material, name=Nickel\n*Step"),
        ("inp", "*Material, name=Nickel\n*Elastic,"),
        ("inp", "phase: {}"),
    ],
)
def test_bad_constants_write_nothing(tmp_path, format, text):
    pytest.importorskip("yaml")
    path = saved(tmp_path, "constants.txt", text)
    with pytest.raises(ValueError, match=r"constants\.txt: "):
        rotvec.write(tmp_path, striped(NICKEL), format=format, materials=path)
    assert list(tmp_path.iterdir()) == [path]


def section(text, key):
    return text.split(f"{key}\n")[1].split("*")[0].split()


def test_nepers_cells_have_means_and_groups_and_no_holes(tmp_path):
    scan = two_grains()
    scan.phases[2] = IRON
    scan.phase[scan.x >= 10] = 2
    scan.rotations[42] = 80, 50, 10  # a grain of one point
    scan.phase[100] = 0
    scan = scan[np.arange(300) != 155]
    grains = scan.filled().grains(5, degrees=True, min_size=5)
    quietly(rotvec.write, tmp_path / "a.tesr", scan, grains=grains, fill=True)
    text = (tmp_path / "a.tesr").read_text()
    means = np.array(section(text, "*ori")[1:], float).reshape(-1, 3)
    close(
        rotvec.symmetry.disorientation_angle(means, [[10, 20, 0], [40, 20, 0]], "m-3m", "eu", degrees=True),
        0,
        1e-5,
    )
    assert section(text, "*group") == ["1", "2"]
    same(np.array(section(text, "**data")[1:], int), np.tile(np.repeat([1, 2], 10), 15))


@pytest.mark.parametrize("layers", [1, 3])
def test_moose_gets_what_its_reader_asks(tmp_path, layers):
    flat = grain_map(*lattice())
    flat.phases[1] = Phase("X_Dim: 7\nz_min", "m-3m")
    flat.rotations[::2] = rotvec.compose(rotvec.symmetry.operators("m-3m")[5], flat.rotations[::2])
    flat.phase[7] = 0
    scan = rotvec.stack([flat] * layers, 2) if layers > 1 else flat
    quietly(rotvec.write, tmp_path, scan, format="moose", grains=scan.grains(5, degrees=True))
    lines = (tmp_path / "map.txt").read_text().lower().splitlines()
    header = {}
    for label in (f"{axis}_{key}" for axis in "xyz" for key in ("step", "dim", "min")):
        (line,) = (line for line in lines if label in line)
        header[label] = float(line.split()[2])
    assert [header[f"{axis}_dim"] for axis in "xyz"] == [20, 15, 3 if layers > 1 else 0]
    rows = np.loadtxt(lines)
    assert (len(rows), all(lines), set(rows[:, 8])) == (300 * layers, True, {43})
    for column, axis in enumerate("xyz"[: 3 if layers > 1 else 2], 3):
        cells = (rows[:, column] - header[f"{axis}_min"]) / header[f"{axis}_step"]
        same(np.unique(cells), np.arange(header[f"{axis}_dim"]) + 0.5)
    assert len(np.unique(rows[:, [0, 1, 2, 6]], axis=0)) == len(np.unique(rows[:, 6])) == 6
    assert np.nanmax(rotvec.symmetry.disorientation_angle(rows[:, :3], scan.to("eu"), "m-3m", "eu")) < 0.03


# C11, C12, C13, C33 and C44, with z along c.
STIFFNESS = {"Nickel": (246.5, 147.3, 147.3, 246.5, 124.7), "Magnesium": (59.3, 25.7, 21.4, 61.5, 16.4)}
STRAIN = 1e-3 * np.array([[1.0, 0.4, -0.2], [0.4, -0.5, 0.3], [-0.2, 0.3, 0.7]])


def constants(name):
    c11, c12, c13, c33, c44 = STIFFNESS[name]
    c66 = c44 if name == "Nickel" else (c11 - c12) / 2
    return c11, c12, c11, c13, c13, c33, c66, c44, c44  # in the order of *Elastic, type=ORTHO


def stress_of(g, name):
    c11, c12, _, c13, _, c33, c66, c44, _ = constants(name)
    strain = g @ STRAIN @ g.T
    stress = 2 * strain * np.array([[0, c66, c44], [c66, 0, c44], [c44, c44, 0]])
    stress += np.diag(np.array([[c11, c12, c13], [c12, c11, c13], [c13, c13, c33]]) @ np.diag(strain))
    return g.T @ stress @ g


def solved(folder):
    """Every node is moved by a uniform strain. Gives each brick's centre and stress."""
    text = (folder / "map.inp").read_text()
    nodes = np.loadtxt(section(text, "nset=NODES"), delimiter=",")[:, 1:]
    bricks = np.loadtxt(section(text, "elset=ALL"), delimiter=",", dtype=int)[:, 1:]
    moves = [f"{n + 1},{i + 1},{i + 1},{u:.10e}" for (n, i), u in np.ndenumerate(nodes @ STRAIN)]
    step = ["*Step", "*Static", "*Boundary", *moves, "*El Print, elset=ALL, global=yes", "S", "*End Step"]
    saved(folder, "job.inp", "\n".join(["*Include, input=map.inp", *step, ""]))
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    rows = [line.split()[2:8] for line in (folder / "job.dat").read_text().splitlines()[3:]]
    return nodes[bricks - 1].mean(axis=1), np.array(rows, float).reshape(len(bricks), 8, 6).mean(axis=1)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
@pytest.mark.parametrize("phase", [NICKEL, MAGNESIUM], ids=["edax", "oxford"])
@pytest.mark.parametrize("grains", ["", "--grains 5"])
def test_calculix_finds_the_stress_of_each_crystal(run, tmp_path, phase, grains):
    x, y = lattice(6, 4)
    truth = rotvec.random(6, "om", rng=1)[(x // 2 + 3 * (y // 2)).astype(int)]
    source, frame = ("in.ang", "edax2") if phase is NICKEL else ("in.ctf", "oxford")
    scan = as_measured(Scan(truth, "om", x=x, y=y, phases={1: phase}), frame)
    scan.phase[0] = 0
    quietly(rotvec.write, source, scan)
    *first, last = constants(phase.name)
    elastic = f"*Elastic, type=ORTHO\n{','.join(map(str, first))}\n{last}"
    saved(tmp_path, "materials.inp", f"*Material, name={phase.name}\n{elastic}")
    stack = "--stack 2" if grains else ""
    shutil.copy(source, f"second_{source}")
    inputs = f"{source} second_{source}" if stack else source
    assert run(f"convert {inputs} {stack} --align {grains} --materials materials.inp -o map.inp")[0] == 0
    centres, stresses = solved(tmp_path)
    assert len(centres) == (48 if stack else 24)
    for (x, y, _), stress in zip(centres, stresses):
        expected = stress_of(truth[int(x) + 6 * int(y)], phase.name)
        close(stress, expected[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], 1e-5)


def test_the_faces_of_an_inp(tmp_path):
    rotvec.write(tmp_path / "a.inp", two_grains())
    text = (tmp_path / "a.inp").read_text()
    nodes = np.loadtxt(section(text, "nset=NODES"), delimiter=",")
    for column, axis in enumerate("XYZ", 1):
        for word, end in (("MIN", np.min), ("MAX", np.max)):
            on_face = nodes[nodes[:, column] == end(nodes[:, column]), 0]
            same(np.array(section(text, f"nset={axis}{word}"), int), on_face)
