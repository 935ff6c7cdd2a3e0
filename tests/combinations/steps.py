"""The steps: how each is drawn, what it does to the model, and how the command and Python ask for it.

A new step is one class. The classes stand in the order in which the command applies them.
"""

from dataclasses import dataclass, replace

import numpy as np
from combinations import model
from combinations.formats import MARK
from combinations.model import FRAMES, Knowledge, Layout

STEPS = []


def one_of(rng, choices):
    return choices[rng.integers(len(choices))]


def is_among(kind, steps):
    return any(type(step) is kind for step in steps)


class Step:
    """A step has `method(scan)`, which gives a scan, or `keywords(scan)` for `write`, or both."""

    method = None
    keywords = None
    streams = True  # whether the method works on a chunk
    reads_the_scan = False  # whether the keywords depend on it
    commutes_with = ()  # the later steps that may come before its keyword, by the names of their classes

    def __init_subclass__(cls):
        STEPS.append(cls)

    @classmethod
    def chance(cls, specimen, output, earlier):
        """How likely it is to be drawn, for the specimen as the earlier steps leave it."""
        return 0.25

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls()

    def model(self, specimen):
        raise NotImplementedError

    def flags(self):
        raise NotImplementedError


@dataclass
class Laue(Step):
    commutes_with = ("Crop", "Where", "Rotate", "TurnSample")

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.05 if specimen.has_symmetry else 1

    def model(self, specimen):
        return replace(specimen, has_symmetry=True)

    def flags(self):
        return "--laue Fm-3m"

    def method(self, scan):
        for number, phase in scan.phases.items():
            if phase.laue is None:
                scan.phases[number] = replace(phase, laue="m-3m", space_group=225)
        return scan

    def keywords(self, scan):
        return {"laue": "Fm-3m"}


@dataclass
class Invalid(Step):
    commutes_with = ("Crop", "Where")

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 1 if specimen.has_invalid_row else 0.05

    def model(self, specimen):
        return specimen  # whose invalid row is void already

    def flags(self):
        return "--invalid nan"

    def method(self, scan):
        scan.phase[np.isnan(scan.to("qu", invalid="nan")[:, 0])] = 0
        return scan

    def keywords(self, scan):
        return {"invalid": "nan"}


@dataclass
class Align(Step):
    target: str
    commutes_with = ("CrystalFrame", "Crop", "Where", "Rotate", "Fill", "Resample", "FillAgain", "Grains")

    @classmethod
    def chance(cls, specimen, output, earlier):
        return {Knowledge.MIXED: 1, Knowledge.UNKNOWN: 0.1}.get(specimen.knowledge, 0.5)

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(output.aligns_to)

    def model(self, specimen):
        model.require_a_frame(specimen)
        knowledge = Knowledge.STATED if specimen.knowledge is Knowledge.STATED else Knowledge.CHOSEN
        return replace(specimen, axes=FRAMES[self.target], knowledge=knowledge)

    def flags(self):
        return "--align"

    def method(self, scan):
        return scan.aligned(self.target)

    def keywords(self, scan):
        return {"align": True}


@dataclass
class CrystalFrame(Step):
    vendor: str

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(one_of(rng, ["edax", "oxford"]))

    def model(self, specimen):
        return replace(specimen, crystal_frame={"edax": "x||a", "oxford": "x||a*"}[self.vendor])

    def flags(self):
        return f"--crystal-frame {self.vendor}"

    def method(self, scan):
        return scan.in_crystal_frame(self.vendor)


@dataclass
class TurnSample(Step):
    axis: str
    degrees: int

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.15

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(*one_of(rng, [("z", 90), ("z", -90), ("x", 180), ("y", 180), ("z", 30), ("x", 70)]))

    def model(self, specimen):
        axes = specimen.axes @ model.turn(self.axis, self.degrees)
        knowledge = specimen.knowledge if model.frame_named_by(axes) else Knowledge.UNKNOWN
        return replace(specimen, axes=axes, knowledge=knowledge)

    def flags(self):
        return f"--turn-sample {self.axis} {self.degrees}"

    def method(self, scan):
        return scan.turn_sample(self.axis, self.degrees)


@dataclass
class Crop(Step):
    ranges: list  # of x, y and perhaps z, in the file's unit

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.3 if specimen.is_on_a_grid else 0

    @classmethod
    def drawn(cls, rng, specimen, output):
        """Each bound lies between two lines of points."""
        lows = specimen.positions.min(axis=0) + specimen.cell * (rng.integers(0, 3, 3) - 0.25)
        highs = specimen.positions.max(axis=0) - specimen.cell * (rng.integers(0, 3, 3) - 0.25)
        ranges = np.column_stack([lows, highs])[:2].tolist()
        if specimen.dimensions == 3 and rng.random() < 0.5:
            ranges.append(specimen.positions[:, 2].min() + specimen.cell[2] * np.array([0.75, 2.25]))
        return cls(specimen.in_own_unit(np.array(ranges)).tolist())

    def model(self, specimen):
        lows, highs = np.transpose(self.ranges)
        places = specimen.in_own_unit(specimen.positions[:, : len(lows)])
        return model.rows_of(specimen, ((lows <= places) & (places <= highs)).all(axis=1))

    def flags(self):
        return "--crop=" + ",".join(f"{low}:{high}" for low, high in self.ranges)

    def method(self, scan):
        return scan.cropped(*self.ranges)


@dataclass
class Where(Step):
    least: float

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0 if np.isnan(specimen.marks).all() else 0.3

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(one_of(rng, [10.5, 30.5, 60.5]))

    def model(self, specimen):
        return model.keeping(specimen, specimen.marks[:, None] >= self.least)

    def flags(self):
        return f"--where {MARK}>={self.least}"

    def method(self, scan):
        return scan.where(scan[MARK] >= self.least)


