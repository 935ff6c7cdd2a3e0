"""rotvec sample"""

import argparse

from .._files.atomic import already_exists
from .._files.phases import Phase
from .._files.scan import Scan
from .._files.writing import output_format, write
from .._symmetry.groups import laue_group
from .._symmetry.sampling import sample


def run(arguments: argparse.Namespace) -> None:
    output, vendor = arguments.output, output_format(arguments.output, arguments.to).vendor
    if output.exists() and not arguments.force:
        raise already_exists(output)
    grid = sample(arguments.n, arguments.laue, "cu", resolution=arguments.resolution, degrees=True)
    scan = Scan(grid, "cu", phases={1: Phase(laue=laue_group(arguments.laue).name, frame="x||a")})
    rep = arguments.to or ("eu" if vendor else "qu")
    write(output, scan, rep, P=arguments.P, degrees=bool(arguments.degrees), overwrite=arguments.force)
    print(f"{len(scan):,} rotations written to {output}")
