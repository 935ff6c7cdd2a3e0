"""A specimen in plain NumPy: where each crystal is, in micrometres, and how it is turned.

It follows the manual's definitions, and shares nothing with rotvec. Where two points are equally near, the
manual allows either, so each point has a set of crystals that it may hold.
"""

import itertools
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

VOID = 0  # the crystal of an unindexed point
MICROMETRES = {None: 1, "um": 1, "nm": 1e-3, "mm": 1e3, "m": 1e6}
DIRECTIONS = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
TIE = 1e-4  # of a cell


class Refusal(Exception):
    """There is no right result, so rotvec must give an error."""


def turn(axis, degrees):
    """The matrix that turns vectors counterclockwise, by Rodrigues' formula."""
    direction = np.array(DIRECTIONS.get(axis, axis), float)
    cross = np.cross(np.eye(3), direction / np.linalg.norm(direction))
    angle = np.radians(degrees)
    matrix = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return matrix.round(15)


# The columns of each are the frame's axes, in the map's.
FRAMES = {
    "map": np.eye(3),
    "edax1": turn((1, 1, 0), 180),
    "edax2": turn((1, -1, 0), 180),
    "edax3": turn("x", 180),
    "oxford": turn("y", 180),
    "z90": turn("z", 90),
    "z180": turn("z", 180),
    "z270": turn("z", 270),
}


def frame_named_by(axes):
    return next((name for name, known in FRAMES.items() if np.allclose(known, axes)), None)


def products(first, second):
    return np.array([a @ b for a, b in itertools.product(first, second)])


ABOUT_A_DIAGONAL = [turn((1, 1, 1), angle) for angle in (0, 120, 240)]
UPSIDE_DOWN = [np.eye(3), turn("x", 180)]
OPERATORS = {
    "m-3m": products(ABOUT_A_DIAGONAL, products(UPSIDE_DOWN, [turn("z", 90 * n) for n in range(4)])),
    "6/mmm": products(UPSIDE_DOWN, [turn("z", 60 * n) for n in range(6)]),
}


@dataclass(frozen=True)
class Material:
    name: str
    laue: str
    cell: tuple
    space_group: int


NICKEL = Material("Nickel", "m-3m", (3.52, 3.52, 3.52, 90, 90, 90), 225)
MAGNESIUM = Material("Magnesium", "6/mmm", (3.209, 3.209, 5.211, 90, 90, 120), 194)
FERRITE = Material("Iron", "m-3m", (2.87, 2.87, 2.87, 90, 90, 90), 229)
AUSTENITE = Material("Iron", "m-3m", (3.66, 3.66, 3.66, 90, 90, 90), 225)


class Layout(Enum):
    SQUARE = "on a square or oblong grid"
    HEXAGONAL = "on a hexagonal grid"
    ASKEW = "on a square grid that is turned against x and y"
    FAR_APART = "in two sites that are millimetres apart"


class Knowledge(Enum):
    """What rotvec can know of the sample frame."""

    STATED = "stated by the user or the file"
    GUESSED = "usual for the file"
    CHOSEN = "aligned from a guess, which may count as either"
    PARTLY = "stated for some of the points"
    MIXED = "known for each part, but not the same"
    UNKNOWN = "not known"


@dataclass(frozen=True, eq=False)
class Specimen:
    positions: np.ndarray  # (points, 3)
    may_hold: np.ndarray  # (points, 1 + crystals), of bool; the first column is VOID
    marks: np.ndarray  # a measured number for each point, or NaN
    orientations: np.ndarray  # (crystals, 3, 3), from the map's axes to the crystal's, whose x is along a
    materials: tuple  # of each crystal
    layout: Layout
    cell: np.ndarray  # the distance between points along x, y and z

    # How its numbers are expressed.
    unit: str | None
    axes: np.ndarray  # of the sample frame
    knowledge: Knowledge
    crystal_frame: str

    # What the file and the steps so far have made of it.
    has_symmetry: bool = True
    has_names: bool = True
    was_askew: bool = False
    has_invalid_row: bool = False
    is_reduced: bool = False
    has_grains: bool = False
    may_be_refused: bool = False  # a clear error would be right too

    def __len__(self):
        return len(self.positions)

    @property
    def dimensions(self):
        return 3 if np.ptp(self.positions[:, 2]) else 2

    @property
    def is_on_a_grid(self):
        return self.layout in (Layout.SQUARE, Layout.HEXAGONAL)

    def in_own_unit(self, micrometres):
        return micrometres / MICROMETRES[self.unit]

    def matrices(self):
        """The orientation of each crystal in the present sample frame and crystal frame."""
        matrices = self.orientations @ self.axes
        if self.crystal_frame == "x||a*":
            is_hexagonal = np.array([material.laue == "6/mmm" for material in self.materials])
            matrices[is_hexagonal] = turn("z", -30) @ matrices[is_hexagonal]
        return matrices

    def possible_counts(self):
        """The most points that each crystal can have."""
        return self.may_hold[:, 1:].sum(axis=0)

    def certain_counts(self):
        """The fewest points that each crystal can have."""
        return self.may_hold[self.may_hold.sum(axis=1) == 1, 1:].sum(axis=0)

    def materials_with(self, counts):
        return list(dict.fromkeys(itertools.compress(self.materials, counts)))


