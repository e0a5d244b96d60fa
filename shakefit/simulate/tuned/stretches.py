"""Sums over each stretch of a record, from which the other measures start."""

from typing import NamedTuple

import numpy as np

from shakefit.arrays import Floats, Singles
from shakefit.compiled import inlined, subkernel
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place
from shakefit.simulate.tuned.unrolling import largest, same, total, unrolled

STRETCH = 256


class Stretches(NamedTuple):
    """A value at the start of each stretch of STRETCH steps, and one at the record's end."""

    energy: Floats  # so far: three times the integral of a^2, in steps
    sum_to_come: Floats  # of |a|
    peak_to_come: Floats
    strongest_to_come: Floats  # the largest sum of |a| over one stretch


@subkernel
def stretches_of(acceleration: Singles) -> Stretches:
    """For a piecewise-linear record of two samples or more."""
    steps = acceleration.size - 1
    count = (steps - 1) // STRETCH + 1
    energy, to_come = np.zeros(count + 1), np.zeros((3, count + 1))
    for stretch in range(count):
        start, stop = stretch * STRETCH, min((stretch + 1) * STRETCH, steps)
        rest = stop - (stop - start) % WIDTH
        sums = same(0.0), same(0.0), same(0.0)
        for at in range(start, rest, WIDTH):
            sums = _add(sums, acceleration, at)
        gained, size, peak = float(total(sums[0])), total(sums[1]), largest(sums[2])
        for step in range(rest, stop):
            gained += step_energy(acceleration, step)
            size += abs(acceleration[step])
        energy[stretch + 1] = energy[stretch] + gained
        to_come[0, stretch], to_come[1, stretch] = size, peak if rest == stop else size
    to_come[:, count] = abs(acceleration[steps])
    for stretch in range(count - 1, -1, -1):
        to_come[2, stretch] = max(to_come[0, stretch], to_come[2, stretch + 1])
        to_come[1, stretch] = max(to_come[1, stretch], to_come[1, stretch + 1])
        to_come[0, stretch] += to_come[0, stretch + 1]
    return Stretches(energy, to_come[0], to_come[1], to_come[2])


@inlined
def step_energy(acceleration: Singles, step: int) -> float:
    """Three times the integral of a^2 over one step."""
    now, after = acceleration[step], acceleration[step + 1]
    return float(now * (now + after) + after * after)


@unrolled
def _add(
    sums: tuple[Lanes, Lanes, Lanes], acceleration: Memory, at: Place
) -> tuple[Lanes, Lanes, Lanes]:
    (energy, size, peak), now, after = sums, acceleration[at], acceleration[at + 1]
    return energy + (now * (now + after) + after * after), size + abs(now), peak.at_least(abs(now))
