"""rotvec plot"""

import argparse

import numpy as np

from .._errors import optional_import
from .._files.chunks import joined
from .._files.contract import Chunk
from .._files.drafts import drafted
from .._files.writing import refuse_to_overwrite
from .._maps.scan import Scan
from .._plots.maps import plot
from .._plots.poles import plot_poles
from .inputs import chunks, input_files

_WEIGHTS = ("weight", "label", "size", "equivalent_diameter")


def _light(scan: Scan, arguments: argparse.Namespace) -> Scan:
    """What is not drawn is let go as it is read. If the column is not there, the error lists the others."""
    color = arguments.color
    if not (color or arguments.boundaries):  # colours and poles need no more digits
        scan = scan._replace(rotations=scan.rotations.astype(np.float32))
    columns = {name: values for name, values in scan.columns.items() if name.lower() == (color or "").lower()}
    needs_none = (color or "ipf").lower() in ("ipf", "kam", "phase")
    columns |= {name: scan.columns[name] for name in _WEIGHTS if name in scan.columns}
    return scan._replace(columns=columns if columns or needs_none else scan.columns)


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
        scan = joined(Chunk(_light(scan, arguments), done) for scan, done in chunks(source, arguments))
        if arguments.poles and not (arguments.color or arguments.boundaries):
            figure = plot_poles(scan, arguments.poles)
        else:
            options = {
                name: getattr(arguments, name) for name in ("direction", "slice", "boundaries", "poles")
            }
            figure = plot(scan, color=arguments.color or "ipf", degrees=True, **options)
        figure.savefig(draft, format=kind, bbox_inches="tight")
