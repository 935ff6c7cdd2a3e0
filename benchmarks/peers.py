"""Each peer's way, through its public functions, from one array to another."""

import contextlib

import damask
import numpy as np
from orix.quaternion import Rotation as Orix
from pyebsdindex import rotlib
from scipy.spatial.transform import Rotation as SciPy

_READ_WRITE = {
    "DAMASK": {
        "eu": (damask.Rotation.from_Euler_angles, damask.Rotation.as_Euler_angles),
        "om": (damask.Rotation.from_matrix, damask.Rotation.as_matrix),
        "ax": (damask.Rotation.from_axis_angle, damask.Rotation.as_axis_angle),
        "ro": (damask.Rotation.from_Rodrigues_vector, damask.Rotation.as_Rodrigues_vector),
        "qu": (damask.Rotation.from_quaternion, damask.Rotation.as_quaternion),
        "ho": (damask.Rotation.from_homochoric, damask.Rotation.as_homochoric),
        "cu": (damask.Rotation.from_cubochoric, damask.Rotation.as_cubochoric),
    },
    # orix and SciPy give ax and ro as vectors of three, and are not charged for reshaping them.
    "orix": {
        "eu": (Orix.from_euler, Orix.to_euler),
        "om": (Orix.from_matrix, Orix.to_matrix),
        "ax": (lambda a: Orix.from_axes_angles(a[:, :3], a[:, 3]), Orix.to_axes_angles),
        "ro": (lambda r: Orix.from_rodrigues(r[:, :3], r[:, 3]), Orix.to_rodrigues),
        "qu": (Orix, lambda rotation: rotation.data),
        "ho": (Orix.from_homochoric, Orix.to_homochoric),
    },
    "SciPy": {
        "eu": (lambda e: SciPy.from_euler("ZXZ", e), lambda rotation: rotation.as_euler("ZXZ")),
        "om": (lambda g: SciPy.from_matrix(g, assume_valid=True), SciPy.as_matrix),
        "ax": (lambda a: SciPy.from_rotvec(a[:, :3] * a[:, 3:]), SciPy.as_rotvec),
        "qu": (SciPy.from_quat, SciPy.as_quat),
    },
}

with contextlib.suppress(ImportError):  # it needs Python 3.12
    import mtex

    Mtex = mtex.rotation

    _READ_WRITE["MTEX"] = {
        "eu": (Mtex.byEuler, Mtex.Euler),
        "om": (Mtex.byMatrix, Mtex.matrix),
        "ax": (lambda a: Mtex.byAxisAngle(mtex.vector3d(a[:, :3]), a[:, 3]), lambda r: (r.axis(), r.angle())),
        "ro": (lambda r: Mtex.byRodrigues(r[:, :3] * r[:, 3:]), Mtex.Rodrigues),
        "qu": (Mtex, lambda rotation: rotation.abcd),
        "ho": (Mtex.byHomochoric, Mtex.homochoric),
        "cu": (Mtex.byCubochoric, Mtex.cubochoric),
    }


def conversions(src, dst):
    found = {"PyEBSDIndex": getattr(rotlib, f"{src}2{dst}")}
    for name, table in _READ_WRITE.items():
        if src in table and dst in table:
            found[name] = lambda x, read=table[src][0], write=table[dst][1]: write(read(x))
    return found


def memory_pass(array, shape):
    """Read the input and fill a new output, on one thread."""
    array.max()
    np.empty(shape).fill(1.0)
