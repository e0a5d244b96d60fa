"""exp, log, sine and cosine of vector lanes, as polynomials that are good to about 1e-6.

A call to the C library takes one value at a time, and ten times as long for it. The polynomials of
the last three interpolate them at Chebyshev points.
"""

import math

from shakefit.simulate.tuned.lanes import Lanes

LEAST_EXPONENT = -50.0
"""Results stay far enough above the subnormal numbers, which are slow, to be multiplied."""

_LN2 = math.log(2)
# Adding this rounds a float32 to a whole number, which is left in its lowest bits.
_ROUNDER = 1.5 * 2**23
_ROOT_HALF_BITS, _EXPONENT_BITS = 0x3F3504F3, -(2**23)
_EXP = [1 / math.factorial(n) for n in range(7)]
_LOG = [1.00000103, -0.500008774, 0.333135633, -0.249203363, 0.205254436, -0.185738401, 0.116578061]
_SINE = [0.999999937, -0.166666207, 8.33278847e-3, -1.98175451e-4, 2.70873177e-6, -2.06941101e-8]
_COSINE = [0.9999992, -0.499994158, 4.16597332e-2, -1.38586635e-3, 2.42014793e-5, -2.19670447e-7]


def exp(x: Lanes) -> Lanes:
    """e^x for x up to 80; x is taken as at least LEAST_EXPONENT."""
    x = x.at_least(LEAST_EXPONENT)
    twos = x * (1 / _LN2) + _ROUNDER
    mantissa = _polynomial(x - (twos - _ROUNDER) * _LN2, _EXP)
    return (mantissa.bits() + (twos.bits() << 23)).as_bits()


def log(x: Lanes, times: float = 1.0, unit_power: int = 0) -> Lanes:
    """times ln(x / 2^unit_power), for positive, normal x."""
    twos = (x.bits() - (_ROOT_HALF_BITS + (unit_power << 23))) & _EXPONENT_BITS
    rest = (x.bits() - twos).as_bits() * 2.0**-unit_power - 1
    whole = twos.real() * (times * _LN2 / 2**23)
    return whole + rest * _polynomial(rest, [times * term for term in _LOG])


def sine_cosine(angle: Lanes) -> tuple[Lanes, Lanes]:
    """For angles from -pi to pi."""
    square = angle * angle
    return angle * _polynomial(square, _SINE), _polynomial(square, _COSINE)


def _polynomial(x: Lanes, terms: list[float]) -> Lanes:
    value = x * terms[-1] + terms[-2]
    for term in reversed(terms[:-2]):
        value = value * x + term
    return value
