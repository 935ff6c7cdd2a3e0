"""The command's arguments and help."""

import argparse
import contextlib
import math
import os
import re
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__, _formats  # noqa: F401
from .._files.registry import output_names

CRYSTAL_FRAMES: dict[str, Any] = {"edax": "x||a", "oxford": "x||a*"}
_ANY_OUTPUT = "a file, whose extension picks the format"
_REPRESENTATIONS = "eu, om, ax, ro, qu, ho, cu, or another such as bunge, quaternion, zyx or rv"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations, which a later option could make ambiguous.
        super().__init__(**{**options, "allow_abbrev": False})
        # So that -1e-3, -inf and the Laue group -3m are values, not options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"rotvec: error: {message} (see {self.prog} --help)\n")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a positive integer, not {text!r}")
    return int(text)


def _number_below(most: float, meaning: str, text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) < most:
            return float(text)
    raise argparse.ArgumentTypeError(f"expected {meaning}, not {text!r}")


_angle = partial(_number_below, 180.001, "an angle in degrees, above 0 and up to 180")
_length = partial(_number_below, math.inf, "a positive length")


def _columns(text: str) -> list[str | int]:
    return [int(name) if name.isdecimal() else name for name in map(str.strip, text.split(","))]


def _direction(text: str) -> list[float]:
    if text.lower() in ("x", "y", "z"):
        return [float(text.lower() == axis) for axis in "xyz"]
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected x, y, z or three numbers such as 1,-1,0, not {text!r}"
        ) from None
    return [x, y, z]


class _Output(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, namespace: Any, values: Any, option_string: Any = None
    ) -> None:
        namespace.output = Path(os.path.expanduser(values))
        namespace.output_is_folder = values.endswith(("/", os.sep))


class _SampleTurn(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, namespace: Any, values: Any, option_string: Any = None
    ) -> None:
        try:
            namespace.turn_sample = _direction(values[0]), float(values[1])
        except (argparse.ArgumentTypeError, ValueError):
            parser.error("--turn-sample takes an axis and an angle in degrees, as in: z 90, or: 1,-1,0 180")


def _add_unit(command: argparse.ArgumentParser, scope: str) -> None:
    unit = command.add_mutually_exclusive_group()
    unit.add_argument("--degrees", action="store_const", const=True, help=f"angles are degrees {scope}")
    unit.add_argument("--radians", action="store_const", const=False, dest="degrees", help="they are radians")


def _add_p(command: argparse.ArgumentParser, scope: str) -> None:
    command.add_argument(
        "-P", "--P", type=int, choices=(1, -1), default=1, help=f"the sign convention {scope} (1)"
    )


def _add_reading(command: argparse.ArgumentParser, scope: str = "in tables that state no unit") -> None:
    _add_unit(command, scope)
    group = command.add_argument_group("describing the input")
    group.add_argument(
        "--from", dest="source", metavar="REP", help="the representation in a plain table or .npy"
    )
    group.add_argument(
        "--columns", type=_columns, metavar="A,B,C", help="its columns, by name or counted from 0"
    )
    group.add_argument("--input-P", type=int, choices=(1, -1), help="its sign convention, if not that of -P")
    group.add_argument(
        "--input-unit", choices=("deg", "rad"), help="the unit of its angles, whatever the file says"
    )
    group.add_argument("--scan", metavar="NAME", help="which of several scans in a file (the first)")
    group.add_argument(
        "--encoding", metavar="NAME", help="of text that is not Unicode, such as gbk or cp1251"
    )
    group.add_argument(
        "--laue", metavar="GROUP", help="the symmetry where the file names none, such as cubic, 6/mmm or 225"
    )


def _add_output(command: argparse.ArgumentParser, what: str) -> None:
    command.add_argument("-o", "--output", action=_Output, required=True, help=what)
    command.add_argument(
        "-f", "--force", action="store_true", help="replace existing outputs (never an input)"
    )


def _add_files(command: argparse.ArgumentParser, usual_format: str, usual_rep: str) -> None:
    """For the commands that make an output of each input."""
    command.set_defaults(usual_format=usual_format)
    command.add_argument("inputs", type=Path, nargs="+", metavar="INPUT", help="files, wildcards or folders")
    _add_output(command, f"{_ANY_OUTPUT}; for several inputs, a folder")
    command.add_argument("--to", metavar="REP", help=f"{_REPRESENTATIONS} ({usual_rep})")
    command.add_argument(
        "--format",
        type=lambda text: text.lower().lstrip("."),
        choices=output_names(),
        help=f"of the files in a folder ({usual_format})",
    )
    _add_p(command, "of the output, and of tables that state none")
    _add_reading(command, "in the output, and in tables that state no unit")
    command.add_argument("--crystal-frame", choices=CRYSTAL_FRAMES, help="for hexagonal and trigonal phases")
    command.add_argument(
        "--turn-sample",
        action=_SampleTurn,
        nargs=2,
        metavar=("AXIS", "DEGREES"),
        help="turn the sample frame, as in: z 90",
    )
    command.add_argument(
        "--invalid", choices=("raise", "nan"), default="raise", help="stop at invalid rows, or unindex them"
    )
    running = command.add_argument_group("running")
    running.add_argument(
        "--skip-existing", action="store_true", help="leave out inputs whose output is finished"
    )
    running.add_argument("--workers", type=_positive, metavar="N", help="the most cores to use (all)")
    running.add_argument("--scheduler", metavar="ADDRESS", help="spread the files over this Dask cluster")
    running.add_argument("-q", "--quiet", action="store_true", help="no progress bar and no summary")


