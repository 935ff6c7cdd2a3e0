import numpy as np
import pytest
from support import close, same

import rotvec

TRICLINIC = rotvec.Lattice(8.183, 12.883, 14.186, 93.38, 115.87, 90.82)
MAGNESIUM = rotvec.Lattice(3.2089, 3.2089, 5.2101, 90, 90, 120)


def test_the_matrices_follow_their_definitions():
    a, b, c = basis = TRICLINIC.structure_matrix.T
    lengths = np.linalg.norm(basis, axis=1)
    close(lengths, [8.183, 12.883, 14.186])
    close(
        np.degrees(np.arccos([b @ c, c @ a, a @ b] * lengths / lengths.prod())), [93.38, 115.87, 90.82], 1e-12
    )
    close(TRICLINIC.volume, a @ np.cross(b, c), 1e-11)
    close(TRICLINIC.metric, basis @ basis.T, 1e-12)
    close(TRICLINIC.reciprocal_structure_matrix.T, np.cross([b, c, a], [c, a, b]) / TRICLINIC.volume)
    close(TRICLINIC.reciprocal_metric @ TRICLINIC.metric, np.eye(3))
    close([TRICLINIC.direction([2, 0, 0]), TRICLINIC.normal([0, 0, 3])], np.eye(3)[::2])
    same(rotvec.Lattice(2, 2, 2, 90, 90, 90).structure_matrix, 2 * np.eye(3))


def test_four_indices():
    close(MAGNESIUM.direction([[2, -1, -1, 0], [0, 1, -1, 0], [0, 0, 0, 1]]), np.eye(3))
    close(MAGNESIUM.direction([1, 1, -2, 3]), MAGNESIUM.direction([1, 1, 1]))
    close(MAGNESIUM.normal([1, 0, -1, 0]), [np.sqrt(0.75), 0.5, 0])
    close(1 / np.linalg.norm(MAGNESIUM.normal([0, 0, 0, 2], unit=False)), 5.2101 / 2)
    # The extension twin of magnesium tilts the c axis by 86.3°.
    close(2 * np.degrees(np.arccos(MAGNESIUM.normal([1, 0, -1, 2])[2])), 86.3, 0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rotvec.Lattice(0, 1, 1, 90, 90, 90), "positive"),
        (lambda: rotvec.Lattice(1, 1, 1, 120, 120, 120), "no volume"),
        (lambda: rotvec.Lattice(1, 1, 1, 30, 40, 90), "no volume"),
        (lambda: rotvec.Lattice(1, 1, 1, *np.radians([90, 90, 120])), "radians"),
        (lambda: TRICLINIC.direction([1, 1, -2, 0]), "hexagonal axes"),
        (lambda: MAGNESIUM.normal([1, 1, 1, 0]), "sum to zero"),
        (lambda: MAGNESIUM.normal([0, 0, 0]), "no direction"),
        (lambda: MAGNESIUM.direction([1, 0]), "shape"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
