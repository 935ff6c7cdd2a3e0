"""DAMASK's material files: lattices, names and constants."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from samples import quietly, saved
from support import close
from synthetic import IRON, MAGNESIUM, NICKEL, lattice, two_grains

import rotvec
from rotvec import Phase, RotvecWarning, Scan


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("material: !!python/object/apply:os.getcwd []", "not plain YAML"),
        ("[" * 100_000, "nested"),
        ("- " * 100_000, "nested"),
        ("material: [{constituents: [{O: [1]}]}]", "material 0"),
    ],
    ids=["object", "brackets", "dashes", "short"],
)
def test_yaml_is_only_ever_data(tmp_path, text, message):
    pytest.importorskip("yaml")
    with pytest.raises(rotvec.FileFormatError, match=message):
        rotvec.read(saved(tmp_path, "a.yaml", text))


def test_a_material_file_in_a_code_page_and_with_an_undeclared_phase(tmp_path):
    pytest.importorskip("yaml")
    text = "# at 20 °C\nphase: {Fé: {lattice: cI}}\nmaterial: [constituents: [{phase: %s, O: [1, 0, 0, 0]}]]"
    scan = rotvec.read(saved(tmp_path, "a.yaml", (text % "Fé").encode("cp1252")))
    assert scan.phases[1].name == "Fé"
    assert scan.phase.tolist() == [1]
    with pytest.warns(rotvec.RotvecWarning, match=r"\['Al'\], which the file does not declare"):
        rotvec.read(saved(tmp_path, "b.yaml", (text % "Al").encode()))


FACES = [(1, -1, 1), (0, 2, 0), (2, 2, 0), (3, 1, 1)]
BODY = [(0, -1, 1), (2, 0, 0), (1, 1, 2), (3, 1, 0)]


def striped(*phases):
    x, y = lattice(2 * len(phases), 2)
    q = rotvec.random(len(x), rng=0)
    numbers = x.astype(int) // 2 + 1
    return Scan(q, "qu", x=x, y=y, phase=numbers, phases=dict(enumerate(phases, 1)), length_unit="um")


def damask_phases(folder, scan, **options):
    yaml = pytest.importorskip("yaml")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RotvecWarning)
        history = rotvec.write(folder / "a", scan, format="damask", **options)
    said = " ".join([*(str(each.message) for each in caught), *history])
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


def test_a_lattice_that_only_the_name_tells_is_in_the_history(tmp_path):
    history = rotvec.write(tmp_path / "a", striped(Phase("Iron bcc", "m-3m"), IRON), format="damask")
    assert [line for line in history if "cI" in line] == [
        "phase 1 (Iron bcc) was taken to be cI, by its name"
    ]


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


def test_single_precision_gives_damask_unit_quaternions(tmp_path):
    yaml = pytest.importorskip("yaml")
    x, y = lattice()
    scan = Scan(rotvec.random(300, "eu", rng=0).astype(np.float32), x=x, y=y, phases={1: NICKEL})
    quietly(rotvec.write, tmp_path / "a.vti", scan, format="damask")
    materials = yaml.safe_load((tmp_path / "a.material.yaml").read_text())["material"]
    close(np.linalg.norm([each["constituents"][0]["O"] for each in materials], axis=1), 1, 1e-12)


@pytest.mark.parametrize(
    ("phase", "symbol"),
    [(MAGNESIUM, "hP"), (Phase("Tin", "4/mmm", (5.8, 5.8, 3.2, 90, 90, 90), None, 141), "tI")],
)
def test_damasks_lattices_come_back(tmp_path, phase, symbol):
    pytest.importorskip("yaml")
    scan = two_grains()
    scan.phases[1] = phase
    quietly(rotvec.write, tmp_path / "a.vti", scan, format="damask")
    assert f"lattice: {symbol}" in (tmp_path / "a.material.yaml").read_text()
    cell = rotvec.read(tmp_path / "a.vti").phases[1].lattice
    close(cell.c / cell.a, phase.lattice.c / phase.lattice.a, 1e-6)
    close(cell.gamma, phase.lattice.gamma, 1e-6)


@pytest.mark.exhaustive
def test_a_long_material_file_in_any_style(tmp_path):
    yaml = pytest.importorskip("yaml")
    x, y = lattice(50, 40)
    scan = Scan(rotvec.random(2000, rng=0), "qu", x=x, y=y, phases={1: replace(NICKEL, name="a b")})
    quietly(rotvec.write, tmp_path / "a.vti", scan, format="damask")
    content = yaml.safe_load((tmp_path / "a.material.yaml").read_text())
    saved(tmp_path, "block.yaml", yaml.safe_dump(content))
    saved(tmp_path, "flow.yaml", yaml.safe_dump(content, default_flow_style=True))
    for name in ("a.material.yaml", "block.yaml", "flow.yaml"):
        back = rotvec.read(tmp_path / name)
        close(back.to("qu"), scan.to("qu"), 1e-12)
        assert back.phases[1].name == "a b"
        assert back.columns["material"][-1] == 1999


@pytest.mark.parametrize("value", ["x" * 20_000, "9" * 4000], ids=["text", "number"])
def test_aliases_cannot_repeat_a_long_value(tmp_path, value):
    pytest.importorskip("yaml")
    levels = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(5)]
    text = "\n".join([f"a0: &a0 {value}", *levels, "phase: {Nickel: {note: *a5}}"])
    with pytest.raises(ValueError, match="aliases repeat too much"):
        rotvec.write(tmp_path, striped(NICKEL), format="damask", materials=saved(tmp_path, "a.yaml", text))


def test_sections_that_are_left_out_are_named(tmp_path):
    text = "homogenization: {SX: {N_constituents: 1}}\nmaterial: []\nphase: {Nickel: {rho: 8900}}"
    phases, said = damask_phases(tmp_path, striped(NICKEL), materials=saved(tmp_path, "phases.yaml", text))
    assert phases == {"Nickel": {"lattice": "cF", "rho": 8900}}
    assert "not `homogenization:`, `material:`" in said
