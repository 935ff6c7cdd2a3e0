"""rotvec example: a synthetic map of twinned nickel grains. Nothing in it was measured."""

import argparse

import numpy as np

from .._convert import convert
from .._files.writing import write
from .._lattice import Lattice
from .._maps.phases import Phase
from .._maps.scan import Scan
from .._operations.algebra import compose
from .._operations.sources import random


def synthetic_map(columns: int = 160, rows: int = 120, grains: int = 45, step: float = 0.5) -> Scan:
    """Voronoi grains with twin bands, a little noise, and some unindexed points on their boundaries."""
    rng = np.random.default_rng(7)
    y, x = np.divmod(np.arange(columns * rows), columns)
    seeds = rng.uniform(size=(grains, 2)) * (columns, rows)
    distances = np.hypot(x[:, None] - seeds[:, 0], y[:, None] - seeds[:, 1])
    grain, margin = distances.argmin(axis=1), np.diff(np.sort(distances, axis=1)[:, :2])[:, 0]
    q = random(grains, rng=rng)[grain]
    slant = rng.uniform(0, np.pi, grains)[grain]
    across = (x - seeds[grain, 0]) * np.cos(slant) + (y - seeds[grain, 1]) * np.sin(slant)
    twin = (np.abs(across) < 2.5) & (grain % 3 == 0)
    q[twin] = compose(convert([1, 1, 1, 60], "ax", "qu", degrees=True), q[twin])
    q = compose(convert(rng.normal(0, 0.004, (len(q), 3)), "rv", "qu"), q)
    return Scan(
        convert(q, "qu", "eu").round(5),
        phase=(margin > 0.8) | (rng.uniform(size=len(q)) > 0.15),
        phases={
            1: Phase("Nickel (synthetic)", "m-3m", Lattice(3.524, 3.524, 3.524, 90, 90, 90), "x||a", 225)
        },
        x=x * step,
        y=y * step,
        columns={"IQ": (200 * np.tanh(0.3 + margin / 2)).round(1)},
        length_unit="um",
    )


def run(arguments: argparse.Namespace) -> None:
    scan = synthetic_map()
    write(arguments.output, scan, overwrite=arguments.force)
    print(f"a synthetic map of {len(scan):,} points written to {arguments.output}")
