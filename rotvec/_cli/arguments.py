"""The command's arguments and help."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__, _formats  # noqa: F401
from .._files.registry import output_names
from .._steps.table import STEPS
from .._steps.values import LaueChoice, angle, positive
from . import values

_ANY_OUTPUT = "the file to write, whose extension picks the format"
_QUANTITIES = "kam, gos, grod, diameter, aspect_ratio"
_REPRESENTATIONS = (
    "eu (Euler angles), om (matrix), ax (axis and angle), ro (Rodrigues), qu (quaternion), ho (homochoric), "
    "cu (cubochoric), or another such as zyx or rv"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations, which a later option could make ambiguous.
        super().__init__(**{**options, "allow_abbrev": False})
        # So that -1e-3, -inf, the axis -z and the Laue group -3m are values, not options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|[xyz]$)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"rotvec: error: {message} (see {self.prog} --help)\n")


def _add_unit(command: argparse.ArgumentParser, scope: str, radians: str = "radians (the default)") -> None:
    unit = command.add_mutually_exclusive_group()
    unit.add_argument("--degrees", action="store_const", const=True, help=f"angles are in degrees {scope}")
    unit.add_argument(
        "--radians", action="store_const", const=False, dest="degrees", help=f"the same for {radians}"
    )


def _add_p(command: argparse.ArgumentParser, scope: str) -> None:
    words = f"the sign of quaternions and axes {scope}; -1 matches SciPy, MTEX and DAMASK (default: 1)"
    command.add_argument("-P", "--P", type=int, choices=(1, -1), default=1, help=words)


def _add_output(command: argparse.ArgumentParser, what: str, required: bool = True) -> None:
    command.add_argument("-o", "--output", action=values.OutputPath, required=required, help=what)
    command.add_argument(
        "-f", "--force", action="store_true", help="replace existing outputs; an input is never replaced"
    )


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("describing the input").add_argument
    add("--from", dest="source", metavar="REP", help="the representation that a plain table or .npy holds")
    add(
        "--columns",
        type=values.columns,
        metavar="A,B,C",
        help="the table's columns that hold the rotation, by name or counted from 0",
    )
    add("--input-P", type=int, choices=(1, -1), help="the table's sign convention (default: that of -P)")
    add("--input-unit", choices=("deg", "rad"), help="the unit of the input's angles, whatever the file says")
    add("--scan", metavar="NAME", help="which scan to read from a file that has several (default: the first)")
    add("--encoding", metavar="NAME", help="the encoding of text that is not Unicode, such as gbk or cp1251")
    add(
        "--laue",
        action=LaueChoice,
        metavar="[PHASE=]GROUP",
        help="the symmetry of one phase, as in ferrite=Im-3m or 1=6/mmm, or of all that lack one; may repeat",
    )
    add(
        "--sample-frame",
        metavar="NAME",
        help="the frame that the orientations are in, such as edax, oxford or map, whatever the file says",
    )
    add(
        "--input-crystal-frame",
        choices=("edax", "oxford"),
        help="the crystal axes that hexagonal and trigonal phases are in, whatever the file says",
    )
    add(
        "--invalid",
        choices=("raise", "nan"),
        default="raise",
        help="stop at rows that are no rotations (raise, the default), or make them unindexed (nan)",
    )


def _add_steps(command: argparse.ArgumentParser, *grain_flags: str, threshold: float | None = None) -> None:
    add = command.add_argument_group("steps, which apply in this order").add_argument
    for step in STEPS:
        for flag in step.flags:
            add(flag.name, **flag.keywords)
    usual = f" (default: {threshold:g})" if threshold else ""
    add(
        *grain_flags,
        "--grains",
        dest="grains",
        type=angle,
        default=threshold,
        metavar="DEGREES",
        help=f"find the grains, whose neighbouring points differ by at most this angle{usual}",
    )
    add(
        "--min-size",
        type=positive,
        metavar="N",
        help="ignore grains of fewer than N points (default: 1)",
    )
    add("--merge-twins", action="store_true", help="join grains to their twins")
    add(
        "--twin-laws",
        nargs="+",
        action="extend",
        metavar="PLANE",
        help="twin laws beside the usual ones of each phase, as in: 11-21 10-13",
    )
    add(
        "--twin-tolerance", type=angle, metavar="DEGREES", help="how far a twin may miss its law (default: 4)"
    )
    add(
        "--add",
        nargs="+",
        action="extend",
        metavar="QUANTITY",
        help=f"add columns, with angles in degrees: {_QUANTITIES}",
    )


def _add_inputs(command: argparse.ArgumentParser, output: str = "-o OUTPUT") -> None:
    command.usage = f"%(prog)s INPUT... {output} [options]"  # a list of them all would fill the screen
    command.add_argument(
        "inputs", type=values.path_as_given, nargs="+", metavar="INPUT", help="files, wildcards or folders"
    )
    command.add_argument(
        "-r", "--recursive", action="store_true", help="search subfolders too, and keep the tree"
    )


def _add_running(command: argparse.ArgumentParser, makes_files: bool = True) -> None:
    add = command.add_argument_group("running").add_argument
    if makes_files:
        add("--skip-existing", action="store_true", help="leave out inputs whose output is finished")
    add("--workers", type=positive, metavar="N", help="use at most N cores (default: all)")
    add("--scheduler", metavar="ADDRESS", help="spread the files over this Dask cluster")
    add("-q", "--quiet", action="store_true", help="show only warnings and errors")


def _add_files(command: argparse.ArgumentParser, usual_format: str, usual_rep: str) -> None:
    """Add the arguments of the commands that write rotations for each input."""
    _add_inputs(command)
    _add_output(command, f"{_ANY_OUTPUT}; for several inputs, a folder")
    command.add_argument(
        "--to", metavar="REP", help=f"the representation to write: {_REPRESENTATIONS} (default: {usual_rep})"
    )
    command.add_argument(
        "--format",
        type=values.format_name,
        choices=output_names(),
        metavar="FORMAT",
        help=f"the format of the files in an output folder: %(choices)s (default: {usual_format})",
    )
    _add_p(command, "in the output, and in tables that state none")
    _add_unit(command, "in the output, and in tables that state no unit", "radians (the output's default)")


def _add_table_conventions(command: argparse.ArgumentParser) -> None:
    _add_p(command, "in tables that state none")
    _add_unit(command, "in tables that state no unit", "radians")


def _convert(command: argparse.ArgumentParser) -> None:
    _add_files(command, "h5", "the input's")
    add = command.add_argument
    add("--reduce", action="store_true", help="move orientations into their phase's fundamental zone")
    add(
        "--standard",
        action="store_true",
        help="write a full, sorted, plain .ang or .ctf, which all programs open",
    )
    add(
        "--materials",
        type=values.path,
        metavar="FILE",
        help="your phases' constants: YAML for DAMASK, or *Material blocks for an .inp",
    )
    _add_reading(command)
    _add_steps(command)
    _add_running(command)


def _grains(command: argparse.ArgumentParser) -> None:
    _add_files(command, "csv", "eu")
    _add_reading(command)
    _add_steps(command, "--threshold", threshold=10.0)
    _add_running(command)


def _info(command: argparse.ArgumentParser) -> None:
    _add_inputs(command, "[-o OUTPUT]")
    _add_output(command, "write a .csv with a row for each map, instead of printing", required=False)
    _add_table_conventions(command)
    _add_reading(command)
    _add_steps(command)
    _add_running(command, makes_files=False)


def _plot(command: argparse.ArgumentParser) -> None:
    _add_inputs(command)
    _add_output(command, "a .png, .pdf, .svg or other picture; for several inputs, a folder")
    add = command.add_argument_group("the picture").add_argument
    add("--format", type=values.format_name, help="the format of the pictures in a folder (default: png)")
    add("--color", metavar="WHAT", help=f"colour by ipf (the default), phase, {_QUANTITIES} or a column")
    add(
        "--direction",
        type=values.direction,
        help="the sample direction of ipf colours: x, y, z, or as in 1,1,0 (default: z)",
    )
    add("--overlay", metavar="COLUMN", help="darken the colours by a column such as BC or IQ")
    add("--cmap", metavar="NAME", help="a Matplotlib colour map for values and densities")
    add(
        "--limits",
        type=values.limits,
        metavar="LOW:HIGH",
        help="fix the ends of the colour bar, for all pictures alike, as in: 0:2",
    )
    add("--axis-names", metavar="X,Y[,Z]", help="names for the axes of the orientations, as in: RD,TD,ND")
    add("--boundaries", type=angle, metavar="DEGREES", help="draw grain boundaries above this angle")
    add("--twins", action="store_true", help="draw twin boundaries in a colour of their own")
    add(
        "--poles",
        nargs="+",
        metavar="PLANE",
        help='draw pole figures, as in: 100 111, or: 0001 10-10; "[001]" is a direction',
    )
    add(
        "--hemisphere",
        choices=("upper", "lower"),
        help="of pole figures; the upper one faces the reader, as in MTEX (default: that of +z)",
    )
    add("--halfwidth", type=angle, metavar="DEGREES", help="the smoothing of densities (default: 10)")
    add(
        "--inverse-poles",
        type=values.direction,
        nargs="+",
        metavar="DIRECTION",
        help="draw inverse pole figures of these sample directions, as in: x z",
    )
    add("--slice", type=int, metavar="N", help="the slice of a volume, counted from 0 (default: the middle)")
    add("--title", metavar="TEXT", help="the title (default: the file's name)")
    add("--dpi", type=positive, metavar="N", help="dots per inch (default: 200)")
    _add_table_conventions(command)
    _add_reading(command)
    _add_steps(command)
    _add_running(command)


def _sample(command: argparse.ArgumentParser) -> None:
    size = command.add_mutually_exclusive_group(required=True)
    size.add_argument("-n", type=positive, help="the steps along half an edge of the cubochoric cube")
    size.add_argument("--resolution", type=float, metavar="DEGREES", help="the mean spacing, in degrees")
    command.add_argument(
        "--laue",
        dest="zone",
        default="-1",
        metavar="GROUP",
        help="keep only this group's fundamental zone (default: all rotations)",
    )
    command.add_argument(
        "--to", metavar="REP", help=f"the representation to write: {_REPRESENTATIONS} (default: qu)"
    )
    _add_output(command, _ANY_OUTPUT)
    _add_p(command, "in the output")
    _add_unit(command, "in the output")


def _show(command: argparse.ArgumentParser) -> None:
    command.add_argument("rep", metavar="REP", help=f"what the numbers are: {_REPRESENTATIONS}")
    command.add_argument(
        "values", type=values.numbers, nargs="+", metavar="NUMBER", help="with or without commas"
    )
    command.add_argument("--to", metavar="REP", action="append", help="print this one instead; may repeat")
    _add_p(command, "in the input and the output")
    _add_unit(command, "in the input and the output")


def _example(command: argparse.ArgumentParser) -> None:
    _add_output(command, _ANY_OUTPUT)
    command.add_argument(
        "--raw",
        action="store_true",
        help="spoil it as a microscope does, with seams, wrong points and a pore",
    )


_COMMANDS = {
    "convert": (_convert, "convert files", "map.ang --align -o map.ctf"),
    "grains": (_grains, "write a table with a row for each grain", "map.ctf --clean 5 -o grains.csv"),
    "info": (_info, "describe files, or sum up a folder in a table", "map.ctf"),
    "plot": (_plot, "draw maps, pole figures or inverse pole figures", "map.ctf -o map.png"),
    "sample": (_sample, "write a uniform grid of rotations", "--laue m-3m -n 50 -o grid.npy"),
    "show": (_show, "print one rotation in the seven representations", "eu 10 20 30 --degrees"),
    "example": (_example, "write a small synthetic map to try things on", "-o example.ang"),
}


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="rotvec",
        description="Convert 3D rotations and EBSD maps between representations and formats.",
        epilog="Each command has its own help, as in: rotvec convert --help",
    )
    top.add_argument("--version", action="version", version=f"rotvec {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")
    for name, (add_arguments, purpose, example) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"Example: rotvec {name} {example}",
        )
        add_arguments(command)
    return top
