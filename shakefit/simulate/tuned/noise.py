"""Random numbers that are a function of a key and a position, so that lanes can share the work.

The bits are SplitMix64's (Steele, Lea & Flood, 2014); the normals are Box and Muller's.
"""

import math

import numpy as np

from shakefit.arrays import Singles
from shakefit.compiled import plain_loop, subkernel
from shakefit.simulate.tuned.elementary import log, sine_cosine
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place, Wholes
from shakefit.simulate.tuned.unrolling import same, total, unrolled

u64 = np.uint64
_STEP, _FIRST_MIXER, _SECOND_MIXER = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


@subkernel
def random_bits(key: np.uint64, position: int) -> np.uint64:
    """Output number `position` (from 0) of the generator seeded with `key`."""
    z = key + u64(position + 1) * u64(_STEP)
    z = (z ^ (z >> u64(30))) * u64(_FIRST_MIXER)
    z = (z ^ (z >> u64(27))) * u64(_SECOND_MIXER)
    return z ^ (z >> u64(31))


@subkernel
def uniform(key: np.uint64, position: int) -> float:
    """Uniform on [0, 1)."""
    return float(random_bits(key, position) >> u64(11)) * 2.0**-53


@plain_loop
def times_normals(key: np.uint64, start: int, stop: int, out: Singles) -> float:
    """Multiply out[n] by normal number n, from an even `start`; return the sum of the squares.

    It takes 2 WIDTH values at a time, so it may pass `stop`. The normals reach 6.6 sigma.
    """
    squares = same(0.0)
    # Each stage is a row behind the last, so that no long chain of steps holds the processor up.
    seed = key + u64(start // 2) * u64(_STEP)
    drawn = _uniforms(seed)
    polar = _polar(drawn)
    seed += u64(WIDTH) * u64(_STEP)
    drawn = _uniforms(seed)
    for at in range(start, stop, 2 * WIDTH):
        seed += u64(WIDTH) * u64(_STEP)
        squares = _multiply(polar, out, at, squares)
        polar = _polar(drawn)
        drawn = _uniforms(seed)
    return float(total(squares))


@unrolled
def _uniforms(seed: Wholes) -> tuple[Lanes, Lanes]:
    """From the next WIDTH of `random_bits`: levels from 0 to 2^31, and angles."""
    z = seed.spread() + [(lane + 1) * _STEP % 2**64 for lane in range(WIDTH)]
    z = (z ^ (z >> 30)) * _FIRST_MIXER
    low, high = ((z ^ (z >> 27)) * _SECOND_MIXER).halves()
    # The last mixing leaves the top 31 bits as they are, and the lowest bit does not matter.
    return (high >> 1).real() + 0.5, (low ^ (high << 1)).real() * (math.pi / 2**31)


@unrolled
def _polar(drawn: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    level, angle = drawn
    return log(level, -2, 31).sqrt(), angle


@unrolled
def _multiply(polar: tuple[Lanes, Lanes], out: Memory, at: Place, squares: Lanes) -> Lanes:
    radius, angle = polar
    sine, cosine = (radius * part for part in sine_cosine(angle))
    in_turn = [place for lane in range(WIDTH) for place in (lane, WIDTH + lane)]
    first, second = (
        out[at + half] * cosine.shuffled(sine, in_turn[half : half + WIDTH]) for half in (0, WIDTH)
    )
    out[at], out[at + WIDTH] = first, second
    return squares + first * first + second * second
