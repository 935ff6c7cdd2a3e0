"""The fits beside those of SciPy, RoMa and orix, each from arrays to an array."""

import timeit
from functools import partial

import numpy as np

import rotvec

from .common import in_turns, print_table
from .suite.inputs import rotations

ROWS = 1_000_000


def _means(rows):
    import roma
    import torch
    from orix.quaternion import Quaternion
    from scipy.spatial.transform import Rotation

    q = rotations("qu", rows)
    weights = np.random.default_rng(0).uniform(size=rows)
    # RoMa has no function for this. Its manual projects the sum of the matrices.
    matrices = torch.asarray(rotvec.qu2om(q))
    factors = torch.asarray(weights)
    yield (
        "`mean`",
        partial(rotvec.mean, q),
        {
            "SciPy": lambda: Rotation.from_quat(q).mean().as_quat(),
            "RoMa": lambda: roma.special_procrustes(matrices.sum(0)),
            "orix": lambda: Quaternion(q).mean().data,
        },
    )
    yield (
        "`mean` with weights",
        partial(rotvec.mean, q, weights=weights),
        {
            "SciPy": lambda: Rotation.from_quat(q).mean(weights).as_quat(),
            "RoMa": lambda: roma.special_procrustes((factors[:, None, None] * matrices).sum(0)),
        },
    )


def _alignments(rows):
    import roma
    import torch
    from orix.quaternion import Quaternion
    from orix.vector import Vector3d
    from scipy.spatial.transform import Rotation

    rng = np.random.default_rng(0)
    source, noise = rng.normal(size=(2, rows, 3))
    target = rotvec.apply([0.5, 0.1, 0.7, 0.5], source, sense="active") + 0.1 * noise
    weights = rng.uniform(size=rows)
    with_primary = np.r_[np.inf, weights[1:]]
    tensors = list(map(torch.asarray, (source, target, weights)))
    ours = partial(rotvec.align, source, target, sense="active")
    scipy = partial(Rotation.align_vectors, target, source)

    def orix(*arguments, **options):
        return Quaternion.from_align_vectors(Vector3d(target), Vector3d(source), *arguments, **options)

    yield (
        "`align`",
        ours,
        {"SciPy": scipy, "RoMa": partial(roma.rigid_vectors_registration, *tensors[:2]), "orix": orix},
    )
    yield (
        "`align` with weights",
        partial(ours, weights=weights),
        {
            "SciPy": partial(scipy, weights),
            "RoMa": partial(roma.rigid_vectors_registration, *tensors),
            "orix": partial(orix, weights),
        },
    )
    yield (
        "`align` with an infinite weight",
        partial(ours, weights=with_primary),
        {"SciPy": partial(scipy, with_primary), "orix": partial(orix, with_primary)},
    )
    yield (
        "`align` with `full=True`",
        partial(ours, weights=weights, full=True),
        {
            "SciPy": partial(scipy, weights, return_sensitivity=True),
            "orix": partial(orix, weights, return_rmsd=True, return_sensitivity=True),
        },
    )


def _projections(rows):
    import roma
    import torch
    from scipy.spatial.transform import Rotation

    noise = np.random.default_rng(0).normal(size=(rows, 3, 3))
    distorted = rotations("om", rows) + 0.05 * noise
    yield (
        "`orthonormalize`",
        partial(rotvec.orthonormalize, distorted),
        {
            "SciPy": lambda: Rotation.from_matrix(distorted).as_matrix(),
            "RoMa": partial(roma.special_procrustes, torch.asarray(distorted)),
        },
    )
    yield (
        '`orthonormalize` with `reflections="nearest"`',
        partial(rotvec.orthonormalize, noise, reflections="nearest"),
        {"RoMa": partial(roma.special_procrustes, torch.asarray(noise))},
    )


def _gains(rows, repeats):
    """For each fit, rotvec's time, and its gain over the fastest peer."""
    for cases in (_means, _alignments, _projections):
        for name, ours, peers in cases(rows):
            calls = {key: partial(timeit.timeit, f, number=repeats) for key, f in {"": ours, **peers}.items()}
            is_slow = cases is _projections and rows == ROWS
            times = in_turns(calls, 1 if is_slow else 9)
            fastest = min(peers, key=times.get)
            yield name, times[""] / repeats, f"{times[fastest] / times['']:.1f}× {fastest}"


def fits(folder, options):
    rows = [
        [name, f"{many * 1e3:.1f} ms", gain_of_many, f"{few * 1e6:.0f} µs", gain_of_few]
        for (name, many, gain_of_many), (_, few, gain_of_few) in zip(_gains(ROWS, 1), _gains(10, 10))
    ]
    print_table(["Fit", "1e6 rows", "Gain", "10 rows", "Gain"], rows)
