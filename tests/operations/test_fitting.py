"""The fits, against singular value decompositions, mpmath and SciPy."""

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import close, same

import rotvec

RNG = np.random.default_rng(0)
U, V = (Rotation.random(400, seed).as_matrix() for seed in (1, 2))
SOURCE, TARGET = RNG.normal(size=(2, 7, 3))
WEIGHTS = RNG.uniform(size=7)


def nearest(matrices):
    return rotvec.orthonormalize(matrices, reflections="nearest")


def aligned(source, target, **options):
    """The matrix that takes the source to the target."""
    return rotvec.qu2om(rotvec.align(source, target, sense="passive", **options))


def with_primary(place):
    return np.where(np.arange(7) == place, np.inf, WEIGHTS)


@pytest.mark.parametrize(
    "values",
    [
        (1, 1, 1),
        (1, 1, 0.5),
        (1, 0.5, 0.5),
        (1, 1, 0),
        (1, 1, -0.5),
        (1, 0.7, -0.3),
        (1, 0.5**0.5, 0),  # whose squares are evenly spaced
        (1, 1 - 1e-9, 1 - 2e-9),
        (1, 1 - 1e-9, -1 + 2e-9),
        (1, 1e-12, 0),
    ],
)
def test_the_nearest_rotation_is_as_accurate_as_its_matrix_allows(values):
    for scale in (1, 1e300, 1e-290):
        close(
            nearest(scale * U * values @ V.swapaxes(-1, -2)),
            U @ V.swapaxes(-1, -2),
            3e-15 / (values[1] + values[2]),
        )


@pytest.mark.parametrize("values", [(1, 0, 0), (1, 0.5, -0.5), (1, 1, -1), (0, 0, 0)])
def test_of_equally_near_rotations_the_smallest_is_taken(values):
    """That is the limit of the nearest one, as a vanishing multiple of the identity is added."""
    matrices = U * values @ V.swapaxes(-1, -2)
    left, _, right = np.linalg.svd(matrices + 1e-8 * np.eye(3))
    left[..., 2] *= np.linalg.det(left @ right)[:, None]
    close(nearest(matrices), left @ right, 1e-3)
    close((nearest(matrices) * matrices).sum(axis=(1, 2)), sum(values), 1e-14)


def test_every_matrix_of_small_integers_has_a_nearest_rotation():
    matrices = np.stack(np.meshgrid(*[[-1.0, 0, 1]] * 9), axis=-1).reshape(-1, 3, 3)
    values = np.linalg.svd(matrices, compute_uv=False)
    values[:, 2] *= np.sign(np.linalg.det(matrices))
    found = nearest(matrices)
    close((found * matrices).sum(axis=(1, 2)), values.sum(axis=1), 1e-14)
    close(found @ found.swapaxes(-1, -2) - np.eye(3), 0, 2e-15)
    close(np.linalg.det(found), 1)


def test_what_has_no_nearest_rotation():
    assert np.isnan(nearest(np.diag([1, np.nan, 1]))).all()
    with pytest.raises(rotvec.InvalidRotationError, match="infinite"):
        nearest(np.diag([1, np.inf, 1]))
    with pytest.raises(ValueError, match='"raise" or "nearest"'):
        rotvec.orthonormalize(np.eye(3), reflections=True)


def test_the_residual_and_the_sensitivity_are_scipys():
    weights = np.r_[0, WEIGHTS[1:]]
    rotation, *expected = Rotation.align_vectors(3 * TARGET, SOURCE, 5 * weights, return_sensitivity=True)
    gap = [[np.nan] * 3]
    q, *found = rotvec.align(
        np.r_[SOURCE, gap],
        3 * np.r_[TARGET, [[1, 2, 3]]],
        sense="passive",
        weights=5 * np.r_[weights, 9],
        full=True,
    )
    close(rotvec.qu2om(q), rotation.as_matrix())
    close(found[0], expected[0], 1e-13)
    close(found[1], expected[1], 1e-13)


def test_a_perfect_fit_leaves_only_rounding():
    _, residual, sensitivity = rotvec.align(SOURCE, SOURCE @ U.swapaxes(-1, -2), sense="passive", full=True)
    assert (residual.shape, sensitivity.shape) == ((400,), (400, 3, 3))
    assert residual.max() < 1e-14


