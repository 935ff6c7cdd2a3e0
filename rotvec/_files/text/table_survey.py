"""What only a pass through a whole table can tell: its unit, its phases, and which columns are text."""

from dataclasses import dataclass, field

import numpy as np

from ..._driver.arrays import Array
from ..._graph import form
from .. import names
from ..units import AngleSurvey, is_edax_mark
from .rows import Cells, Rows
from .table_columns import Choice

_UNINDEXED_KEYS = (
    "",
    "0",
    "nan",
    "none",
    "notindexed",
    "nonindexed",
    "unindexed",
    "zerosolution",
    "zerosolutions",
)


@dataclass
class Survey:
    angles: AngleSurvey = field(default_factory=AngleSurvey)
    phase_numbers: dict[str, int] = field(default_factory=dict)  # for phases given by name
    zero_is_a_phase: bool = False
    has_other_phases: bool = False

    def _add_phases(self, phase: Array, values: Array, has_angles: bool) -> None:
        if phase.dtype == object:
            for name in dict.fromkeys(phase.tolist()):
                if names.key(name) not in _UNINDEXED_KEYS or not name.isascii():
                    self.phase_numbers.setdefault(name, len(self.phase_numbers) + 1)
            return
        # An unindexed point has nothing but zeros, marks or the identity.
        zero = values[phase == 0]
        blank = np.isin(zero, (0,) if has_angles else (0, 1)) | ~np.isfinite(zero)
        self.zero_is_a_phase |= bool((~blank.all(axis=1) & ~is_edax_mark(zero)).any())
        self.has_other_phases |= bool((phase > 0).any())


def surveyed(rows: Rows, choice: Choice, phase_column: int | None, workers: int | None) -> Survey:
    survey, angles = Survey(), form(choice.rep).rep.angles

    def parts(cells: Cells) -> tuple[Array, list[Array], set[int]]:
        return cells.stacked(choice.indices), cells.columns, cells.with_text

    if choice.is_own or not (angles or phase_column is not None or rows.dialect.undecided_columns):
        return survey
    text: set[int] = set()
    rows.surveying = True
    for values, columns, with_text in rows.map(parts, workers):
        text |= with_text
        if angles:
            survey.angles.add(values[:, angles])
        if phase_column is not None:
            survey._add_phases(columns[phase_column], values, bool(angles))
    rows.require_text(text)
    return survey
