"""Vectorial parameters n p(ω): one mechanism, driven by the generating function p."""

import hashlib
import math
from functools import partial

from .._math.angles import Unit
from .._math.lanes import Row, reject
from .._math.vectors import direction_and_length, largest, scaled
from .axis_angle import shortest_way
from .base import Representation, alias, connect, find, register, register_family
from .generators import Angle, Generator, Sine, Tangent, UnitDeterminant

generators: dict[str, Generator] = {}


def accept(p: Row, unit: Unit) -> Row:
    reject(largest(p) == math.inf, "the vector is infinite")
    return p


def register_generator(name: str, generator: Generator, *, from_user: bool = False) -> None:
    def to_ax(p: Row, unit: Unit) -> Row:
        axis, length = direction_and_length(p)
        return shortest_way(axis, generator.angle(length, unit), unit)

    def from_ax(a: Row, unit: Unit) -> Row:
        return scaled(a[:3], generator.length(a[3], unit))

    if from_user and find(name) and generators.get(name) != generator:
        raise ValueError(f"there is already a representation named {name!r}")
    generators[name] = generator
    connect(name, "ax", to_ax)
    connect("ax", name, from_ax)
    register(
        Representation(
            name,
            (3,),
            ("p1", "p2", "p3"),
            accept,
            angles=(0, 1, 2) if isinstance(generator, Angle) else (),
            depends_on_p=True,
            is_vectorial=True,
            fingerprint=hashlib.sha256(repr(generator).encode()).hexdigest() if from_user else "",
            register_again=partial(register_generator, name, generator, from_user=True)
            if from_user
            else None,
        )
    )


register_generator("rv", Angle())
register_generator("gibbs", Tangent(m=2, scale=1))
register_generator("mrp", Tangent(m=4, scale=1))
register_generator("unit-det", UnitDeterminant())
register_family("sin", lambda m: register_generator(f"sin{m}", Sine(m)))
register_family("tan", lambda m: register_generator(f"tan{m}", Tangent(m, scale=m)))
register_family("cayley", lambda m: register_generator(f"cayley{m}", Tangent(2 * m, scale=1)))
alias("st", "mrp")
alias("linear", "sin1")
alias("euler-rodrigues", "sin2")
alias("cayley-gibbs-rodrigues", "tan2")
alias("wiener-milenkovic", "tan4")