@pytest.mark.parametrize("place", [0, 6])
def test_an_infinite_weight_is_scipys(place):
    rotation, expected = Rotation.align_vectors(TARGET, SOURCE, with_primary(place))
    q, residual, sensitivity = rotvec.align(
        SOURCE, TARGET, sense="passive", weights=with_primary(place), full=True
    )
    close(rotvec.qu2om(q), rotation.as_matrix())
    close(residual, expected)
    assert np.isnan(sensitivity).all()


def test_a_primary_pair_of_any_length_alone_gives_the_smallest_turn():
    smallest = Rotation.align_vectors(TARGET[0], SOURCE[0])[0].as_matrix()
    for lengths in ([1, 2], [1e-200, 1e200], [1, 0]):
        source, target = (np.c_[lengths] * vectors[0] for vectors in (SOURCE, TARGET))
        close(aligned(source, target, weights=[np.inf, 1]), smallest)


def test_each_set_has_its_own_weights_and_its_own_range():
    weights = np.array([with_primary(1), WEIGHTS, 1e300 * WEIGHTS, 1e-300 * WEIGHTS, 0 * WEIGHTS])
    found = aligned(SOURCE, np.tile(TARGET, (5, 1, 1)), weights=weights)
    close(
        found[:4], [Rotation.align_vectors(TARGET, SOURCE, w)[0].as_matrix() for w in weights[[0, 1, 1, 1]]]
    )
    assert np.isnan(found[4]).all()
    assert np.isnan(aligned(SOURCE[:0], TARGET[:0])).all()


@pytest.mark.parametrize(
    ("source", "weights", "message"),
    [
        ([[1, 0, 0], [0, 1, 0]], [np.inf, np.inf], "only one"),
        ([[0, 0, 0], [0, 1, 0]], [np.inf, 1], "zero vector"),
        ([[1, 0, 0], [0, 1, 0]], [-1e-9, 1], "not negative"),
        ([[1, 0, 0], [0, 1, 0]], [np.nan, 1], "finite"),
        ([[1, 0, 0], [0, 1, 0]], [1, 1, 1], "one for each row"),
        ([[np.inf, 0, 0], [0, 1, 0]], [0, 1], "must not be infinite"),
    ],
)
def test_align_refuses(source, weights, message):
    with pytest.raises(ValueError, match=message):
        aligned(source, np.eye(3)[:2], weights=weights)


@pytest.mark.parametrize("length", [1e2, 1e5, 4.2e7, 1e20, 1e100])
def test_a_short_vector_counts_beside_a_long_one(length):
    """The reference is the decomposition of the same numbers, with 250 digits."""
    source = SOURCE[:3] * [[1], [length], [1]]
    targets = (source + 0.1 * TARGET[:3]) @ U[:3].swapaxes(-1, -2)
    for target, found in zip(targets, aligned(source, targets)):
        with mpmath.workdps(250):
            left, _, right = mpmath.svd_r(mpmath.matrix(target.tolist()).T * mpmath.matrix(source.tolist()))
            exact = left * mpmath.diag([1, 1, mpmath.det(left * right)]) * right
        close(found, np.array(exact.tolist(), float), 3e-15)


def test_the_sensitivity_of_a_long_and_a_short_vector():
    """A turn about one of two perpendicular vectors is held by the other alone."""
    source = np.array([[1e9, 0, 0], [0, 2, 0]]) @ V[0].T
    _, _, sensitivity = rotvec.align(source, source @ (U[0] @ V[0].T).T, sense="passive", full=True)
    close(U[0].T @ sensitivity @ U[0], np.diag([1 / 4, 1e-18, 1e-18]))


@pytest.mark.parametrize("count", [1, 2, 5000])
def test_parallel_vectors_give_the_smallest_turn(count):
    lengths = np.random.default_rng(count).lognormal(size=(count, 1))
    starts, ends = U[:40, None, 0], V[:40, None, 0]
    found = aligned(lengths * starts, lengths[::-1] * ends)
    close(starts @ found.swapaxes(-1, -2), ends)
    close(np.trace(found, axis1=1, axis2=2), 1 + 2 * (starts * ends).sum(axis=(1, 2)))
    scattered = np.random.default_rng(0).normal(size=(count, 3))
    close(
        aligned(lengths * starts[0], scattered), aligned(starts[0], (lengths * scattered).sum(axis=0)), 1e-12
    )


