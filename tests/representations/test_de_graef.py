"""The paper's Table 1, its 75 rotations, and its chains of conversions."""

import itertools

import numpy as np
import pytest
from reference import BASIC
from support import close, same

import rotvec
from rotvec._representations.base import edges

DIRECT = {
    "eu": "om ax ro qu",
    "om": "eu ax qu",
    "ax": "om ro qu ho",
    "ro": "ax ho",
    "qu": "eu om ax ro ho",
    "ho": "ax cu",
    "cu": "ho",
}
EULERS = np.radians(list(itertools.product(range(0, 361, 90), range(0, 181, 90), range(0, 361, 90))))


def test_the_edges_among_the_seven_are_those_of_table_1():
    assert {src: set(edges[src]) & set(BASIC) for src in BASIC} == {
        s: set(d.split()) for s, d in DIRECT.items()
    }


def test_routes_are_shortest_and_stay_among_the_seven():
    adjacency = np.array([[dst in DIRECT[src] for dst in BASIC] for src in BASIC], int)
    for (i, src), (j, dst) in itertools.product(enumerate(BASIC), repeat=2):
        route = rotvec.path(src, dst)
        assert (route[0], route[-1]) == (src, dst)
        assert all(b in DIRECT[a] for a, b in itertools.pairwise(route))
        assert len(route) - 1 == next(k for k in range(7) if np.linalg.matrix_power(adjacency, k)[i, j])
    assert rotvec.path("eu", "cu") == ("eu", "qu", "ho", "cu")


def test_the_42_names():
    for src, dst in itertools.permutations(BASIC, 2):
        rows = rotvec.convert(EULERS + 0.1, "eu", src)
        same(getattr(rotvec, f"{src}2{dst}")(rows, P=-1), rotvec.convert(rows, src, dst, P=-1))


@pytest.mark.parametrize("P", [1, -1])
def test_the_table_of_75_rotations(shared, P):
    table = np.loadtxt(shared / "papers" / "table75.csv", delimiter=",", skiprows=3)
    columns = dict(zip(BASIC, np.split(table, np.cumsum([3, 9, 4, 4, 4, 3]), axis=1)))
    columns["om"] = columns["om"].reshape(75, 3, 3)
    half_turn = columns["ax"][:, 3] == 180
    identity = columns["ax"][:, 3] == 0
    for rep in BASIC[2:]:
        axis = columns[rep][:, 1:] if rep == "qu" else columns[rep][:, :3]
        axis *= -P
        x, y, z = axis.T
        axis[(half_turn | identity) & (np.where(z, z, np.where(x, x, y)) < 0)] *= -1
    for rep in BASIC[1:]:
        close(rotvec.convert(columns["eu"], "eu", rep, P=P, degrees=True), columns[rep], 6e-8)
        close(rotvec.convert(columns[rep], rep, "om", P=P, degrees=True), columns["om"], 5e-7)


@pytest.mark.parametrize("P", [1, -1])
@pytest.mark.parametrize(("length", "count"), [(2, 42), (3, 210)])
def test_chains_return_the_same_numbers(length, count, P):
    chains = list(itertools.permutations(BASIC, length))
    assert len(chains) == count
    for chain in chains:
        rows = start = rotvec.convert(EULERS, "eu", chain[0], P=P)
        for src, dst in itertools.pairwise((*chain, chain[0])):
            rows = rotvec.convert(rows, src, dst, P=P)
        np.testing.assert_allclose(rows, start, rtol=0, atol=2e-14, err_msg=str(chain))
