"""rotvec sample"""

import argparse

from .._files.drafts import already_exists
from .._files.writing import destination, write
from .._maps.phases import Phase
from .._maps.scan import Scan
from .._symmetry.names import laue_group
from .._symmetry.sampling import sample


def run(arguments: argparse.Namespace) -> None:
    output, only_rep = arguments.output, destination(arguments.output, rep=arguments.to)[0].rep
    if output.exists() and not arguments.force:
        raise already_exists(output)
    grid = sample(arguments.n, arguments.laue, "cu", resolution=arguments.resolution, degrees=True)
    scan = Scan(grid, "cu", phases={1: Phase(laue=laue_group(arguments.laue).name, frame="x||a")})
    rep = arguments.to or only_rep or "qu"
    write(output, scan, rep, P=arguments.P, degrees=bool(arguments.degrees), overwrite=arguments.force)
    print(f"{len(scan):,} rotations written to {output}")
