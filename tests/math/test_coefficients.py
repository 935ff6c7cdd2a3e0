"""The fitted polynomials and constants."""

import itertools

import mpmath
from reference import mp
from support import same

from rotvec._math import coefficients, fit_coefficients


def test_fitted_coefficients_match_their_functions():
    with mpmath.workdps(fit_coefficients.DIGITS):
        for name, value in fit_coefficients.constants().items():
            same(getattr(coefficients, name), value)
        for name, (_, function, end, _, weight) in fit_coefficients.fits().items():
            fit = getattr(coefficients, name)
            for x, (terms, bound) in itertools.product(
                mpmath.linspace(1e-12, end - 1e-12, 40), [(fit.double, 2e-16), (fit.single, 3e-9)]
            ):
                value = mp.fsum(term * (x - fit.centre) ** power for power, term in enumerate(terms))
                assert abs(value - function(x)) * weight < bound, name
