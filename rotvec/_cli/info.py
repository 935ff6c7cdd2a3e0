"""rotvec info"""

import argparse
from collections import deque
from dataclasses import astuple

from .._files.tally import Tally
from .._graph import form
from .._maps.phases import Phase
from .._words import one_line
from .inputs import chunks, input_files
from .reporting import describe, say


def _phase(phase: Phase, points: int) -> str:
    cell = "cell {:g} {:g} {:g} {:g}° {:g}° {:g}°".format(*astuple(phase.lattice)) if phase.lattice else None
    frame = phase.frame and f"frame {phase.frame}"
    return ", ".join(
        filter(None, (phase.name, phase.laue or "symmetry unknown", cell, frame, f"{points:,} points"))
    )


def _facts(tally: Tally) -> dict[str, str]:
    box = tally.box()
    scan, grid, rep = tally.last, box and box.grid(), form(tally.last.rep).rep
    unit = (", degrees" if scan.degrees else ", radians") * bool(rep.angles)
    facts = {
        "format": scan.format or "unknown",
        "points": f"{tally.rows:,}, of which {tally.points[0]:,} unindexed",
        "rotations": scan.rep + f", P = {scan.P:+}" * rep.depends_on_p + unit,
        "grid": "none",
    }
    if grid:
        shape, steps = (
            " × ".join(f"{value:g}" for value in values) for values in (grid.shape[::-1], grid.step)
        )
        facts["grid"] = f"{grid.kind}, {shape}, step {steps} {scan.length_unit or ''}".strip()
    facts |= {
        f"phase {number}": _phase(phase, tally.points[number]) for number, phase in tally.phases.items()
    }
    return facts | {"columns": ", ".join(scan.columns) or "none"}


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for path, is_doubtful in input_files(arguments.inputs).items():
        tally = Tally()
        try:
            deque(tally.watch(scan for scan, _ in chunks(path, arguments)), maxlen=0)
        except Exception as error:
            say(f"{'left out' if is_doubtful else 'error'}: {describe(error, path)}")
            status |= not is_doubtful
        else:
            print(
                one_line(path),
                *(f"  {key:10} {one_line(value)}" for key, value in _facts(tally).items()),
                sep="\n",
            )
    return status