@pytest.mark.parametrize("count", [1, 3, 4, 5, 511, 513, 515, 300_001])
def test_every_row_counts_once_on_any_threads(count):
    rng = np.random.default_rng(count)
    q = rng.normal([2, 0, 1, 0], 1, (count, 4))
    weights = rng.uniform(size=count)
    found = rotvec.mean(q, weights=weights)
    close(found, Rotation.from_quat(q, scalar_first=True).mean(weights).as_quat(True, scalar_first=True))
    same(found, rotvec.mean(np.asfortranarray(q), weights=weights, workers=1))


def test_many_small_sets_in_strided_memory():
    q = rotvec.random((3, 100_000), rng=0)[::-1]
    some = [0, 43_689, 43_690, 99_999]
    close(
        rotvec.mean(q, weights=WEIGHTS[:3])[some], [rotvec.mean(q[:, i], weights=WEIGHTS[:3]) for i in some]
    )


def test_a_mean_with_weights_of_any_size():
    q = rotvec.random(7, rng=0)
    counts = np.arange(1.0, 8)
    for scale in (2e307, 5e-324):
        close(rotvec.mean(q, weights=scale * counts), rotvec.mean(np.repeat(q, range(1, 8), axis=0)))
    with pytest.raises(ValueError, match="finite"):
        rotvec.mean(q, weights=with_primary(0))


def test_of_equally_good_means_the_smallest_is_taken():
    close(rotvec.mean([[0.6, 0.8, 0, 0], [0, 0, 1, 0]]), [0.6, 0.8, 0, 0])
    close(rotvec.mean([[0.6, 0.8, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]), [0.6, 0.8, 0, 0])
    close(rotvec.mean(rotvec.compose(np.eye(4), rotvec.random(1, rng=0))), [1, 0, 0, 0])


def test_a_mean_skips_invalid_rows_if_told_to():
    close(rotvec.mean([[0, 0, 0, 0], [0.6, 0.8, 0, 0]], weights=[-1, 1], invalid="nan"), [0.6, 0.8, 0, 0])


@pytest.mark.exhaustive
def test_a_mean_warns_of_degrees():
    with pytest.warns(rotvec.RotvecWarning, match="degrees"):
        rotvec.mean([[350, 20, 10], [1, 1, 1]], "eu")


@pytest.mark.exhaustive
def test_fits_of_float32():
    source = (SOURCE[:2] * [[1e6], [1]]).astype("f4")
    results = rotvec.align(source, (source @ U[0].T).astype("f4"), "om", sense="passive", full=True)
    assert [each.dtype for each in results] == [np.float32] * 3
    close(results[0], U[0], 1e-6)
    parallel = [(np.c_[[1, 0.3, 7]] * vectors[0]).astype("f4") for vectors in (SOURCE, TARGET)]
    close(aligned(*parallel), aligned(SOURCE[0], TARGET[0]), 1e-6)
    close(nearest((U * (1, 0.7, -0.3) @ V.swapaxes(-1, -2)).astype("f4")), U @ V.swapaxes(-1, -2), 1e-6)


def test_a_float32_cloud_far_from_the_origin_keeps_its_shape():
    """It is a few roundings wide, as surveyed points are in their map's coordinates."""
    truth = rotvec.convert([1, 2, 0.5], "rv", "qu")
    source = np.random.default_rng(0).normal(size=(1000, 3)) + np.array([5e5, 4e6, 100])
    target = rotvec.apply(truth, source, sense="active")
    found = rotvec.align(source.astype("f4"), target.astype("f4"), sense="active")
    assert rotvec.distance(found, truth) < 0.01


def test_weights_of_the_wrong_length_are_named_as_given():
    with pytest.raises(ValueError, match=r"shape \(5,\), one for each step along axis 0, not \(3,\)"):
        rotvec.mean(rotvec.random((5, 3)), weights=[1, 2, 3])
