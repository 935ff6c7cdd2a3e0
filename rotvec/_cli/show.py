"""rotvec show"""

import argparse
import math

import numpy as np

from .._convert import convert
from .._graph import form
from .._representations.base import BASIC


def run(arguments: argparse.Namespace) -> None:
    given = form(arguments.rep).rep
    if len(arguments.values) != math.prod(given.shape):
        names = " ".join(given.components)
        raise ValueError(
            f"{given.name} takes {len(given.components)} numbers ({names}), not {len(arguments.values)}"
        )
    row, targets = np.reshape(arguments.values, given.shape), arguments.to or BASIC
    results = [
        convert(row, given.name, rep, P=arguments.P, degrees=bool(arguments.degrees)) for rep in targets
    ]
    for rep, result in zip(targets, results):
        for label, numbers in zip((rep, "", ""), np.atleast_2d(result)):
            print(label.ljust(max(map(len, targets))), *(f"{number:z17.12f}" for number in numbers))
