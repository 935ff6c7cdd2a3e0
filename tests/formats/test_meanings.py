"""Files whose numbers are easy to read, and easy to take for something else."""

from dataclasses import replace

import numpy as np
import pytest
import samples
from samples import quietly, saved, table
from support import close, same
from synthetic import MAGNESIUM, NICKEL, lattice, two_grains

import rotvec
from rotvec import Phase, Scan


def ang(qualities, angles):
    rows = [(*angles[x], x, 0, quality, quality, 0) for x, quality in enumerate(qualities)]
    return samples.NICKEL + table("", rows, " ")


def test_rows_of_zeros_are_gaps_only_among_measured_rows(tmp_path):
    angles = [(0, 0, 0), (0, 0, 0), (1, 2, 3), (1, 2, 3), (1, 2, 3), (1, 2, 3)]
    path = saved(tmp_path, "a.ang", ang([0, 5, 0, 5, 5, 5], angles))
    with pytest.warns(rotvec.RotvecWarning, match="1 points are zero"):
        same(rotvec.read(path).phase, [0, 1, 1, 1, 1, 1])
    same(quietly(rotvec.read, saved(tmp_path, "b.ang", ang([0] * 6, angles))).phase, 1)


def test_oxfords_marks_in_a_table(tmp_path):
    rows = [(10, 20, 30, 8, 0), (0, 0, 0, 0, 3), (0, 0, 0, 8, 0), (10, 20, 30, 0, 3), (0, 0, 0, 8, 1)]
    path = saved(tmp_path, "a.csv", table("Euler1,Euler2,Euler3,Bands,Error", rows))
    same(rotvec.read(path).phase, [1, 0, 1, 1, 1])


def test_an_export_of_oim_with_names_of_any_length_in_the_middle(tmp_path):
    text = """# Column 1-3: phi1, PHI, phi2 (orientation of point in radians)
# Column 4: phase name
# Column 5-6: x, y (coordinates of point in microns)
 1 2 3 Nickel 0 0
 1 2 3 316L steel, old 1 0
 6.28319 6.28319 6.28319 Nickel 2 0
"""
    scan = rotvec.read(saved(tmp_path, "a.txt", text))
    same([scan.phase, scan.x], [[1, 2, 0], [0, 1, 2]])
    assert [phase.name for phase in scan.phases.values()] == ["Nickel", "316L steel, old"]


def test_each_axis_has_its_own_unit(tmp_path):
    path = saved(tmp_path, "a.csv", table("phi1,Phi,phi2,x [nm],y [nm],z [um]", [(10, 20, 30, 5, 5, 2)]))
    scan = rotvec.read(path)
    assert (scan.length_unit, scan.z[0]) == ("nm", pytest.approx(2000))


def test_the_direction_of_an_image(tmp_path):
    rotvec.write(tmp_path / "a.vti", two_grains())
    text = (tmp_path / "a.vti").read_text().replace(" Origin=", ' Direction="0 -1 0 1 0 0 0 0 1" Origin=')
    scan = rotvec.read(saved(tmp_path, "b.vti", text))
    same([scan.y, -scan.x], lattice())


def test_formulas_without_stored_values_keep_their_row(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [("phi1", "Phi", "phi2"), (10, 20, 30), ("=A2", "=B2", "=C2"), (40, 50, 60)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(rotvec.RotvecWarning, match="A3 on hold a formula"):
        same(rotvec.read(tmp_path / "a.xlsx").phase, [1, 0, 1])


@pytest.mark.parametrize(("laue", "written"), [("112/m", "2/m"), ("2/m", "triclinic")])
def test_nepers_monoclinic_axis_is_z(tmp_path, laue, written):
    scan = two_grains()
    scan.phases[1] = Phase(laue=laue, frame="x||a")
    quietly(rotvec.write, tmp_path / "a.tesr", scan)
    assert f"*crysym\n   {written}\n" in (tmp_path / "a.tesr").read_text()
    assert rotvec.read(tmp_path / "a.tesr").phases[1].laue == ("112/m" if laue == "112/m" else "-1")


@pytest.mark.parametrize(("version", "frame"), [("3.4", "x||a*"), ("3.5", "x||a")])
def test_nepers_hexagonal_frame_changed(tmp_path, version, frame):
    text = f"***tess **format {version} **cell 1 *crysym hexagonal *ori euler-bunge 1 2 3 ***end"
    assert rotvec.read(saved(tmp_path, "a.tess", text)).phases[1].frame == frame


def test_a_raster_needs_no_cells_and_says_that_it_has_no_origin(tmp_path):
    text = (
        "***tesr **format 2.1 **general 2 2 1 1 1 **data ascii 1 2 **oridata euler-bunge 1 2 3 4 5 6 ***end"
    )
    scan = rotvec.read(saved(tmp_path, "a.tesr", text))
    same(scan.columns["cell"], [1, 2])
    scan.x += 5
    with pytest.warns(rotvec.RotvecWarning, match="origin"):
        rotvec.write(tmp_path / "b.tesr", scan)


def test_textures_keep_their_weights(run):
    scan = Scan([[0, 0, 0], [0, 90, 0]], degrees=True, columns={"weight": [0.99, 0.01]})
    rotvec.write("a.tex", scan)
    same(np.loadtxt("a.tex", skiprows=4)[:, 3], [0.99, 0.01])
    figure = rotvec.plot_poles(scan, ["0001"], laue="6/mmm", halfwidth=10, degrees=True)
    texts = [text.get_text() for text in figure.axes[0].texts]
    assert "max 45.5" in texts
    rotvec.write("map.h5", two_grains()[two_grains().x > 3])
    run("grains map.h5 -o g.tex")
    same(rotvec.read("g.tex").columns["weight"], [90, 150])


def test_pole_figures_of_many_points_and_of_one_phase():
    angles = np.repeat([[0, 0, 0], [0, 90, 0]], [210_000, 210_000], axis=0)
    scan = Scan(angles, degrees=True, phase=angles[:, 1] // 90 + 1, phases={1: MAGNESIUM, 2: MAGNESIUM})
    close(np.abs(scan.poles((0, 0, 0, 1), 2)[:, 0]), np.tile([0, 1, 0], (210_000, 1)))
    assert "max 46.0" in [
        text.get_text() for text in rotvec.plot_poles(scan, ["0001"], phase=1).axes[0].texts
    ]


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
    close([cell.c / cell.a, cell.gamma], [phase.lattice.c / phase.lattice.a, phase.lattice.gamma], 1e-6)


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
        assert (back.phases[1].name, back.columns["material"][-1]) == ("a b", 1999)


def test_cells_that_resampling_adds_are_filled_too(run):
    rotvec.write("holes.h5", two_grains()[np.arange(300) != 105])
    run("convert holes.h5 --fill --resample -o full.h5")
    same(rotvec.read("full.h5").phase, np.ones(300))
