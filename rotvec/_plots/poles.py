"""Pole figures."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._driver.arrays import Array
from .._driver.threads import slices
from .._errors import warn
from .._maps.editing import rows_of_scan
from .._maps.frames import depends_on_frame
from .._maps.laue_choices import with_laue
from .._maps.poles import chosen_phase, weights_of
from .._maps.scan import Scan
from .._operations.angles import checked_angle
from .._symmetry.density import USUAL_HALFWIDTH, pole_density
from .figures import label, matplotlib, miller, new_figure, phase_label, require_scan, shown_phases

Plane = str | Sequence[int]

_SAMPLES = 181  # across a figure
_BLOCK = 200_000  # points, whose poles are held at once
_INCHES = 2.5


def _indices(plane: Plane) -> tuple[int, ...]:
    """From numbers, or from text such as "10-10" or "1,1,12"."""
    found: Any = plane
    if isinstance(plane, str) and re.fullmatch(r"[-\d, ]+", text := plane.strip("(){} ")):
        found = [int(each) for each in re.findall(r"-?\d+" if re.search("[, ]", text) else r"-?\d", text)]
    if np.shape(found) not in ((3,), (4,)):
        raise ValueError(f"a plane is three or four Miller indices, such as 110 or 10-10, not {plane!r}")
    return tuple(found)


def _disc() -> tuple[Array, Array]:
    """The coordinates across the equal-area projection, and the direction at each crossing."""
    across = np.linspace(-1, 1, _SAMPLES)
    x, y = np.meshgrid(across, across)
    square = np.minimum(x * x + y * y, 1.1)  # the corners are cut off later
    return across, np.stack([x * np.sqrt(2 - square), y * np.sqrt(2 - square), 1 - square], axis=-1)


class PoleFigures:
    """A row for each phase. Four indices are for hexagonal axes, which take three only if none has four."""

    def __init__(
        self,
        scan: Scan,
        planes: Sequence[Plane],
        phase: int | None = None,
        halfwidth: float = USUAL_HALFWIDTH,
    ) -> None:
        is_one = isinstance(planes, str) or (len(planes) and isinstance(planes[0], int | np.integer))
        wanted = list(map(_indices, [planes] if is_one else planes))  # type: ignore[arg-type]
        three, four = ([plane for plane in wanted if len(plane) == count] for count in (3, 4))
        self.scan = scan._replace(columns={}, x=None, y=None, z=None)
        self.weights = weights_of(scan)
        self.halfwidth = halfwidth
        phases = shown_phases(scan) if phase is None else {chosen_phase(scan, phase): scan.phases[phase]}
        own = {
            n: (four or three) if depends_on_frame(each) or not each.laue else three
            for n, each in phases.items()
        }
        self.rows = {number: planes for number, planes in own.items() if planes}
        if not self.rows:
            cause = "four indices need hexagonal axes" if wanted else "no planes were given"
            raise ValueError(f"there are no poles to draw: {cause if phases else 'no point is indexed'}")
        if left_out := [number for number in own if number not in self.rows]:
            warn(f"the phases {left_out} have no pole figures, since four indices need hexagonal axes")
        self.columns = max(map(len, self.rows.values()))
        self.inches = _INCHES * self.columns + 1.3, _INCHES * len(self.rows) + 0.4

    def _density(self, number: int, plane: tuple[int, ...], directions: Array) -> Array:
        rows = np.flatnonzero(self.scan.phase == number)
        weights = np.ones(len(rows)) if self.weights is None else self.weights[rows].astype(float)
        total = np.zeros(directions.shape[:-1])
        for block in slices(len(rows), _BLOCK):
            if weights[block].any():
                poles = rows_of_scan(self.scan, rows[block]).poles(plane, number)
                own = None if self.weights is None else weights[block, None]
                density = pole_density(poles, directions, halfwidth=self.halfwidth, weights=own, degrees=True)
                total += density * weights[block].sum() / weights.sum()
        return total

    def draw(self, figure: Any) -> None:
        (across, directions), table = _disc(), figure.subplots(len(self.rows), self.columns, squeeze=False)
        for row, (number, planes) in zip(table, self.rows.items()):
            densities = [self._density(number, plane, directions) for plane in planes]
            levels = matplotlib("ticker").MaxNLocator(12).tick_values(0, max(np.max(densities), 1))
            for axes in row:
                axes.set(aspect="equal", xlim=(-1.05, 1.2), ylim=(-1.05, 1.2))
                axes.set_axis_off()
            for axes, plane, density in zip(row, planes, densities):
                rim = axes.add_patch(
                    matplotlib("patches").Circle((0, 0), 1, fill=False, linewidth=0.8, zorder=3)
                )
                filling = axes.contourf(across, across, density, levels, cmap="YlGnBu")
                filling.set(clip_path=rim, edgecolor="face")
                axes.plot([0, 1.04, np.nan, 0, 0], [0, 0, np.nan, 0, 1.04], "k", linewidth=0.4)
                axes.text(1.07, 0, "x", va="center")
                axes.text(0, 1.09, "y", ha="center")
                axes.set_title(f"{{{miller(plane)}}}", loc="left", y=0.9)
                axes.text(1.2, -1.05, f"max {density.max():.1f}", ha="right", size=8)
            name = phase_label(number, self.scan.phases[number])
            row[0].text(-1.15, 0, name, rotation=90, ha="right", va="center", parse_math=False)
            figure.colorbar(filling, ax=row, shrink=0.85, aspect=15, label="Multiples of random")
        source = f"{label(self.scan.path.name, 40)}\n" if self.scan.path else ""
        figure.supxlabel(
            f"{source}Equal area, upper hemisphere, half-width {self.halfwidth:.3g}°",
            size=8,
            parse_math=False,
        )


def plot_poles(
    scan: Scan,
    planes: Sequence[Plane],
    *,
    phase: int | None = None,
    halfwidth: float | None = None,
    laue: str | int | None = None,
    degrees: bool = False,
) -> Any:
    """Draw pole figures, a row for each phase: equal-area, upper hemisphere, x to the right and y up.

    Parameters
    ----------
    planes : sequence
        Miller indices, such as ``[(1, 0, 0), (1, 1, 1)]`` or ``["0001", "10-10"]``.
    phase : int, optional
        Only this one.
    halfwidth : float, optional
        As in `pole_density`; `degrees` gives its unit.

    Returns
    -------
    matplotlib.figure.Figure
    """
    matplotlib("figure")
    require_scan(scan)
    width: float = USUAL_HALFWIDTH
    if halfwidth is not None:
        width = checked_angle(halfwidth, "halfwidth", degrees) * (1 if degrees else 180 / math.pi)
    figures = PoleFigures(with_laue(scan, laue), planes, phase, width)
    figures.draw(figure := new_figure(*figures.inches))
    return figure