def _add_cleaning(command: argparse.ArgumentParser) -> Any:
    group = command.add_argument_group("with the whole map in memory")
    group.add_argument("--fill", action="store_true", help="give unindexed points the nearest orientation")
    group.add_argument(
        "--resample",
        type=_length,
        nargs="?",
        const=0.0,
        metavar="STEP",
        help="onto a full square grid (the map's step)",
    )
    group.add_argument("--min-size", type=_positive, metavar="N", help="the points of the smallest grain (1)")
    return group


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="rotvec", description="Convert 3D rotations and EBSD maps between representations and formats."
    )
    top.add_argument("--version", action="version", version=f"rotvec {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str, example: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"Example: {example}",
        )

    convert = add("convert", "convert files", "rotvec convert map.ang --to cu -o cu.npy")
    _add_files(convert, "h5", "that of the input")
    convert.add_argument(
        "--reduce", action="store_true", help="move orientations into their phase's fundamental zone"
    )
    convert.add_argument("--phase", type=_positive, metavar="N", help="keep only this phase, as a .tex needs")
    whole = _add_cleaning(convert)
    whole.add_argument(
        "--standard", action="store_true", help="an .ang or .ctf that all programs open: full, sorted, plain"
    )
    whole.add_argument("--grains", type=_angle, metavar="DEGREES", help="find the grains at this threshold")

    grains = add("grains", "write a table with a row for each grain", "rotvec grains map.ctf -o grains.csv")
    _add_files(grains, "csv", "eu")
    _add_cleaning(grains).add_argument(
        "--threshold",
        dest="grains",
        type=_angle,
        default=10.0,
        metavar="DEGREES",
        help="between neighbours in one grain (10)",
    )
    grains.set_defaults(reduce=False, standard=False, phase=None)

    info = add("info", "describe files", "rotvec info map.ctf")
    info.add_argument("inputs", type=Path, nargs="+", metavar="INPUT", help="files, or folders of them")
    _add_p(info, "of tables that state none")
    _add_reading(info)

    plot = add("plot", "draw a map or pole figures", "rotvec plot map.ctf -o map.png")
    plot.add_argument("input", type=Path, metavar="INPUT")
    _add_output(plot, "a .png, .pdf, .svg or other picture")
    plot.add_argument(
        "--direction", type=_direction, default="z", help="in the sample: x, y, z, or as in 1,1,0 (z)"
    )
    plot.add_argument("--color", metavar="WHAT", help="ipf, kam, phase, or the name of a column (ipf)")
    plot.add_argument(
        "--boundaries", type=_angle, metavar="DEGREES", help="draw those of the grains at this threshold"
    )
    plot.add_argument(
        "--poles", nargs="+", metavar="PLANE", help="draw pole figures, as in: 100 111, or: 0001 10-10"
    )
    plot.add_argument("--slice", type=int, metavar="N", help="of a 3D scan, counted from 0 (the middle one)")
    _add_p(plot, "of tables that state none")
    _add_reading(plot)

    sample = add("sample", "write a uniform grid of rotations", "rotvec sample --laue m-3m -n 50 -o grid.npy")
    size = sample.add_mutually_exclusive_group(required=True)
    size.add_argument("-n", type=_positive, help="steps per half edge of the cubochoric cube")
    size.add_argument(
        "--resolution", type=float, metavar="DEGREES", help="the mean spacing, always in degrees"
    )
    sample.add_argument(
        "--laue", default="-1", metavar="GROUP", help="keep this group's fundamental zone (-1)"
    )
    sample.add_argument("--to", metavar="REP", help=f"{_REPRESENTATIONS} (qu)")
    _add_output(sample, _ANY_OUTPUT)
    _add_p(sample, "of the output")
    _add_unit(sample, "in the output")

    show = add("show", "print one rotation in the seven representations", "rotvec show eu 10 20 30 --degrees")
    show.add_argument("rep", metavar="REP", help=_REPRESENTATIONS)
    show.add_argument("values", type=float, nargs="+", metavar="NUMBER")
    show.add_argument("--to", metavar="REP", action="append", help="print this one instead; may be repeated")
    _add_p(show, "of the input and the output")
    _add_unit(show, "in the input and the output")

    example = add("example", "write a small synthetic map to try things on", "rotvec example -o example.ang")
    _add_output(example, _ANY_OUTPUT)
    return top
