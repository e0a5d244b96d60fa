"""Sixteen complex Fourier transforms at once, in place.

An array holds rows of ROW values: 16 real parts, then 16 imaginary ones. Each lane is transformed
along the rows. The frequencies are out of order, as `digit_order` says.
"""

import numpy as np

from shakefit.arrays import Ints, Singles
from shakefit.compiled import plain_loop
from shakefit.simulate.tuned.butterflies import Complex, dft, inverse_dft
from shakefit.simulate.tuned.lanes import WIDTH, Memory, Place
from shakefit.simulate.tuned.unrolling import unrolled

ROW = 2 * WIDTH
# The rows that the first-level cache holds, with room to spare.
_CACHED_ROWS = 256
_LAST = 16
_Butterfly = tuple[Memory, Place, Place, Memory, Place]


def roots_of_unity(count: int) -> Singles:
    """exp(-2 pi i k / count), as real and imaginary parts in turn."""
    return np.exp(-2j * np.pi * np.arange(count) / count).astype(np.complex64).view(np.float32)


def radices(count: int) -> list[int]:
    """The passes of a transform of `count` rows, which has no prime factor above 5.

    A pass of 16 can only be the last, which needs no roots of unity.
    """
    found = [_LAST] if count % _LAST == 0 else []
    count //= _LAST ** len(found)
    for radix in (8, 4, 2, 3, 5):
        while count % radix == 0:
            found.insert(0, radix)
            count //= radix
    assert count == 1
    return found


def digit_order(count: int) -> Ints:
    """The row that holds each frequency."""
    frequency, row, span = np.arange(count), np.zeros(count, np.int64), count
    for radix in radices(count):
        span //= radix
        frequency, digit = np.divmod(frequency, radix)
        row += digit * span
    return row


def schedule(count: int) -> Ints:
    """Rows of (radix, gap, start, stop), so ordered that a part is finished while it is cached."""

    def sweeps(start: int, stop: int, passes: list[int]) -> list[tuple[int, int, int, int]]:
        gaps = (stop - start) // np.cumprod(passes, dtype=int)
        whole = [(radix, gap, start, stop) for radix, gap in zip(passes, gaps, strict=True)]
        if stop - start <= _CACHED_ROWS * ROW:
            return whole
        parts = (sweeps(at, at + gaps[0], passes[1:]) for at in range(start, stop, gaps[0]))
        return sum(parts, whole[:1])

    return np.array(sweeps(0, count * ROW, radices(count)), np.int64).reshape(-1, 4)


@plain_loop
def transform(rows: Singles, sweeps: Ints, roots: Singles, is_inverse: np.bool_) -> None:
    """Transform as many rows as there are `roots`, by decimation in frequency; or undo that.

    The inverse is too large by a factor of the number of rows.
    """
    for turn in range(len(sweeps)):
        sweep = sweeps[len(sweeps) - 1 - turn if is_inverse else turn]
        radix, gap = sweep[0], sweep[1]
        step = roots.size * ROW // (radix * gap)
        for part in range(sweep[2], sweep[3], radix * gap):
            for index in range(gap // ROW):
                butterfly = rows, part + index * ROW, gap, roots, index * step
                if radix == _LAST:
                    _back(_LAST, butterfly) if is_inverse else _forward(_LAST, butterfly)
                elif radix == 8:
                    _back(8, butterfly) if is_inverse else _forward(8, butterfly)
                elif radix == 4:
                    _back(4, butterfly) if is_inverse else _forward(4, butterfly)
                elif radix == 2:
                    _back(2, butterfly) if is_inverse else _forward(2, butterfly)
                elif radix == 3:
                    _back(3, butterfly) if is_inverse else _forward(3, butterfly)
                else:
                    _back(5, butterfly) if is_inverse else _forward(5, butterfly)


@unrolled
def _forward(radix: int, butterfly: _Butterfly) -> None:
    rows, places, roots = _laid_out(radix, *butterfly)
    sums = dft([Complex.load(rows, at) for at in places])
    for at, value, root in zip(places, sums, roots, strict=True):
        (value * root if root else value).store(rows, at)


@unrolled
def _back(radix: int, butterfly: _Butterfly) -> None:
    rows, places, roots = _laid_out(radix, *butterfly)
    values = zip((Complex.load(rows, at) for at in places), roots, strict=True)
    sums = inverse_dft([value * root.conjugate() if root else value for value, root in values])
    for at, value in zip(places, sums, strict=True):
        value.store(rows, at)


def _laid_out(
    radix: int, rows: Memory, at: Place, gap: Place, roots: Memory, root: Place
) -> tuple[Memory, list[Place], list[Complex | None]]:
    """The places of a butterfly's rows, and the root of unity of each unless it is 1."""
    if radix == _LAST:
        return rows, [at + k * ROW for k in range(radix)], [None] * radix
    turns = [Complex(roots.spread(root * k), roots.spread(root * k + 1)) for k in range(1, radix)]
    return rows, [at + gap * k for k in range(radix)], [None, *turns]
