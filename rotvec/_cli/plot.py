"""rotvec plot"""

import argparse

from .._errors import optional_import
from .._files.chunks import joined
from .._files.contract import Chunk
from .._files.drafts import drafted
from .._files.writing import refuse_to_overwrite
from .._maps.editing import changed
from .._plots.maps import plot
from .inputs import chunks, input_files


def run(arguments: argparse.Namespace) -> None:
    canvas = optional_import("matplotlib.backend_bases", "Plotting", "plot").FigureCanvasBase
    output, kind = arguments.output, arguments.output.suffix[1:].lower()
    if kind not in canvas.get_supported_filetypes():
        raise ValueError(f"{output}: the extension must be that of a picture, such as .png, .pdf or .svg")
    source, *others = input_files([arguments.input])
    if others:
        raise ValueError(f"{arguments.input}: this names {1 + len(others)} maps, and a picture shows one")
    refuse_to_overwrite(output, source)
    with drafted([output], arguments.force) as (draft,):
        # The other columns are let go as they are read.
        scan = joined(Chunk(changed(scan, columns={}), done) for scan, done in chunks(source, arguments))
        figure = plot(scan, direction=arguments.direction, slice=arguments.slice)
        figure.savefig(draft, format=kind, bbox_inches="tight")