@dataclass
class Clean(Step):
    """No grain is too small and no hole too wide, so it fills; but a point may follow its neighbour."""

    streams = False

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.2 if has_every_cell(specimen) else 0

    def model(self, specimen):
        return model.filled(specimen, slack=specimen.cell[: specimen.dimensions].max())

    def flags(self):
        return "--clean 1 --gap 1e9"

    def method(self, scan):
        return scan.cleaned(1, gap=1e9)


@dataclass
class Rotate(Step):
    axis: str
    degrees: int
    streams = False

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.05 if specimen.knowledge is Knowledge.UNKNOWN else 0.3

    @classmethod
    def drawn(cls, rng, specimen, output):
        turns = [("z", 90), ("z", -90), ("z", 180), ("x", 180), ("y", 180)]
        if specimen.layout is Layout.SQUARE and specimen.cell[0] == specimen.cell[1]:
            turns.append(("z", int(rng.integers(10, 40))))
        return cls(*one_of(rng, turns))

    def model(self, specimen):
        model.require_a_frame(specimen)
        return model.rotated(specimen, model.turn(self.axis, self.degrees))

    def flags(self):
        return f"--rotate {self.axis} {self.degrees}"

    def method(self, scan):
        return scan.rotated(self.axis, self.degrees, degrees=True)


@dataclass
class Fill(Step):
    streams = False

    @classmethod
    def chance(cls, specimen, output, earlier):
        if not specimen.is_on_a_grid:
            return 0
        if output.fills_missing_rows and not has_every_cell(specimen):
            return 0
        return 0.6 if specimen.has_invalid_row else 0.3

    def model(self, specimen):
        return model.filled(specimen)

    def flags(self):
        return "--fill"

    def method(self, scan):
        return scan.filled()

    def keywords(self, scan):
        return {"fill": True}


def has_every_cell(specimen):
    return specimen.layout is Layout.SQUARE and len(specimen) == len(model.full_grid(specimen, specimen.cell))


@dataclass
class Resample(Step):
    step: float | None  # in the file's unit
    streams = False

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.7 if specimen.layout is Layout.ASKEW else 0.2

    @classmethod
    def drawn(cls, rng, specimen, output):
        if specimen.layout is not Layout.ASKEW and rng.random() < 0.5:
            return cls(None)
        return cls(float(specimen.in_own_unit(specimen.cell[:2].min() * one_of(rng, [0.8, 1, 1.5]))))

    def model(self, specimen):
        if self.step is None:
            return model.resampled(specimen, model.own_steps(specimen))
        return model.resampled(specimen, np.full(3, self.step * model.MICROMETRES[specimen.unit]))

    def flags(self):
        return f"--resample={self.step}" if self.step else "--resample"

    def method(self, scan):
        return scan.resampled(self.step)


@dataclass
class FillAgain(Fill):
    """One `--fill` also fills the points that resampling adds, and waits for it if there is no grid."""

    @classmethod
    def chance(cls, specimen, output, earlier):
        if not is_among(Resample, earlier):
            return 0
        if is_among(Fill, earlier):
            return 1
        return 0.5 if specimen.was_askew else 0


@dataclass
class OnePhase(Step):
    name: str
    commutes_with = ("Grains",)

    @classmethod
    def chance(cls, specimen, output, earlier):
        if not specimen.has_names or not specimen.certain_counts().any():
            return 0
        return 0.8 if output.is_texture else 0.2

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(one_of(rng, specimen.materials_with(specimen.certain_counts())).name)

    def model(self, specimen):
        return model.keeping(specimen, np.array([each.name == self.name for each in specimen.materials]))

    def flags(self):
        return f"--phase {self.name}"

    def method(self, scan):
        return scan.where(phase=self.name)

    def keywords(self, scan):
        return {"phase": self.name}


@dataclass
class Grains(Step):
    """The crystals have no noise, so a tiny threshold parts them all."""

    reads_the_scan = True

    @classmethod
    def chance(cls, specimen, output, earlier):
        if not specimen.is_on_a_grid:
            return 0.1
        return 0.6 if output.has_no_voids or output.is_texture else 0.3

    def model(self, specimen):
        may_be_refused = specimen.may_be_refused or not specimen.is_on_a_grid
        return replace(specimen, has_grains=True, may_be_refused=may_be_refused)

    def flags(self):
        return "--grains 0.1"

    def keywords(self, scan):
        return {"grains": scan.grains(0.1, degrees=True)}


@dataclass
class Add(Step):
    """Further columns must disturb nothing else."""

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.15 if specimen.is_on_a_grid else 0

    def model(self, specimen):
        return specimen

    def flags(self):
        return "--add kam gos"

    def keywords(self, scan):
        return {"add": ["kam", "gos"]}


@dataclass
class Reduce(Step):
    def model(self, specimen):
        return replace(specimen, is_reduced=True)

    def flags(self):
        return "--reduce"

    def keywords(self, scan):
        return {"reduce": True}


@dataclass
class Represent(Step):
    rep: str
    P: int
    degrees: bool

    @classmethod
    def chance(cls, specimen, output, earlier):
        return 0.5 if output.takes_any_representation else 0

    @classmethod
    def drawn(cls, rng, specimen, output):
        return cls(*one_of(rng, [("qu", -1, False), ("ax", 1, True), ("eu", 1, True), ("om", 1, False)]))

    def model(self, specimen):
        return specimen

    def flags(self):
        unit = "--degrees" if self.degrees else "--radians"
        return f"--to {self.rep} -P {self.P} {unit}"

    def keywords(self, scan):
        return {"rep": self.rep, "P": self.P, "degrees": self.degrees}
