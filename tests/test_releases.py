"""What the releases 1.1.0 and 1.2.0 offered and wrote keeps working.

The files hold one synthetic map of two grains, and were made at c076fa5 and 2dcd105. Those whose names have
"stated" record the sample frame edax3, and those with "guessed" come from an .ang, whose frame is only usual.
"""

import ast
import pickle
import re

import numpy as np
import pytest
from samples import quietly
from support import DATA, close, same, words_of_section
from test_interface import interface

import rotvec

Y, X = np.divmod(np.arange(12), 4)
ANGLES = np.where((X < 2)[:, None], [10, 20, 30], [100, 50, 40])
IS_INDEXED = np.arange(12) != 4
LABELS = np.where(X < 2, 1, 2) * IS_INDEXED
FIRST_OF_EACH_GRAIN = [0, 2]
ZINC = rotvec.Phase("Zinc (synthetic)", "6/mmm", (2.66, 2.66, 4.95, 90, 90, 120), "x||a", 194)

RELEASES = ["release1.1", "release1.2"]
STEMS = [*RELEASES, "release1.2-stated", "release1.2-guessed"]
GRAIN_COLUMNS = {
    ".h5": "grain",
    ".ang": "grain",
    ".ctf": "grain",
    ".vti": "grain",
    ".dream3d": "FeatureIds",
    ".tesr": "cell",
}
ENDINGS_WITH_A_FRAME = [*GRAIN_COLUMNS, ".tex", "-damask.vti", "-damask.material.yaml"]


def arguments_in(line):
    listed = line[line.index("(") :] if "(" in line else "()"
    return ast.parse(f"def f{re.sub('<[^>]*>', 'object', listed)}: pass").body[0].args


def ways_to_call(line):
    """The names that may be keywords, and stars for what takes any further arguments."""
    found = arguments_in(line)
    stars = {star for star, rest in (("*", found.vararg), ("**", found.kwarg)) if rest}
    return {each.arg for each in found.args + found.kwonlyargs} | stars


def parameters(line):
    """Those that may be given by place, in order, and the default of each one."""
    found = arguments_in(line)
    by_place = [each.arg for each in found.posonlyargs + found.args]
    defaults = dict.fromkeys(by_place)
    defaults |= zip(by_place[::-1], map(ast.unparse, found.defaults[::-1]))
    defaults |= {
        each.arg: value and ast.unparse(value) for each, value in zip(found.kwonlyargs, found.kw_defaults)
    }
    return by_place, defaults


def name_in(line):
    return re.match(r"rotvec[. ][\w.]+", line)[0]


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_argument_and_flag_remains(release):
    now = {name_in(line): line for line in interface()}
    for line in (DATA / f"{release}-interface.txt").read_text().splitlines():
        current = now[name_in(line)]
        if line.startswith("rotvec "):
            assert set(line.split()) <= set(current.split())
            continue
        old_places, old_defaults = parameters(line)
        places, defaults = parameters(current)
        assert places[: len(old_places)] == old_places, line
        assert old_defaults.items() <= defaults.items(), line
        assert ways_to_call(line) <= ways_to_call(current), line
        assert all(defaults[name] for name in defaults.keys() - old_defaults.keys()), line


def read(name):
    if "damask" in name:
        pytest.importorskip("yaml")
    return rotvec.read(DATA / name)


def assert_the_map(scan):
    angles = scan.in_crystal_frame("x||a").to("eu", degrees=True)
    close(angles[IS_INDEXED], ANGLES[IS_INDEXED], 1e-4)
    same(scan.phase, IS_INDEXED)
    same(2 * scan.x, X)
    same(2 * scan.y, Y)


def assert_means(scan, rows):
    angles = rotvec.symmetry.disorientation_angle(
        scan.to("eu", degrees=True), ANGLES[rows], "6/mmm", "eu", degrees=True
    )
    close(angles, 0, 1e-5)


@pytest.mark.parametrize("suffix", GRAIN_COLUMNS)
@pytest.mark.parametrize("stem", STEMS)
def test_maps_open_whole(stem, suffix):
    scan = read(stem + suffix)
    assert_the_map(scan)
    same(scan.columns[GRAIN_COLUMNS[suffix]], LABELS)
    assert scan.phases[1].laue == "6/mmm"


@pytest.mark.parametrize("suffix", [".h5", ".ang", ".ctf", ".vti"])
def test_maps_keep_their_phase_their_unit_and_their_columns(suffix):
    scan = read(f"release1.2{suffix}")
    assert scan.phases[1].name == ZINC.name
    assert scan.phases[1].lattice == ZINC.lattice
    assert scan.length_unit == "um"
    same(scan["IQ"], np.arange(12) + 1)


@pytest.mark.parametrize("release", RELEASES)
def test_tables_of_points_open_whole(release):
    scan = read(f"{release}.csv")
    assert_the_map(scan)
    same(scan.columns["grain"], LABELS)
    assert scan.phases[1].laue is None


def test_an_array_opens_whole():
    scan = rotvec.read(DATA / "release1.2.npy", rep="eu", degrees=False)
    same(scan.phase, IS_INDEXED)
    close(scan.to("eu", degrees=True)[IS_INDEXED], ANGLES[IS_INDEXED], 1e-12)


