"""The page "Coming from SciPy" has every method of the installed SciPy, and each of its rows is true."""

import re
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from support import as_set, close

import rotvec

scipy = pytest.importorskip("scipy.spatial.transform")
Rotation = scipy.Rotation

PAGE = (Path(__file__).parent.parent / "docs" / "scipy.md").read_text(encoding="utf-8")
ROWS = re.findall(r"(?m)^\| `([^`]*)` \| (?:`([^`]*)`|There is none\.) \|", PAGE)
# How the page spells the special methods. Those for printing, pickling and truth, and Cython's, need none.
SPECIAL = {
    "__mul__": "r * s",
    "__pow__": "r ** ",
    "__getitem__": "r[",
    "__setitem__": "r[",
    "__iter__": "list(r)",
    "__len__": "len(r)",
}
TRIVIAL = re.compile(
    "__(init|new|rmul|rpow|delitem|repr|bool|[gs]etstate|reduce|[a-z]+_cython|class_getitem|annotate.*)__"
)


def methods_of(kind):
    members = {name: getattr(kind, name) for name in vars(kind) if not re.match("_[^_]", name)}
    names = [name for name, member in members.items() if callable(member) or hasattr(member, "__get__")]
    return [name for name in names if not TRIVIAL.fullmatch(name) and name not in ("__dict__", "__weakref__")]


def test_every_method_has_a_row():
    calls = "\n".join(theirs for theirs, _ in ROWS)
    assert "as_quat" in methods_of(Rotation)
    for name in methods_of(Rotation):
        spelling = re.escape(SPECIAL[name]) if name in SPECIAL else rf"\.{name}\b"
        assert re.search(spelling, calls), name
    for kind in (scipy.Slerp, scipy.RotationSpline):
        assert methods_of(kind) == ["__call__"]
        assert f"{kind.__name__}(times, r)(at)" in calls


def variables():
    rng = np.random.default_rng(0)
    r, s = map(Rotation.from_quat, rng.normal(size=(2, 6, 4)))
    v, w, angles = rng.normal(size=(3, 6, 3))
    G, H = map(Rotation.create_group, ("C5", "I"))  # which share no turn, so nothing ties
    return {
        **{name: getattr(rotvec, name) for name in re.findall(r"`(\w+)", PAGE) if name in rotvec.__all__},
        "np": np,
        "Rotation": Rotation,
        "Slerp": scipy.Slerp,
        "RotationSpline": scipy.RotationSpline,
        "r": r,
        "s": s,
        "q": r.as_quat(),
        "p": s.as_quat(),
        "v": v,
        "w": w,
        "angles": angles,
        "G": G,
        "H": H,
        "g": G.as_quat(),
        "h": H.as_quat(),
        "matrix": r.as_matrix() + 0.1 * rng.normal(size=(6, 3, 3)),
        "axes": np.array([[1, 0, 1], [0, 2, 0], [3, 0, -1]]),
        "weights": rng.uniform(size=6),
        "times": np.array([0, 1, 2.5, 3.5, 5, 6]),
        "at": np.linspace(0, 6, 20),
    }


def assert_agree(theirs, ours):
    if isinstance(theirs, Rotation):
        theirs = theirs.as_quat()
        ours = ours.as_quat() if isinstance(ours, Rotation) else ours
        close(ours * np.sign(np.sum(ours * theirs, axis=-1, keepdims=True)), theirs, 1e-9)
    elif isinstance(theirs, tuple):
        for pair in zip(theirs, ours, strict=True):
            assert_agree(*pair)
    else:
        close(np.asarray(ours, float), theirs, 1e-9)


@pytest.mark.exhaustive
@pytest.mark.parametrize("row", [row for row in ROWS if row[1]], ids=lambda row: row[0])
def test_the_row_is_true(row):
    if row[0] == "r.shape" and not hasattr(Rotation, "shape"):
        pytest.skip("this SciPy is older than the method")
    if "from_matrix" in row[0] and np.lib.NumpyVersion(version("scipy")) < "1.15.0":
        pytest.skip("this SciPy does not take the nearest rotation")
    theirs, ours = (eval(code, variables()) for code in row)
    if "random" in row[0]:
        assert ours.shape == theirs.as_quat().shape
    elif "create_group" in row[0]:
        assert as_set(Rotation.from_quat(ours).as_matrix().reshape(-1, 9)) == as_set(
            theirs.as_matrix().reshape(-1, 9)
        )
    else:
        assert_agree(theirs, ours)