def rows_of(specimen, rows):
    return replace(
        specimen,
        positions=specimen.positions[rows],
        may_hold=specimen.may_hold[rows],
        marks=specimen.marks[rows],
    )


def joined(parts):
    """The points of all, expressed as those of the first are."""
    return replace(
        parts[0],
        positions=np.concatenate([part.positions for part in parts]),
        may_hold=np.concatenate([part.may_hold for part in parts]),
        marks=np.concatenate([part.marks for part in parts]),
    )


def moved(specimen, offset):
    return replace(specimen, positions=specimen.positions + offset)


def keeping(specimen, is_kept):
    """All else becomes unindexed. The mask is a column for points, or a row for crystals."""
    crystals = specimen.may_hold[:, 1:]
    may_be_void = specimen.may_hold[:, VOID] | (crystals & ~is_kept).any(axis=1)
    return replace(specimen, may_hold=np.column_stack([may_be_void, crystals & is_kept]))


def require_a_frame(specimen):
    if specimen.knowledge is Knowledge.UNKNOWN:
        raise Refusal("the sample frame is not known")


def rotated(specimen, matrix):
    """The least of each coordinate stays."""
    positions = specimen.positions @ matrix.T
    positions += specimen.positions.min(axis=0) - positions.min(axis=0)
    specimen = replace(specimen, positions=positions, orientations=specimen.orientations @ matrix.T)
    if np.allclose(matrix, matrix.round()):
        return replace(specimen, cell=np.abs(matrix) @ specimen.cell)
    return replace(specimen, layout=Layout.ASKEW)


def distances(first, second):
    squares = sum((first[:, None, axis] - second[:, axis]) ** 2 for axis in range(3))
    return np.sqrt(squares)


def neighbors(specimen):
    """A table of whether two points share a side."""
    steps = own_steps(specimen)
    return np.isclose(distances(specimen.positions / steps, specimen.positions / steps), 1, atol=1e-3)


def held_by_any(is_source, may_hold):
    """For each row of a mask of points, the crystals that those points may hold."""
    return is_source.astype(np.float32) @ may_hold.astype(np.float32) > 0


def filled(specimen, slack=0):
    """Each unindexed point takes the crystal of a nearest indexed one, or of one that much farther off."""
    is_hole = specimen.may_hold[:, VOID]
    if is_hole.all():
        return replace(specimen, may_be_refused=True, may_hold=np.ones_like(specimen.may_hold))
    apart = distances(specimen.positions[is_hole], specimen.positions)
    nearest = apart[:, ~is_hole].min(axis=1, keepdims=True)
    may_hold = specimen.may_hold.copy()
    may_hold[is_hole] = held_by_any(apart <= nearest + slack + TIE * specimen.cell[0], specimen.may_hold)
    may_hold[:, VOID] = False
    return replace(specimen, may_hold=may_hold)


def full_grid(specimen, steps):
    """The points of a grid that spans the specimen, x fastest."""
    counts = np.floor(np.ptp(specimen.positions, axis=0) / steps + 1e-3).astype(int) + 1
    indices = np.indices(counts[::-1]).reshape(3, -1)[::-1].T
    return specimen.positions.min(axis=0) + indices * steps


def own_steps(specimen):
    if specimen.layout is Layout.HEXAGONAL:
        side = specimen.cell[:2].max()
        return np.array([side, side, specimen.cell[2]])
    return specimen.cell


def resampled(specimen, steps):
    """Each new point copies a nearest row within half the diagonal of the old cell, or is unindexed."""
    if specimen.layout is Layout.FAR_APART:
        raise Refusal("the grid would be vast")
    positions = full_grid(specimen, steps)
    half_diagonal = np.sqrt(specimen.dimensions) / 2
    reaches = distances(positions / specimen.cell, specimen.positions / specimen.cell) / half_diagonal
    # Without a grid the old cell is an estimate, which missing rows can widen to two steps.
    most_reach = 1.01 if specimen.is_on_a_grid else 2.1
    is_surely_within = reaches < 0.99

    apart = distances(positions, specimen.positions)
    nearest = np.where(is_surely_within, apart, np.inf).min(axis=1, keepdims=True)
    is_source = (reaches < most_reach) & (apart <= nearest + TIE * specimen.cell[0])
    may_hold = held_by_any(is_source, specimen.may_hold)
    may_hold[:, VOID] |= ~is_surely_within.any(axis=1)

    has_one_source = (is_source.sum(axis=1) == 1) & is_surely_within.any(axis=1)
    marks = np.where(has_one_source, specimen.marks[is_source.argmax(axis=1)], np.nan)
    return replace(
        specimen,
        positions=positions,
        may_hold=may_hold,
        marks=marks,
        layout=Layout.SQUARE,
        cell=steps,
        was_askew=specimen.layout is Layout.ASKEW,
    )
