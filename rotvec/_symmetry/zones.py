"""Fundamental zones and disorientations."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion, rotations
from .._driver.arrays import Array
from .._driver.entrances import row_wise
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run, run_on_own
from .._graph import Form, form
from .._math.lanes import Row, minimum, precision, select, select_rare
from .._math.vectors import hamilton, largest
from .._operations.algebra import pair_of, rotation_angle
from .choosing import greatest, into_sector, nearest_operator, smallest_then_highest, turned, zone_operator
from .cosets import transversal
from .given import TRIVIAL, AnyGroup, Symmetry, SymmetryOrPair, any_group, one_or_two_groups, other_group
from .groups import Group
from .two_sided import differences, in_fixed_order, into_domain, nearest_to_group, smallest, times_each


@row_wise()
def operators(
    laue: Symmetry, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The proper rotations of a group, each once, the identity first.

    Examples
    --------
    >>> rotvec.symmetry.operators("m-3m").shape
    (24, 4)
    """
    given = form(rep, P, degrees)
    group = any_group(laue, given)
    if len(given.rep.shape) == 2:  # matrices keep their exact entries
        return run_on_own(conversion(form("om"), given), group.matrices[: len(group.quaternions)], **options)
    return run_on_own(conversion(form("qu"), given), group.quaternions, **options)


@kernel_factory
def reduction(given: Form, group: AnyGroup, other: AnyGroup) -> Kernel:
    def reduced(a: Row) -> Row:
        q = given.to_quaternion(a)
        if isinstance(group, Group) and other is TRIVIAL:
            return given.from_quaternion(hamilton(zone_operator(q, group), q))
        return given.from_quaternion(into_domain(q, group, other))

    return Kernel(reduced, (rotations(given, "a"),), given.rep.shape)


