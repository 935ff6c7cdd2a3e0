"""What only a pass through a whole table can tell: its unit, its phases, and which columns are text."""

from dataclasses import dataclass, field

import numpy as np

from ..._driver.arrays import Array
from ..._files import names
from ..._files.contract import Request
from ..._files.text.rows import Cells, Rows
from ..._files.units import AngleSurvey, is_marked
from ..._graph import form
from .columns import Choice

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
        self.zero_is_a_phase |= bool((~blank.all(axis=1) & ~is_marked(zero)).any())
        self.has_other_phases |= bool((phase > 0).any())


def surveyed(rows: Rows, choice: Choice, phase_column: int | None, request: Request) -> Survey:
    survey, angles = Survey(), form(choice.rep).rep.angles
    text: set[int] = set()

    def add(cells: Cells) -> bool:
        values = cells.stacked(choice.indices)
        text.update(cells.with_text)
        if angles:
            survey.angles.add(values[:, angles])
        if phase_column is not None:
            survey._add_phases(cells.columns[phase_column], values, bool(angles))
        return False

    if not choice.is_own and (angles or phase_column is not None or rows.dialect.undecided_columns):
        rows.surveying = True
        rows.look_ahead(add, request)
        rows.require_text(text)
    return survey
