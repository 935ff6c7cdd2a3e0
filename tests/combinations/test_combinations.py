"""Any map, input, steps and output: the command, the methods and `write` agree with a model and each other.

A seed decides a whole draw. `--draws 1 --first-seed 123` repeats one, and `nox -s combinations` runs many.
"""

import re
from pathlib import Path

import pytest
from combinations.checks import checked_summary
from combinations.draws import drawn
from combinations.model import Refusal
from combinations.routes import flags_of, routes_of
from samples import quietly

USUAL_DRAWS = 100
# Draws in which rarer features meet: distant sites, an invalid row, an empty chunk, parts that differ,
# a volume that is flipped, grains in hexagonal layers, and a standard .ang.
RARE_SEEDS = [101, 102, 112, 124, 146, 155, 156, 250, 251, 261, 264, 1496]


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        first = metafunc.config.getoption("first_seed")
        count = metafunc.config.getoption("draws")
        seeds = range(first, first + count) if count else sorted({*range(USUAL_DRAWS), *RARE_SEEDS})
        metafunc.parametrize("seed", seeds)


def check_refusal(outcome, draw):
    is_allowed = isinstance(draw.expected, Refusal) or draw.expected.may_be_refused
    assert is_allowed, f"it is refused: {outcome.error}"
    assert not outcome.path.exists(), "a refusal leaves a file"
    if outcome.error.startswith("rotvec: "):
        advised = re.findall(r"(?:with|give) (--[a-z-]+)", outcome.error)
        given = re.findall(r"--[a-z-]+", flags_of(draw))
        assert not set(advised) & set(given), f"the error advises what was given: {outcome.error}"


def summary_of(outcome, draw):
    if outcome.error:
        check_refusal(outcome, draw)
        return {"is refused": True}
    assert not isinstance(draw.expected, Refusal), f"it is not refused, although {draw.expected}"
    scan = quietly(draw.output.read, outcome.path)
    return {"is refused": False} | quietly(checked_summary, scan, draw, outcome.told)


def check_every_route(draw, run, seed):
    first = None
    for name, route in routes_of(draw, run).items():
        try:
            summary = summary_of(route(draw, Path(name + draw.output.suffix)), draw)
            first = first or summary
            for what, value in summary.items():
                assert value == first[what], f"the routes differ in: {what}"
        except AssertionError as error:
            again = f"pytest tests/combinations --draws 1 --first-seed {seed}"
            raise AssertionError(f"by {name}: {str(error).splitlines()[0]}\n{draw}\n{again}") from error


def test_a_draw(run, tmp_path, seed):
    draw = drawn(seed)
    if draw.output.needs:
        pytest.importorskip(draw.output.needs)
    draw.inputs.save(tmp_path)
    check_every_route(draw, run, seed)