@row_wise("a")
def reduce(
    a: ArrayLike,
    laue: Symmetry,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The equivalent orientation S g with the smallest angle, which lies in the fundamental zone.

    On the zone's boundary several are equally small. The one whose quaternion for P = +1 has the greatest
    z, then x, then y is chosen, so equivalent orientations give equal numbers.

    Parameters
    ----------
    other : str, int or array_like, optional
        The group of the sample, or for a misorientation that of the second crystal. The result is then the
        smallest of all S g T, with T from this group.

    Examples
    --------
    >>> rotvec.symmetry.reduce([100, 0, 0], "m-3m", "eu", degrees=True).round(9)
    array([10.,  0.,  0.])
    """
    given = form(rep, P, degrees)
    return run(reduction(given, any_group(laue, given), other_group(other, given)), a, **options)


@kernel_factory
def zone_test(given: Form, group: AnyGroup, other: AnyGroup) -> Kernel:
    def stays(a: Row) -> Row:
        q = given.to_quaternion(a)
        if isinstance(group, Group) and other is TRIVIAL:
            return (select(zone_operator(q, group)[0] == 1.0, 1.0, 0.0),)
        # Several S and T can leave a rotation where it is, so only the result tells.
        pairs = list(zip(into_domain(q, group, other), q))
        gap = minimum(largest([x - y for x, y in pairs]), largest([x + y for x, y in pairs]))
        return (select(gap <= 2 * precision().tie, 1.0, 0.0),)

    return Kernel(stays, (rotations(given, "a"),), (), np.bool_)


@row_wise("a")
def in_zone(
    a: ArrayLike,
    laue: Symmetry,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Whether `reduce` leaves each orientation where it is. Missing rows give False.

    Of each set of equivalents exactly one is in the zone, on its boundary too.
    """
    given = form(rep, P, degrees)
    return run(zone_test(given, any_group(laue, given), other_group(other, given)), a, **options)


def _into_standard_sector(q: Row, group: Group) -> Row:
    """Of all S₁ q S₂ and their inverses, the smallest with its axis in the standard sector."""

    def standard(q: Row) -> Row:
        return abs(q[0]), *into_sector(q[1:], group)

    operator, tied = nearest_operator(q, group)
    equivalents = (standard(turned(each, q)) for each in group.quaternions.tolist())
    usual = standard(hamilton(operator, q))
    return select_rare(tied, lambda: greatest(equivalents, smallest_then_highest), usual)


def _least_difference(a: Row, b: Row, groups: tuple[AnyGroup, ...], other: AnyGroup) -> Row:
    """The b T a⁻¹ S that an operator of b's group makes smallest, with S from a's and T from the other."""
    turns = transversal(groups[0], groups[-1])
    candidates = (each for q in differences(a, b, other) for each in times_each(q, turns))
    return nearest_to_group(candidates, groups[-1])


@kernel_factory
def _disorientation(given: Form, groups: tuple[AnyGroup, ...], other: AnyGroup) -> Kernel:
    of_a, of_b = groups[0], groups[-1]
    is_one_phase = len(groups) == 1

    def chosen(a: Row, b: Row) -> Row:
        ends = given.to_quaternion(a), given.to_quaternion(b)
        q = next(differences(*ends, other)) if other is TRIVIAL else _least_difference(*ends, groups, other)
        if is_one_phase and isinstance(of_a, Group):
            return given.from_quaternion(_into_standard_sector(q, of_a))
        return given.from_quaternion(into_domain(q, of_b, of_a, has_inverses=is_one_phase))

    return Kernel(chosen, pair_of(given), given.rep.shape)


@row_wise("a", "b")
def disorientation(
    a: ArrayLike,
    b: ArrayLike,
    laue: SymmetryOrPair,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The smallest rotation between two crystals, with its axis in the standard sector of the crystal frame.

    It is chosen among all S₁ om(b) om(a)ᵀ S₂ and their inverses, so it depends neither on which equivalents
    are given nor on their order. The axis meant is that of P = +1; for cubic crystals it has z ≥ x ≥ y ≥ 0.

    Parameters
    ----------
    laue : str, int, array_like, or a pair of them
        With a pair, the groups of `a` and of `b`, the crystals are of two phases, even if the groups are
        equal. The result then leads from `a` to `b`, and is never the inverse. It is chosen by the rule of
        `reduce`, as it is for a group that has no standard sector.
    other : str, int or array_like, optional
        As for `disorientation_angle`. Where several T give the least angle, the axis is that of one of them.

    Examples
    --------
    >>> rotvec.symmetry.disorientation([0, 0, 1, 0], [1, -1, 1, 180], "m-3m", "ax", degrees=True).round(3)
    array([ 0.577,  0.577,  0.577, 60.   ])
    """
    given = form(rep, P, degrees)
    kernel = _disorientation(given, one_or_two_groups(laue, given), other_group(other, given))
    return run(kernel, a, b, **options)


@kernel_factory
def least_angle(given: Form, groups: tuple[AnyGroup, ...], other: AnyGroup, degrees: bool) -> Kernel:
    def angle(a: Row, b: Row) -> Row:
        ends = given.to_quaternion(a), given.to_quaternion(b)
        if len(transversal(groups[0], groups[-1])) == len(transversal(groups[-1], groups[0])) == 1:
            ends = in_fixed_order(*ends)
        q = smallest(_least_difference(*ends, groups, other), groups[-1])
        return (rotation_angle(q, form("ax", 1, degrees).unit),)

    return Kernel(angle, pair_of(given), ())


@row_wise("a", "b")
def disorientation_angle(
    a: ArrayLike,
    b: ArrayLike,
    laue: SymmetryOrPair,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The angle of the `disorientation`, of shape (...). For one group, a and b can change places exactly.

    Parameters
    ----------
    laue : str, int, array_like, or a pair of them
        The group of both crystals, or the groups of `a` and of `b`.
    other : str, int or array_like, optional
        The group of the sample, or for misorientations that of the second crystal. The result is then the
        least angle between any S₁ a T and S₂ b, with T from this group.

    Examples
    --------
    >>> a, b = [0, 0, 0], [31, 90, 0]
    >>> float(rotvec.symmetry.disorientation_angle(a, b, ("m-3m", "6/mmm"), "eu", degrees=True).round(9))
    31.0
    """
    given = form(rep, P, degrees)
    kernel = least_angle(given, one_or_two_groups(laue, given), other_group(other, given), bool(degrees))
    return run(kernel, a, b, **options)
