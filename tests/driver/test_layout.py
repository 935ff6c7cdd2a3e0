"""A loop gives the bits of its kernel's arithmetic, however it is laid out for a processor."""

import itertools

import numpy as np
import pytest
from families import hard_rows

import rotvec
from rotvec._convert import conversion
from rotvec._driver import loop
from rotvec._driver.compiler import build
from rotvec._driver.layout.processor import AVX2, AVX512, NEON
from rotvec._driver.layout.stages import slots_of, staged
from rotvec._graph import form
from rotvec._math.lanes import mantissa_bit, negate_if, select, select_rare, sqrt
from rotvec._math.precision import DOUBLE, SINGLE

FLOAT64, FLOAT32, BYTE = map(np.dtype, "dfB")
# LLVM splits or pads vectors as it must, so this processor can run the layouts of all.
PROCESSORS = {"AVX2": AVX2, "NEON": NEON, "AVX-512": AVX512}
NAMES = itertools.count()


@pytest.fixture(
    params=["AVX2", *(pytest.param(name, marks=pytest.mark.exhaustive) for name in ("NEON", "AVX-512"))]
)
def _each_layout(request, monkeypatch):
    processor = PROCESSORS[request.param]._replace(has_fma=loop.has_fma())
    monkeypatch.setattr(loop, "target_processor", lambda: processor)


def compiled(function, inputs, output, precision=DOUBLE):
    return build(*loop.make_loop(function, inputs, output, precision, False), f"layout {next(NAMES)}")


def assert_same_bits(found, expected):
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(np.signbit(found) | np.isnan(found), np.signbit(expected) | np.isnan(found))


def shortcuts(x, y, where, is_odd):
    """Each form that is rewritten, beside one that only looks like it."""
    once = where(x < y, -x, x)
    return (
        *(x * 1.0, x * -1.0, x - 0.0, x - -0.0, x + 0.0, 0.0 - x, -(x * -1.0)),
        *(once, where(y < 1.0, -once, once), where(x < y, -y, x)),
        *(where(x < y, x, y), where(x < y, y, x), where(x <= y, x, y), where(x > y, x, y)),
        *(where(x < y, x, 0.0), where(x < y, 0.0, x), where(x < y, x, -0.0), where(x < y, -0.0, x)),
        *(where(is_odd, y, 0.0), where(is_odd | (x < y), 0.0, y), where((x < y) & ~is_odd, y, 0.0)),
        *(where(is_odd, -y, y), where((x < y) & (is_odd ^ (y < 1.0)), x, y)),
    )


@pytest.mark.usefixtures("_each_layout")
def test_shortcuts_keep_every_bit():
    numbers = [0.0, -0.0, 1.0, -1.0, 1 + 2**-52, -(2 + 2**-51), 5e-324, np.inf, -np.inf, np.nan]
    pairs = np.array(list(itertools.product(numbers, repeat=2)))
    x, y = pairs.T
    expected = np.transpose(shortcuts(x, y, np.where, x.view(np.int64) % 2 == 1))
    found = np.empty(expected.shape)

    def kernel(row):
        return shortcuts(*row, select, mantissa_bit(row[0], 0))

    compiled(kernel, [(FLOAT64, 2)], (FLOAT64, found.shape[1]))((pairs.ravel(),), found.ravel(), 0)
    assert_same_bits(found, expected)


def tangled(a, b, rounds, root, negate_if, rarely):
    """Many values that live long, and a rare case that reads one from long before."""
    values = list(a)
    for turn in range(rounds):
        values = [
            negate_if(x < b[i % len(b)], root(abs(x * values[i - 1] - b[turn % len(b)])))
            for i, x in enumerate(values)
        ]
        values[0] = rarely(values[-1] < -1.2, a[turn % len(a)], values[0])
    return values


def tangled_lanes(a, b, rounds):
    def rarely(condition, early, usual):
        return select_rare(condition, lambda: (early / 3.0,), (usual,))[0]

    return tuple(tangled(a, b, rounds, sqrt, negate_if, rarely))


def tangled_arrays(a, b, rounds):
    def rarely(condition, early, usual):
        return np.where(condition, early / 3.0, usual)

    columns = tangled(a.T.astype(float), b.T, rounds, np.sqrt, lambda c, x: np.where(c, -x, x), rarely)
    return np.transpose(columns)


@pytest.mark.usefixtures("_each_layout")
@pytest.mark.parametrize(("dtype", "width", "precision"), [(FLOAT64, 19, DOUBLE), (FLOAT32, 7, SINGLE)])
def test_a_long_kernel_on_any_count_of_rows(dtype, width, precision):
    rng = np.random.default_rng(0)
    inputs = [(dtype, width), (FLOAT64, 3)]
    run = compiled(lambda a, b: tangled_lanes(a, b, 3), inputs, (dtype, width), precision)
    for count in range(140):
        a = rng.normal(size=(count + 1, width)).astype(dtype)
        b = rng.normal(size=(count + 1, 3))
        is_repeated = count % 3 == 0
        expected = tangled_arrays(a, b[:1] if is_repeated else b, 3).astype(dtype)
        expected[-1] = a[-1]  # which lies beyond the end
        second = np.tile(b[0], loop.MOST_LANES) if is_repeated else b[:-1].ravel()
        run((a[:-1].ravel(), second), a[:-1].ravel(), 2 * is_repeated)
        assert_same_bits(a, expected)


@pytest.mark.usefixtures("_each_layout")
@pytest.mark.parametrize("width", [2, 5, 11])
@pytest.mark.exhaustive
def test_rows_of_bytes(width):
    numbers = np.random.default_rng(0).integers(-9, 256, (77, width)).astype(FLOAT32)
    found = np.empty(numbers.shape, BYTE)
    run = compiled(lambda row: row[::-1], [(FLOAT32, width)], (BYTE, width), SINGLE)
    run((numbers.ravel(),), found.ravel(), 0)
    np.testing.assert_array_equal(found, numbers[:, ::-1].clip(0))


@pytest.mark.parametrize("name", PROCESSORS)
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.exhaustive
def test_a_conversion_has_the_same_bits_in_each_layout(monkeypatch, name, dtype):
    rows = hard_rows("eu", dtype)[0]
    expected = rotvec.eu2ax(rows)
    processor = PROCESSORS[name]._replace(has_fma=loop.has_fma())
    monkeypatch.setattr(loop, "target_processor", lambda: processor)
    made = conversion(form("eu"), form("ax")).make_loop(dtype == "float32")
    found = np.empty_like(expected)
    build(*made, f"layout {next(NAMES)}")((rows.ravel(),), found.ravel(), 0)
    assert_same_bits(found, expected)


def stages_of(width, rounds, registers):
    inputs = [(FLOAT64, width), (FLOAT64, 1)]
    steps = loop.steps_of(lambda a, b: tangled_lanes(a, b, rounds), inputs, inputs[0], DOUBLE, False)
    return staged(steps, registers)


def test_rows_are_taken_in_twos_only_where_the_registers_hold_them():
    assert {stage.copies for stage in stages_of(4, 5, registers=32)} == {2}
    assert {stage.copies for stage in stages_of(4, 5, registers=4)} == {1}


def test_the_memory_between_stages_does_not_grow_with_their_number():
    stages = stages_of(4, 100, registers=16)
    assert len(stages) > 40
    assert max(slots_of(stages).values()) < 24
