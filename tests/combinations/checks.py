"""Whether what rotvec wrote is the model's specimen."""

import re

import numpy as np
from combinations.formats import MARK
from combinations.model import FRAMES, MICROMETRES, OPERATORS, VOID, Knowledge, neighbors
from synthetic import partition

SAME_TRACE = 3 - 2e-6  # that of a turn by 0.08°
SAME_PLACE = 2e-3  # of a cell
SYNONYMS = {"edax4": "oxford", "bruker": "oxford"}


def check_grid(scan, specimen):
    if scan.grid is None:
        assert not specimen.is_on_a_grid, "the grid is lost"
        return
    steps = np.multiply(scan.grid.step, MICROMETRES[specimen.unit])
    assert np.allclose(steps, specimen.cell[: len(steps)], rtol=0.01), f"a false grid, {scan.grid}"


def crystals_in(scan, specimen, may_be_equivalent):
    """The crystal of each row, known by its orientation."""
    found = scan.to("om").astype(float).reshape(-1, 9)
    crystals = np.where(np.isnan(found[:, 0]), VOID, -1)
    for crystal, (matrix, material) in enumerate(zip(specimen.matrices(), specimen.materials), 1):
        equivalents = OPERATORS[material.laue] @ matrix if may_be_equivalent else matrix
        traces = np.nan_to_num(found @ equivalents.reshape(-1, 9).T)
        crystals[traces.max(axis=1) > SAME_TRACE] = crystal
    assert (crystals >= 0).all(), f"{np.sum(crystals < 0)} rows are turned like no crystal of the specimen"
    return crystals


def check_crystals(crystals, specimen):
    assert len(crystals) == len(specimen), f"there are {len(crystals)} points for {len(specimen)}"
    is_right = specimen.may_hold[np.arange(len(specimen)), crystals]
    assert is_right.all(), f"the rows {np.flatnonzero(~is_right)} hold the wrong crystal"


def check_weights(scan, crystals, specimen):
    points = np.bincount(crystals, scan["weight"], 1 + len(specimen.materials))[1:]
    assert (points >= specimen.certain_counts()).all(), "a crystal has too little weight"
    assert (points <= specimen.possible_counts()).all(), "a crystal has too much weight"


def check_reduction(scan, crystals, specimen):
    """No equivalent is a smaller turn, and so has a greater trace."""
    for crystal, row in zip(*np.unique(crystals, return_index=True)):
        if crystal != VOID:
            matrix = scan.to("om")[row]
            traces = np.trace(OPERATORS[specimen.materials[crystal - 1].laue] @ matrix, axis1=1, axis2=2)
            assert np.trace(matrix) > traces.max() - 1e-4, "an orientation is outside its zone"


def check_positions(scan, specimen, micrometres):
    found = np.column_stack([scan.x, scan.y, scan.z][: specimen.dimensions]) * micrometres
    errors = np.abs(found - specimen.positions[:, : specimen.dimensions]) / specimen.cell[0]
    assert errors.max() < SAME_PLACE, f"points are {errors.max():.3g} cells from their places"


def micrometres_in(scan, draw, told):
    """The length of the file's unit. Where the run says that the unit is lost, it is the input's."""
    unit = draw.stages[-1].unit
    is_lost = any(re.search(rf"\b(in|is|are) {unit}\b", line) for line in told)
    if draw.output.may_lose_unit and is_lost:
        return MICROMETRES[unit]
    return MICROMETRES[scan.length_unit]


def check_phases(scan, crystals, specimen, format):
    for crystal, number in set(zip(crystals.tolist(), scan.phase.tolist())):
        assert (crystal == VOID) == (number == 0), "an unindexed point has a phase"
        if crystal == VOID:
            continue
        material = specimen.materials[crystal - 1]
        phase = scan.phases[number]
        assert phase.name.startswith(material.name), f"{material.name} has become {phase.name}"
        assert phase.laue == material.laue, f"{material.name} has become {phase.laue}"
        if material.laue == "6/mmm":
            assert phase.frame == specimen.crystal_frame, f"the crystal frame is called {phase.frame}"
        if format.has_lattices:
            assert np.isclose(phase.lattice.a, material.cell[0]), f"{material.name} has another phase's cell"


def check_marks(scan, specimen):
    is_known = ~np.isnan(specimen.marks)
    if is_known.any():
        assert np.array_equal(scan[MARK][is_known], specimen.marks[is_known]), "a column has moved"


def check_grains(labels, crystals):
    assert np.array_equal(labels == 0, crystals == VOID), "the indexed points are not those in grains"
    pairs = set(zip(labels.tolist(), crystals.tolist()))
    assert len(pairs) == len(set(labels.tolist())), "a grain holds several crystals"


def check_grains_are_whole(labels, crystals, specimen):
    must_be_one = neighbors(specimen) & (crystals[:, None] == crystals)
    assert (labels[:, None] == labels)[must_be_one].all(), "a crystal falls apart into several grains"


def check_frame(scan, specimen):
    if specimen.knowledge is Knowledge.STATED:
        assert scan.sample_frame, "a stated frame is lost"
    elif specimen.knowledge is not Knowledge.CHOSEN:
        assert scan.sample_frame is None, f"a frame that is {specimen.knowledge.value} comes back as stated"
    if specimen.knowledge in (Knowledge.STATED, Knowledge.CHOSEN, Knowledge.GUESSED):
        name = scan.find_sample_frame().name
        assert name, "the frame is lost"
        assert np.allclose(FRAMES[SYNONYMS.get(name, name)], specimen.axes), f"the frame is not {name}"


def check_points(scan, crystals, draw, told):
    specimen = draw.expected
    check_crystals(crystals, specimen)
    check_marks(scan, specimen)
    if draw.output.has_positions:
        check_positions(scan, specimen, micrometres_in(scan, draw, told))
    if specimen.has_names:
        check_phases(scan, crystals, specimen, draw.output)


def checked_summary(scan, draw, told):
    """Check a written file against the model. Gives what the model leaves open, for routes to agree on."""
    specimen = draw.expected
    format = draw.output
    has_means = specimen.has_grains and (format.has_no_voids or format.is_texture)
    crystals = crystals_in(scan, specimen, has_means or specimen.is_reduced)
    if format.is_texture:
        check_weights(scan, crystals, specimen)
    else:
        check_points(scan, crystals, draw, told)
    if specimen.is_reduced and not has_means:
        check_reduction(scan, crystals, specimen)
    if format.records_frame:
        check_frame(scan, specimen)
    summary = {
        "crystals": crystals.tolist(),
        "frame": scan.sample_frame,
        "unit": scan.length_unit,
        "representation": (scan.rep, scan.P, scan.degrees),
        "columns": list(scan.columns),
    }
    if specimen.has_grains and format.grain_column and not format.is_texture:
        check_grains(scan[format.grain_column], crystals)
        if specimen.is_on_a_grid and specimen.layout is draw.stages[-1].layout:  # on which they were found
            check_grains_are_whole(scan[format.grain_column], crystals, specimen)
        summary["grains"] = partition(scan[format.grain_column]).tolist()
    return summary
