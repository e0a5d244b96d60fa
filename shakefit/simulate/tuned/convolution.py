"""Sum real series under zero-phase filters, with Fourier transforms that fill the vector lanes.

pocketfft vectorises only across separate series. Here one series of N = 32 M samples is taken as
32 interleaved ones (Bailey, 1990). With Y_l(k) the transform of samples l, l + 32, ..., and
W_n = exp(-2 pi i / n),

    X(k + M q) = sum over l of W_32^(l q) W_N^(l k) Y_l(k).

The Y come from 16 complex transforms, two real series in each. The sum over l is another transform,
for a block of 16 values of k at a time. As the series is real, k need only reach M / 2.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shakefit.arrays import Ints, Singles
from shakefit.compiled import plain_loop
from shakefit.simulate.tuned import fft
from shakefit.simulate.tuned.butterflies import Complex, dft, inverse_dft
from shakefit.simulate.tuned.fft import ROW, transform
from shakefit.simulate.tuned.lanes import WIDTH, Memory, Place, transposed
from shakefit.simulate.tuned.unrolling import aligned_copy, unrolled

BLOCK = ROW * ROW
SCRATCH = 2 * BLOCK
_HALF = BLOCK // 2
GAIN_MARGIN = WIDTH
"""An array of gains has this many finite values before frequency 0, and after Nyquist."""


class Plan(NamedTuple):
    """The tables for one length of series.

    `places` says where Y(k) and Y(-k) lie, in turn. `twiddles` is W_N^(l k), block by block.
    """

    size: int
    sweeps: Ints
    roots: Singles
    places: Ints
    twiddles: Singles


@lru_cache(maxsize=32)
def plan_for(size: int) -> Plan:
    """The plan for a multiple of ROW samples."""
    count = size // ROW
    k = np.arange(0, count // 2 + 1, WIDTH)[:, None, None] + np.arange(WIDTH)
    turned = np.exp(-2j * np.pi / size * np.arange(ROW)[:, None] * k)
    twiddles = np.concatenate([turned.real, turned.imag], axis=-1).astype(np.float32)
    # Lanes past M / 2 repeat the last, and what they give is written over.
    places = ROW * fft.digit_order(count)[np.outer(np.minimum(k, count // 2), [1, -1]).ravel()]
    return Plan(
        size, fft.schedule(count), fft.roots_of_unity(count), places, aligned_copy(twiddles.ravel())
    )


@plain_loop
def add_filtered(
    plan: Plan, series: Singles, gain: Singles, total: Singles, is_first: bool, is_last: bool
) -> None:
    """Add 2 x gain x the transform of `series`, which is spoilt, to the sum that `total` keeps.

    After the last, `series` is N times the series whose transform is that sum. `total` holds a
    BLOCK of zeros, a BLOCK of scratch space, and then as many values as the twiddles.
    """
    # With plain constants, numba would compile the transform once for each.
    transform(series, plan.sweeps, plan.roots, np.bool_(False))
    places, twiddles, count = plan.places, plan.twiddles, plan.size // ROW
    block = total[BLOCK:SCRATCH]
    for base in range(0, twiddles.size, BLOCK):
        first = base // BLOCK * WIDTH
        for square in range(4):
            side, part = square // 2, square % 2 * WIDTH
            _gather(series, places, 2 * first + side, part, block, side * _HALF + part)
        for at in range(0, 4 * ROW, ROW):
            _first_pass(block, at, twiddles, base + at)
        # The last sum goes back at once, while its rows and twiddles are in the cache.
        earlier, later = 0 if is_first else SCRATCH + base, BLOCK if is_last else SCRATCH + base
        _second_pass(block, gain, first, count, total, earlier, later)
        if is_last:
            _undo_second_pass(block)
            for at in range(0, 4 * ROW, ROW):
                _undo_first_pass(block, at, twiddles, base + at)
            for square in range(3, -1, -1):
                side, part = square // 2, square % 2 * WIDTH
                _scatter(series, places, 2 * first + side, part, block, side * _HALF + part)
    if is_last:
        transform(series, plan.sweeps, plan.roots, np.bool_(True))


@unrolled
def _gather(
    series: Memory, places: Memory, first: Place, part: Place, block: Memory, at: Place
) -> None:
    rows = [series[places.place(first + 2 * lane) + part] for lane in range(WIDTH)]
    for n, column in enumerate(transposed(rows)):
        block[at + n * ROW] = column


@unrolled
def _scatter(
    series: Memory, places: Memory, first: Place, part: Place, block: Memory, at: Place
) -> None:
    rows = transposed([block[at + n * ROW] for n in range(WIDTH)])
    for lane in reversed(range(WIDTH)):
        series[places.place(first + 2 * lane) + part] = rows[lane]


@unrolled
def _first_pass(block: Memory, at: Place, twiddles: Memory, base: Place) -> None:
    """Part the two real series of each lane, turn them, and sum over every fourth l."""
    rows = [Complex.load(block, at + 4 * n * ROW) for n in range(8)]
    pairs = [(z, opposite.conjugate()) for z, opposite in zip(rows[:4], rows[4:], strict=True)]
    parts = [z + w for z, w in pairs] + [(z - w).over_i() for z, w in pairs]
    turned = [part * Complex.load(twiddles, base + 4 * n * ROW) for n, part in enumerate(parts)]
    for q, value in enumerate(dft(turned)):
        value.store(block, at + 4 * q * ROW)


@unrolled
def _undo_first_pass(block: Memory, at: Place, twiddles: Memory, base: Place) -> None:
    turned = inverse_dft([Complex.load(block, at + 4 * q * ROW) for q in range(8)])
    for n in range(4):
        a, b = (
            turned[m] * Complex.load(twiddles, base + 4 * m * ROW).conjugate() for m in (n, n + 4)
        )
        (a - b.over_i()).store(block, at + 4 * n * ROW)
        (a + b.over_i()).conjugate().store(block, at + 4 * (n + 4) * ROW)


@unrolled
def _second_pass(
    block: Memory,
    gain: Memory,
    first: Place,
    count: Place,
    total: Memory,
    earlier: Place,
    later: Place,
) -> None:
    """Finish the sum over l, and add it to the total under the gain."""
    for low in range(8):
        sums = [Complex.load(block, (4 * low + n) * ROW) for n in range(4)]
        for high, value in enumerate(dft(sums, shift=low / 8)):
            if (q := low + 8 * high) < WIDTH:
                factor = gain[count * q + first + GAIN_MARGIN]
            else:
                factor = gain[count * (ROW - q) - first + (GAIN_MARGIN - WIDTH + 1)]
                factor = factor.shuffled(factor, reversed(range(WIDTH)))
            at = (4 * low + high) * ROW
            (Complex.load(total, earlier + at) + value * factor).store(total, later + at)


@unrolled
def _undo_second_pass(block: Memory) -> None:
    for low in range(8):
        values = [Complex.load(block, (4 * low + high) * ROW) for high in range(4)]
        for n, value in enumerate(inverse_dft(values)):
            value.turned(-low * n / ROW).store(block, (4 * low + n) * ROW)
