"""Fit the kernels' polynomials and round their constants, with mpmath.

python -P rotvec/_math/fit_coefficients.py > rotvec/_math/coefficients.py
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp

Function = Callable[[Any], Any]

DIGITS = 80
TOLERANCE = {"double": 1e-17, "single": 2e-9}  # relative error of the kernel's value


def homochoric_length(angle: Any) -> Any:
    return mp.cbrt(3 * (angle - mp.sin(angle)) / 4)


def homochoric_angle(length: Any) -> Any:
    return mp.findroot(lambda angle: homochoric_length(angle) - length, 2 * length * (1 + length**2 / 10))


def of_square(function: Function) -> Function:
    return lambda square: function(mp.sqrt(square))


def fits() -> dict[str, tuple[str, Function, Any, float, Any]]:
    """Name: (meaning, function, upper end, centre, weight of an error in the kernel's value)."""
    octant = (mp.pi / 4) ** 2 * 1.001
    ball = homochoric_length(mp.pi) ** 2
    eighth = mp.tan(mp.pi / 8) ** 2 * 1.001
    twelfth = mp.tan(mp.pi / 12) ** 2 * 1.001
    arctangent = of_square(lambda x: (mp.atan(x) / x - 1) / x**2)
    return {
        "SINE": (
            "(sin x / x - 1) / x², of x²",
            of_square(lambda x: (mp.sinc(x) - 1) / x**2),
            octant,
            0,
            octant,
        ),
        "COSINE": ("(cos x - 1) / x², of x²", of_square(lambda x: (mp.cos(x) - 1) / x**2), octant, 0, octant),
        "ARCTANGENT": ("(atan x / x - 1) / x², of x² ≤ tan²(π/8)", arctangent, eighth, 0, eighth),
        "SMALL_ARCTANGENT": ("the same, of x² ≤ tan²(π/12)", arctangent, twelfth, 0, twelfth),
        "HO_PER_ANGLE": ("|h| / ω, of ω²", of_square(lambda w: homochoric_length(w) / w), mp.pi**2, 0, 2.5),
        "HO_PER_SINE": (
            "|h| / sin(ω/2), of cos(ω/2)",
            lambda c: homochoric_length(2 * mp.acos(c)) / mp.sqrt(1 - c**2),
            1,
            0.5,
            1,
        ),
        "ANGLE_PER_HO": ("ω / |h|, of |h|²", of_square(lambda h: homochoric_angle(h) / h), ball, 0.875, 0.5),
        "COSINE_OF_HO": (
            "cos(ω/2), of |h|²",
            of_square(lambda h: mp.cos(homochoric_angle(h) / 2)),
            ball,
            0.875,
            1,
        ),
        "SINE_PER_HO": (
            "sin(ω/2) / |h|, of |h|²",
            of_square(lambda h: mp.sin(homochoric_angle(h) / 2) / h),
            ball,
            0.875,
            1,
        ),
    }


def quarter_turn_pieces() -> tuple[float, ...]:
    """π/2 as a sum whose first two terms have 28 bits, so that multiples below 2²⁵ are exact."""
    first = mp.floor(mp.pi / 2 * 2**27) / 2**27
    second = mp.floor((mp.pi / 2 - first) * 2**55) / 2**55
    return float(first), float(second), float(mp.pi / 2 - first - second)


def constants() -> dict[str, Any]:
    radius = homochoric_length(mp.pi)
    half_edge = mp.cbrt(mp.pi**2) / 2
    return {
        "QUARTER_TURN_PIECES": quarter_turn_pieces(),
        "PI_REMAINDER": float(mp.pi - float(mp.pi)),
        "BALL_RADIUS": float(radius),
        "BALL_RADIUS_SQUARED": float(radius**2),
        "CUBE_HALF_EDGE": float(half_edge),
        "BALL_PER_CUBE": float(radius / half_edge),
        "CUBE_PER_BALL": float(half_edge / radius),
        "ROOT2_MINUS_1": float(mp.sqrt(2) - 1),
    }


def shortest_fit(function: Function, end: Any, centre: float, tolerance: Any) -> list[float]:
    for terms in range(3, 40):
        found, error = mp.chebyfit(
            lambda t: function(min(max(t + centre, mp.mpf(10) ** -20), end - mp.mpf(10) ** -20)),
            [-centre, end - centre],
            terms,
            error=True,
        )
        if error < tolerance:
            return [float(c) for c in reversed(found)]
    raise ArithmeticError("the fit does not converge")


def main() -> None:
    print('"""Written by fit_coefficients.py. Do not edit."""\n\nfrom .polynomials import Fit\n')
    for name, value in constants().items():
        print(f"{name} = {value!r}")
    print("\n# fmt: off")
    for name, (meaning, function, end, centre, weight) in fits().items():
        print(f"# {meaning}\n{name} = Fit(\n    centre={float(centre)},")
        for kind, tolerance in TOLERANCE.items():
            found = shortest_fit(function, end, centre, tolerance / weight)
            lines = [", ".join(map(repr, found[i : i + 4])) for i in range(0, len(found), 4)]
            print(f"    {kind}=(", *(f"        {line}," for line in lines), "    ),", sep="\n")
        print(")")


if __name__ == "__main__":
    with mp.workdps(DIGITS):
        main()
