"""What release 1.1.0 offered and wrote keeps working. The files are synthetic, and were made at c076fa5."""

import ast
import pickle
import re

import numpy as np
import pytest
from support import DATA, close, same
from test_interface import interface

import rotvec

Y, X = np.divmod(np.arange(12), 4)
ANGLES = np.where((X < 2)[:, None], [10, 20, 30], [100, 50, 40])
IS_INDEXED = np.arange(12) != 4
LABELS = np.where(X < 2, 1, 2) * IS_INDEXED


def parameters(line):
    """Those that may be given by place, in order, and the default of each one."""
    listed = line[line.index("(") :] if "(" in line else "()"
    found = ast.parse(f"def f{re.sub('<[^>]*>', 'object', listed)}: pass").body[0].args
    by_place = [each.arg for each in found.posonlyargs + found.args]
    defaults = dict.fromkeys(by_place)
    defaults |= zip(by_place[::-1], map(ast.unparse, found.defaults[::-1]))
    defaults |= {
        each.arg: value and ast.unparse(value) for each, value in zip(found.kwonlyargs, found.kw_defaults)
    }
    return by_place, defaults


def test_every_released_name_argument_and_flag_remains():
    now = {re.match(r"rotvec[. ][\w.]+", line)[0]: line for line in interface()}
    for line in (DATA / "release1.1-interface.txt").read_text().splitlines():
        current = now[re.match(r"rotvec[. ][\w.]+", line)[0]]
        if line.startswith("rotvec "):
            assert set(line.split()) <= set(current.split())
            continue
        old_places, old_defaults = parameters(line)
        places, defaults = parameters(current)
        assert places[: len(old_places)] == old_places, line
        assert old_defaults.items() <= defaults.items(), line
        assert all(defaults[name] for name in defaults.keys() - old_defaults.keys()), line


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        *((name, "grain") for name in (".h5", ".csv", ".ang", ".ctf", ".vti")),
        (".dream3d", "FeatureIds"),
        (".tesr", "cell"),
    ],
)
def test_maps_open_whole(name, labels):
    scan = rotvec.read(DATA / f"release1.1{name}")
    close(scan.in_crystal_frame("x||a").to("eu", degrees=True)[IS_INDEXED], ANGLES[IS_INDEXED], 1e-4)
    same([scan.phase, scan.columns[labels], 2 * scan.x, 2 * scan.y], [IS_INDEXED, LABELS, X, Y])
    assert scan.phases[1].laue == (None if name == ".csv" else "6/mmm")


def assert_means(scan, rows):
    angles = rotvec.symmetry.disorientation_angle(
        scan.to("eu", degrees=True), ANGLES[rows], "6/mmm", "eu", degrees=True
    )
    close(angles, 0, 1e-5)


def test_lists_of_grains_open_whole():
    texture = rotvec.read(DATA / "release1.1.tex")
    table = rotvec.read(DATA / "release1.1-grains.csv")
    assert_means(texture, [0, 2])
    assert_means(table, [0, 2])
    same([texture.columns["weight"], 4 * table.columns["area"]], [[5, 6], [5, 6]])


def test_the_pair_for_damask_opens_whole():
    pytest.importorskip("yaml")
    scan = rotvec.read(DATA / "release1.1-damask.vti")
    assert_means(scan, slice(None))
    close([2e6 * scan.x, 2e6 * scan.y], [X, Y], 1e-9)
    assert scan.phases[1].name == "Zinc"


def test_pickles_load():
    pytest.importorskip("numpy._core", reason="the file holds arrays of NumPy 2, which 1.26.0 cannot load")
    old = pickle.loads((DATA / "release1.1.pickle").read_bytes())
    same(old["scan"].grains(0.1).labels, LABELS)
    same(old["grains"].area, [1.25, 1.5])
    assert_means(old["grains"].to_scan(), [0, 2])