@pytest.mark.parametrize("stem", STEMS)
def test_textures_open_whole(stem):
    texture = read(f"{stem}.tex")
    assert_means(texture, FIRST_OF_EACH_GRAIN)
    same(texture.columns["weight"], [5, 6])


@pytest.mark.parametrize("release", RELEASES)
def test_tables_of_grains_open_whole(release):
    table = read(f"{release}-grains.csv")
    assert_means(table, FIRST_OF_EACH_GRAIN)
    same(table.columns["area"], [1.25, 1.5])


@pytest.mark.parametrize("stem", STEMS)
def test_the_pair_for_damask_opens_whole(stem):
    scan = read(f"{stem}-damask.vti")
    assert_means(scan, slice(None))
    close(2e6 * scan.x, X, 1e-9)
    close(2e6 * scan.y, Y, 1e-9)
    assert scan.phases[1].name == ("Zinc" if stem == "release1.1" else ZINC.name)


@pytest.mark.parametrize(("stem", "frame"), [("release1.2", None), ("release1.2-stated", "edax3")])
def test_the_input_for_moose_opens_whole(stem, frame):
    scan = read(f"{stem}-moose.txt")
    assert_means(scan, slice(None))
    same(2 * scan.x, X + 0.5)
    same(2 * scan.y, Y + 0.5)
    assert scan.sample_frame == frame


@pytest.mark.parametrize("stem", ["release1.2", "release1.2-stated"])
def test_a_mesh_keeps_the_names_and_numbers_that_decks_refer_to(tmp_path, stem):
    scan = read(f"{stem}.h5")
    quietly(rotvec.write, tmp_path / "a.inp", scan, grains=scan.grains(0.1))
    old = (DATA / f"{stem}.inp").read_text()
    new = (tmp_path / "a.inp").read_text()
    for keyword in re.findall(r"(?m)^\*\w.*", old):
        assert words_of_section(new, keyword) == words_of_section(old, keyword)


@pytest.mark.parametrize("ending", ENDINGS_WITH_A_FRAME)
def test_a_file_without_a_record_states_no_frame(ending):
    assert read(f"release1.2{ending}").sample_frame is None


@pytest.mark.parametrize("ending", ENDINGS_WITH_A_FRAME)
def test_a_recorded_frame_comes_back(ending):
    assert read(f"release1.2-stated{ending}").sample_frame == "edax3"


@pytest.mark.parametrize("ending", ENDINGS_WITH_A_FRAME)
def test_a_recorded_guess_stays_a_guess(ending):
    scan = read(f"release1.2-guessed{ending}")
    assert scan.sample_frame is None
    assert scan.find_sample_frame().name == "edax2"


def unpickled(release):
    pytest.importorskip("numpy._core", reason="the file holds arrays of NumPy 2, which 1.26.0 cannot load")
    return pickle.loads((DATA / f"{release}.pickle").read_bytes())


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_of_scans_and_grains_load(release):
    old = unpickled(release)
    same(old["scan"].grains(0.1).labels, LABELS)
    same(old["grains"].area, [1.25, 1.5])
    assert_means(old["grains"].to_scan(), FIRST_OF_EACH_GRAIN)


@pytest.mark.parametrize(
    ("key", "stated", "found"),
    [("scan", None, None), ("stated", "edax3", "edax3"), ("guessed", None, "edax2")],
)
def test_pickled_scans_keep_what_was_known_of_their_frame(key, stated, found):
    scan = unpickled("release1.2")[key]
    assert_the_map(scan)
    assert scan.length_unit == "um"
    assert scan.sample_frame == stated
    assert scan.find_sample_frame().name == found


def test_pickled_grains_can_be_written_with_their_scan(tmp_path):
    old = unpickled("release1.2")
    rotvec.write(tmp_path / "a.h5", old["stated"], grains=old["grains"], align=True)
    same(rotvec.read(tmp_path / "a.h5")["grain"], LABELS)


def test_a_pickled_selection_keeps_its_grid():
    old = unpickled("release1.2")
    assert len(old["selection"]) == 3
    assert old["selection"].grid == old["grid"] == rotvec.Grid("square", (3, 4), (0.5, 0.5), (0, 0))


def test_a_pickled_chunk_knows_its_first_row():
    chunk = unpickled("release1.2")["chunk"]
    assert len(chunk.cropped(x=(50, 60))) == 0
    chunk.rotations[1] = np.inf
    with pytest.raises(rotvec.InvalidRotationError, match="index 9:"):
        chunk.to("qu")


def test_pickles_of_the_small_classes_load():
    old = unpickled("release1.2")
    assert old["phase"] == rotvec.Phase("Iron", "Im-3m")
    assert str(old["frame"]) == "edax3, as stated"
    kinds = [type(error) for error in old["errors"]]
    assert kinds == [rotvec.InvalidRotationError, rotvec.FileFormatError, rotvec.RotvecWarning]
    assert old["errors"][0].index == (1,)


def test_grains_that_were_used_before_they_were_pickled_load():
    """What they had cached names private classes that have moved since."""
    grains = unpickled("release1.2-used-grains")
    same(grains.labels, LABELS)
    same(grains.area, [1.25, 1.5])
    assert_means(grains.to_scan(), FIRST_OF_EACH_GRAIN)
