"""PGA, PGV and every oscillator's peak in one pass, as recursions side by side.

A lane with the pole L follows s[n + 1] = L s[n] + a[n], as the two real numbers of
s = d + (g - conj L) u:

    u[n + 1] = g u[n] + d[n]
    d[n + 1] = (2 Re L - g) d[n] - |g - L|^2 u[n] + a[n]

Any g will do. For float32, long periods need g = 1, which adds a small change to u, and short ones
need g = Re L, which is a plain rotation. The lane keeps the peak of
Im(readout s[n]) + now a[n] + ahead a[n + 1], in units of `now`.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from shakefit.arrays import Complexes, Floats, Ints, Singles
from shakefit.compiled import inlined, subkernel
from shakefit.measures import oscillator
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place
from shakefit.simulate.tuned.stretches import STRETCH, Stretches
from shakefit.simulate.tuned.unrolling import aligned_copy, unrolled

_SMALL_TURN, _TINY = 0.2, 1e-10
_Three = tuple[Lanes, Lanes, Lanes]


class _Terms(NamedTuple):
    """The weights of the lanes; or, in `_AT`, where each lies among a block's."""

    hold: Any  # g
    keep: Any  # of d, in the next d
    spring: Any
    rounded_off: Any  # what `keep` lost to float32, which would damp a long period
    of_u: Any  # in the output
    of_d: Any
    ahead: Any
    first_u: Any  # over a[0]
    first_d: Any
    real_of_u: Any  # in s
    imag_of_u: Any
    readout: Any  # the rest bound the output
    direct: Any
    steps_recalled: Any
    stretches_recalled: Any


_AT = _Terms(*range(0, len(_Terms._fields) * WIDTH, WIDTH))
_BLOCK = len(_AT) * WIDTH


class Bank(NamedTuple):
    """Flat `weights[block, term, lane]`; each lane's unit, and its measure: PGA, PGV, then PSA.

    Blocks come in pairs: two chains of dependent steps keep the processor busy, and one does not.
    Only the first of a pair looks ahead.
    """

    weights: Singles
    unit: Floats
    measure_of: Ints


@lru_cache(maxsize=16)
def recursion_bank(
    periods_s: tuple[float, ...], damping: float, dt_s: float, between_samples: bool = True
) -> Bank:
    """The lanes for these periods. An oscillator takes one lane a substep, or one in all."""
    # (measure, pole, readout, now, ahead, s[0] / a[0], radians a step)
    lanes: list[tuple[int, complex, complex, float, float, complex, float]] = [
        (0, 0, 0, 1, 0, 0, np.pi),
        (1, 1, 1j * dt_s, dt_s / 2, 0, -0.5, 0),
    ]
    for index, period in enumerate(periods_s):
        root = oscillator.pole(period, max(damping, _TINY))
        count = oscillator.substeps(period, dt_s) if between_samples else 1
        state, now, ahead = oscillator.advance(root, dt_s, dt_s * np.arange(count + 1) / count)
        # With z = drive s + ahead[-1] a, the step needs only the current sample.
        drive = state[-1] * ahead[-1] + now[-1]
        to_psa = abs(root) ** 2 / root.imag
        lanes += [
            (
                2 + index,
                state[-1],
                to_psa * state[k] * drive,
                to_psa * (state[k] * ahead[-1] + now[k]).imag,
                to_psa * ahead[k].imag,
                -ahead[-1] / drive,
                2 * np.pi * dt_s / period,
            )
            for k in range(count)
        ]
    looking, others = ([lane for lane in lanes if bool(lane[4]) is kind] for kind in (True, False))
    pairs = math.ceil(max(len(lanes) / 2, len(looking)) / WIDTH)
    lanes = looking + others + lanes[:1] * (2 * WIDTH * pairs - len(lanes))
    in_pairs = np.array(lanes, complex).reshape(2, pairs, WIDTH, -1).swapaxes(0, 1)
    return _bank_of(in_pairs.reshape(len(lanes), -1))


