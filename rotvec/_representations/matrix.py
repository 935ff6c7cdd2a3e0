"""om: the passive matrix g, from sample to crystal."""

from .._math.angles import Unit
from .._math.lanes import Lane, Row, is_recording, precision, reject, select, select_rare, select_row, sqrt
from .._math.vectors import determinant, dot, largest, polar_step, rows, scaled, transposed
from .base import Representation, connect, register
from .quaternion import northern, qu2ax

# The margin keeps a defect of exactly 0.05 inside, however it was rounded.
_LARGEST_DEFECT = 0.050001


def _defect(g: Row) -> Lane:
    """The largest entry of |gᵀg - I|."""
    a, b, c = rows(transposed(g))
    # The squares come last: they alone are sure to be infinite, not NaN, when an entry is.
    return largest([dot(a, b), dot(b, c), dot(c, a), *(dot(v, v) - 1.0 for v in (a, b, c))])


def accept(g: Row, unit: Unit) -> Row:
    reject(~(_defect(g) <= _LARGEST_DEFECT), "the matrix is not orthogonal (|MᵀM - I| exceeds 0.05)")
    reject(determinant(g) < 0.0, "the matrix is a reflection (its determinant is negative)")
    return g


def tidy(g: Row, unit: Unit) -> Row:
    """The nearest rotation. A matrix that is one to within rounding keeps its bits."""

    def nearest() -> Row:
        return polar_step(polar_step(polar_step(polar_step(g))))

    # The derivative is that of the projection, also for a matrix that it leaves alone.
    return nearest() if is_recording() else select_rare(_defect(g) > 4 * precision().unit, nearest, g)


def scaled_quaternion(g: Row) -> Row:
    """A multiple of the quaternion: the column of 4 q qᵀ with the largest diagonal entry (Shepperd)."""
    xx, xy, xz, yx, yy, yz, zx, zy, zz = g
    wx = zy - yz
    wy = xz - zx
    wz = yx - xy
    w_column = ((1.0 + zz) + (xx + yy), wx, wy, wz)
    z_column = (wz, xz + zx, yz + zy, (1.0 + zz) - (xx + yy))
    x_column = (wx, (1.0 - zz) + (xx - yy), xy + yx, xz + zx)
    y_column = (wy, xy + yx, (1.0 - zz) - (xx - yy), yz + zy)
    w_wins = w_column[0] >= z_column[3]
    x_wins = x_column[1] >= y_column[2]
    return select_row(
        select(w_wins, w_column[0], z_column[3]) >= select(x_wins, x_column[1], y_column[2]),
        select_row(w_wins, w_column, z_column),
        select_row(x_wins, x_column, y_column),
    )


def om2qu(g: Row, unit: Unit) -> Row:
    q = northern(scaled_quaternion(g))
    return scaled(q, 1.0 / sqrt(dot(q, q)))


def om2ax(g: Row, unit: Unit) -> Row:
    return qu2ax(northern(scaled_quaternion(g)), unit)


register(Representation("om", (3, 3), tuple(f"g{i}{j}" for i in "123" for j in "123"), accept, tidy))
connect("om", "qu", om2qu, cost=1)
connect("om", "ax", om2ax, cost=4)
