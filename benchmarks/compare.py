"""rotvec beside its peers, in one run. Prints the tables of docs/performance.md.

python -m benchmarks.compare [SECTION ...] [--baseline FOLDER]
"""

import argparse
import tempfile
import warnings
from pathlib import Path

from . import (
    compare_arrays,
    compare_calls,
    compare_files,
    compare_fits,
    compare_folders,
    compare_fused,
    compare_maps,
    compare_symmetry,
    compare_tensors,
    compare_trajectories,
)

SECTIONS = {
    "folders": compare_folders.folders,
    "pairs": compare_arrays.pairs,
    "latency": compare_arrays.latency,
    "scaling": compare_arrays.scaling,
    "operations": compare_arrays.operations,
    "fits": compare_fits.fits,
    "trajectories": compare_trajectories.trajectories,
    "jaxlie": compare_tensors.jaxlie_under_jit,
    "fused": compare_fused.fused,
    "small": compare_calls.small_calls,
    "searches": compare_calls.searches,
    "symmetry": compare_symmetry.groups_and_trees,
    "first-run": compare_calls.first_runs,
    "torch": compare_tensors.pytorch,
    "jax": compare_tensors.jax_under_jit,
    "maps": compare_maps.maps,
    "files": compare_files.reading_and_writing,
    "outputs": compare_files.outputs,
    "streaming": compare_files.streaming,
    "dask": compare_files.larger_than_memory,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)} (all)")
    parser.add_argument("--baseline", help="a checkout of another release, for the section first-run")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in options.sections or SECTIONS:
        print(f"## {name}\n")
        with tempfile.TemporaryDirectory() as folder:
            SECTIONS[name](Path(folder), options)