def _bank_of(lanes: Complexes) -> Bank:
    measure, pole, readout, now, ahead, first, turn = lanes.T
    unit = np.where(np.abs(now) < _TINY, _TINY, now.real)
    hold = np.where(turn.real < _SMALL_TURN, 1, pole.real)
    # On the real axis, u could not hold the imaginary part of the first state.
    pole = np.where(np.abs(pole.imag) < _TINY, pole.real + 1j * _TINY, pole)
    readout, ahead, in_s = readout / unit, ahead.real / unit, hold - pole.conjugate()
    keep, decay = 2 * pole.real - hold, np.minimum(np.abs(pole), 1 - _TINY)
    first_u = first.imag / pole.imag
    terms = _Terms(
        hold=hold,
        keep=keep,
        spring=np.abs(in_s) ** 2,
        rounded_off=(keep - keep.astype(np.float32)) * (turn.real < _SMALL_TURN),
        of_u=(readout * in_s).imag,
        of_d=readout.imag,
        ahead=ahead,
        first_u=first_u,
        first_d=first.real - in_s.real * first_u,
        real_of_u=in_s.real,
        imag_of_u=in_s.imag,
        readout=np.abs(readout),
        direct=1 + np.abs(ahead),
        steps_recalled=1 / (1 - decay),
        stretches_recalled=1 + 1 / (1 - decay**STRETCH),
    )
    weights = np.array(terms, np.float32).reshape(len(terms), -1, WIDTH).swapaxes(0, 1)
    return Bank(aligned_copy(weights.ravel()), np.abs(unit), measure.real.astype(np.int64))


@subkernel
def find_peaks(bank: Bank, acceleration: Singles, stretches: Stretches, peaks: Floats) -> None:
    """Fill `peaks` with PGA, PGV and the PSA at each period."""
    peaks[:] = 0
    weights, steps = bank.weights, acceleration.size - 1
    found = np.empty(4 * WIDTH, np.float32)
    for pair in range(0, bank.measure_of.size // WIDTH, 2):
        one, two = pair * _BLOCK, (pair + 1) * _BLOCK
        first, second = _start(weights, one, acceleration), _start(weights, two, acceleration)
        for stretch in range(stretches.energy.size - 1):
            earlier = first, second
            for step in range(stretch * STRETCH, min((stretch + 1) * STRETCH, steps)):
                first = _advance(True, weights, one, first, acceleration, step)
                second = _advance(False, weights, two, second, acceleration, step)
            to_come = (
                stretches.sum_to_come[stretch + 1],
                stretches.peak_to_come[stretch + 1],
                stretches.strongest_to_come[stretch + 1],
            )
            first = _review(weights, one, earlier[0], first, to_come, found, 0)
            second = _review(weights, two, earlier[1], second, to_come, found, WIDTH)
            if _are_final(found):
                break
        for lane in range(2 * WIDTH):
            measure = bank.measure_of[pair * WIDTH + lane]
            peaks[measure] = max(peaks[measure], found[lane] * bank.unit[pair * WIDTH + lane])


@unrolled
def _start(weights: Memory, at: Place, acceleration: Memory) -> _Three:
    """A block's state: u, d and the peak."""
    sample = acceleration.spread(0)
    return weights[at + _AT.first_u] * sample, weights[at + _AT.first_d] * sample, sample * 0.0


@unrolled
def _advance(
    looks_ahead: int, weights: Memory, at: Place, state: _Three, acceleration: Memory, step: Place
) -> _Three:
    (u, d, peak), sample = state, acceleration.spread(step)
    output = sample + weights[at + _AT.of_u] * u + weights[at + _AT.of_d] * d
    if looks_ahead:
        output += weights[at + _AT.ahead] * acceleration.spread(step + 1)
    pushed = sample - weights[at + _AT.spring] * u
    moved = d + weights[at + _AT.hold] * u
    return moved, pushed + weights[at + _AT.keep] * d, peak.raised_to(output)


@unrolled
def _review(
    weights: Memory,
    at: Place,
    earlier: _Three,
    state: _Three,
    to_come: _Three,
    found: Memory,
    place: Place,
) -> _Three:
    """Write the peaks so far, and the most that may follow. Return the state, with `keep` mended.

    A step adds at most |a| to |s|, and what it adds then decays.
    """
    u, d, peak = state
    real, imag = d + weights[at + _AT.real_of_u] * u, weights[at + _AT.imag_of_u] * u
    summed, highest, strongest = to_come
    added = summed.at_most(highest * weights[at + _AT.steps_recalled])
    added = added.at_most(strongest * weights[at + _AT.stretches_recalled])
    size = (real * real + imag * imag).sqrt() + added
    found[place] = peak
    found[place + 2 * WIDTH] = weights[at + _AT.readout] * size + weights[at + _AT.direct] * highest
    return u, d + weights[at + _AT.rounded_off] * (u - earlier[0]), peak


@inlined
def _are_final(found: Singles) -> bool:
    final = 0
    for lane in range(2 * WIDTH):
        final += found[2 * WIDTH + lane] < found[lane]
    return final == 2 * WIDTH
