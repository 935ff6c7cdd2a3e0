"""The table of steps. They apply in the order in which they stand here.

A step is a field of `Steps` and a function of the same name. The command's help lists their flags, and must
not wait for NumPy, so each function imports what it needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

from . import values

if TYPE_CHECKING:
    from .._driver.run import Invalid
    from .._maps.analysis.grains import Segmentation
    from .._maps.crystals.laue_choices import Laue
    from .._maps.record import Record

Turn = tuple[list[float], float]  # an axis, and an angle in degrees
Function = TypeVar("Function", bound=Callable[..., Any])

# What a step's function takes and gives: one chunk, the whole map, or the stream of all chunks.
Scope = Literal["chunk", "map", "stream"]


@dataclass(frozen=True, kw_only=True)
class Steps:
    """What `write` or the command asks for. A step is left out while its field has the default."""

    laue: Laue = None
    given_grains: Segmentation | None = None
    stack: float | None = None
    invalid: Invalid = "raise"
    align: bool = False
    crystal_frame: str | None = None
    turn_sample: Turn | None = None
    crop: tuple[values.Range, ...] | None = None
    where: list[values.Condition] | None = None
    clean: int | None = None  # the least size of a grain
    rotate: list[Turn] | None = None
    fill: bool = False
    resample: float | None = None  # 0 for the map's own step
    phase: int | str | None = None
    grains: float | None = None  # the threshold in degrees; they are found after all steps
    merge_twins: bool = False
    add: Sequence[str] | None = None  # the names of quantities

    # These only qualify a step.
    reverse: bool = False
    gap: float | None = None
    cleaning_threshold: float | None = None  # in degrees, if it is not that of the grains
    min_size: int | None = None
    twin_laws: Sequence[str] | None = None
    twin_tolerance: float | None = None  # in degrees
    target_frame: str = "map"
    target_crystal_frame: str | None = None  # that of the output's format
    describes_frame: bool = False  # so it must be found, though no step needs it
    again: Callable[[], Iterator[Record]] | None = None  # gives the chunks once more
    is_in_memory: bool = False  # the chunks are a list, so that holding them costs nothing
    may_lack_named_phases: bool = False  # the map is one of many, and `laue` is meant for all
    may_leave_no_point: bool = False


class Flag:
    """An option of the command, with the keywords of `argparse`."""

    def __init__(self, name: str, **keywords: Any) -> None:
        self.name = name
        self.keywords = keywords


class Step(NamedTuple):
    function: Callable[[Any, Steps], Any]
    scope: Scope
    flags: tuple[Flag, ...]
    is_always: bool

    def is_asked(self, steps: Steps) -> bool:
        name = self.function.__name__
        return self.is_always or getattr(steps, name) != getattr(Steps, name)


STEPS: list[Step] = []

_AXIS_AND_ANGLE: dict[str, Any] = {"nargs": 2, "metavar": ("AXIS", "DEGREES")}


def _step(scope: Scope, *flags: Flag, is_always: bool = False) -> Callable[[Function], Function]:
    def enter(function: Function) -> Function:
        STEPS.append(Step(function, scope, flags, is_always))
        return function

    return enter


@_step("stream")
def laue(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from . import streams

    return streams.with_symmetry(chunks, steps.laue, steps.may_lack_named_phases)


@_step("chunk")
def given_grains(chunk: Record, steps: Steps) -> Record:
    from .._maps.analysis.grain_matching import with_symmetry_of

    assert steps.given_grains is not None
    return with_symmetry_of(chunk, steps.given_grains)


@_step("stream")
def invalid(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from .._maps.forms import without_invalid
    from .._maps.losses import unindexing

    if steps.invalid != "nan":
        return chunks
    return unindexing(chunks, without_invalid, "since they held no rotation")


@_step(
    "stream",
    Flag("--stack", type=values.length, metavar="STEP", help="stack the inputs into a volume, STEP apart"),
    Flag("--reverse", action="store_true", help="stack the slices from the last name to the first"),
)
def stack(slices: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from .._files.chunks import numbered, put_back
    from .._maps.stacking import as_slices

    assert steps.stack is not None
    return numbered(put_back(as_slices(list(slices), steps.stack, steps.reverse)))


@_step("stream", is_always=True)
def hear_twins(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    """Here and not later, so that a file has one frame whichever steps follow."""
    from .hearing import Hearing

    hearing = Hearing(
        finds_sample_frame=bool(steps.align or steps.rotate or steps.describes_frame),
        crystal_frame=steps.crystal_frame or steps.target_crystal_frame,
        are_slices=steps.stack is not None,
        is_in_memory=steps.is_in_memory,
        again=steps.again,
    )
    return hearing.heard(chunks)


@_step(
    "chunk",
    Flag(
        "--align",
        action="store_true",
        help="move the orientations to the frame that the output's reader expects",
    ),
)
def align(chunk: Record, steps: Steps) -> Record:
    from .._maps.alignment.aligning import in_sample_frame, required_frame

    return in_sample_frame(chunk, required_frame(chunk), steps.target_frame)


@_step("stream", is_always=True)
def join(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    """From here on, the chunks are those of one map."""
    from .._files.chunks import whole_map
    from .._maps.joining import agreeing

    return agreeing(chunks) if steps.stack is None else iter([whole_map(list(chunks))])


@_step(
    "chunk",
    Flag(
        "--crystal-frame",
        choices=("edax", "oxford"),
        help="move hexagonal and trigonal phases to this vendor's crystal axes",
    ),
)
def crystal_frame(chunk: Record, steps: Steps) -> Record:
    from .._maps.crystals.crystal_frames import in_named_frame

    return in_named_frame(chunk, str(steps.crystal_frame))


@_step(
    "chunk",
    Flag(
        "--turn-sample",
        action=values.Turn,
        help="turn the orientations' frame by hand, as in: z 90",
        **_AXIS_AND_ANGLE,
    ),
)
def turn_sample(chunk: Record, steps: Steps) -> Record:
    from .._maps.alignment.turning import in_turned_sample

    assert steps.turn_sample is not None
    return in_turned_sample(chunk, *steps.turn_sample, degrees=True)


@_step(
    "stream",
    Flag("--crop", type=values.ranges, metavar="X0:X1,Y0:Y1", help="keep the points within these bounds"),
)
def crop(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from .._files.chunks import numbered
    from . import streams

    return numbered(streams.cropped(chunks, steps.crop or ()))


@_step(
    "stream",
    Flag(
        "--where",
        type=values.condition,
        action="append",
        metavar="TEST",
        help='make points unindexed unless they pass a test such as "CI >= 0.1"; may repeat',
    ),
)
def where(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from . import streams

    return streams.never_empty(streams.filtered(chunks, steps.where or ()), "--where")


@_step(
    "map",
    Flag(
        "--clean",
        type=values.positive,
        metavar="N",
        help="drop grains of fewer than N points, such as 5, and close the seams between the others",
    ),
    Flag(
        "--gap",
        type=values.length,
        metavar="LENGTH",
        help="the radius of the smallest pore that --clean leaves open (default: 3.5 steps)",
    ),
)
def clean(record: Record, steps: Steps) -> Record:
    from .._maps.cleaning.resampling import on_full_grid
    from .._maps.cleaning.seams import cleaned

    assert steps.clean is not None
    if steps.resample is not None:  # sizes and gaps count in measured points, so not yet at the new step
        record = on_full_grid(record)
    return cleaned(record, steps.clean, steps.cleaning_threshold or steps.grains, steps.gap, degrees=True)


@_step(
    "map",
    Flag(
        "--rotate",
        action=values.Turns,
        help="turn the specimen, as in: z 90; x 180 flips it",
        **_AXIS_AND_ANGLE,
    ),
)
def rotate(record: Record, steps: Steps) -> Record:
    from .._maps.alignment.turning import rotated

    for axis, angle in steps.rotate or ():
        record = rotated(record, axis, angle, degrees=True)
    return record


@_step("map", Flag("--fill", action="store_true", help="give unindexed points the nearest orientation"))
def fill(record: Record, steps: Steps) -> Record:
    from .._maps.cells import Cells
    from .._maps.cleaning.filling import filled, warn_of_grown_grains

    if record.phase.all():
        return record
    if steps.resample is not None and not Cells.if_on_grid(record):
        return record
    result = filled(record)
    if steps.grains and steps.min_size and not steps.clean:
        warn_of_grown_grains(record, result, steps.grains, steps.min_size)
    return result


@_step(
    "map",
    Flag(
        "--resample",
        type=values.length,
        nargs="?",
        const=0.0,
        metavar="STEP",
        help="put the points on a full square grid (default step: the map's own)",
    ),
)
def resample(record: Record, steps: Steps) -> Record:
    from .._maps.cleaning.resampling import resampled

    result = resampled(record, steps.resample or None)
    return fill(result, steps) if steps.fill else result  # where rows were missing


@_step(
    "stream",
    Flag("--phase", type=values.name_or_number, help="make all phases unindexed but this, by name or number"),
)
def phase(chunks: Iterator[Record], steps: Steps) -> Iterator[Record]:
    from . import streams

    assert steps.phase is not None
    kept = streams.of_one_phase(chunks, steps.phase)
    return kept if steps.may_leave_no_point else streams.never_empty(kept, "--phase")
