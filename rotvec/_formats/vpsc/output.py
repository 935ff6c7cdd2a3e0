"""Writing a VPSC texture: the indexed points of one phase, or its grains."""

from collections.abc import Iterator

import numpy as np

from ..._driver.arrays import is_numeric
from ..._files.contract import Output, Writer
from ..._files.gridded import grains_of, whole_map
from ..._files.text import printer
from ..._maps.by_phase import used_phases
from ..._maps.poles import chosen_phase
from ..._maps.scan import Scan

_OPENING = "TEXTURE AT STRAIN = 0\n1 1 1\n0 0 0\n"  # free lines for VPSC, but MTEX looks for these
_MOST_ROWS = 16_000  # in VPSC8 as it is shipped


def write(output: Output, chunks: Iterator[Scan]) -> None:
    scan = whole_map(chunks)
    if len(used_phases(scan)) > 1:
        chosen_phase(scan, None)  # which raises, and lists them
    if (grains := grains_of(output, scan)) is not None:
        angles, weights, phase = grains.to("eu", degrees=True), grains.size, grains.phase
    else:
        angles, weights, phase = (
            scan.to("eu", degrees=True),
            scan.columns.get("weight", scan.phase > 0),
            scan.phase,
        )
    if not phase.all():
        angles, weights = angles[phase > 0], weights[phase > 0]
    if not len(angles):
        raise ValueError("a texture needs orientations, and no point is indexed or in a grain")
    if not is_numeric(weights) or not np.isfinite(weights).all():
        raise ValueError('the column "weight" must hold finite numbers')
    output.file.write(f"{_OPENING}B {len(angles)}\n".encode())
    printer.write(output.file, [*printer.short_degrees(angles), weights], " ", output.workers)
    if len(angles) > _MOST_ROWS:
        output.warn(
            f"it has {len(angles)} rows, and VPSC8 as shipped stops above {_MOST_ROWS}; "
            "grains= (command: --grains) gives one for each grain"
        )


WRITER = Writer(write, "eu", "x||a")
