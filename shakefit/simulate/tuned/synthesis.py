"""One group's noise, which has the summed variance of its subfaults' bursts."""

from functools import lru_cache

import numpy as np

from shakefit.arrays import Floats, Ints, Singles
from shakefit.compiled import inlined, subkernel
from shakefit.model.stochastic import Synthesis
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place
from shakefit.simulate.tuned.noise import times_normals
from shakefit.simulate.tuned.unrolling import fill, same, total, unrolled
from shakefit.simulate.window import noise_window

BINS_PER_WINDOW = 40
"""The noise's variance is constant over bins this much shorter than the shortest window."""

NOISE_MARGIN = 2 * WIDTH
"""The noise may be written this far past its end."""

# The samples that are finished while they are in the nearest cache.
_PIECE = 2048


@lru_cache(maxsize=16)
def window_energy(synthesis: Synthesis) -> Singles:
    """The share of a window's energy that has passed, at even steps from its start to its end."""
    cumulative = np.cumsum(noise_window(synthesis, 2000) ** 2)
    # The end is repeated, so that interpolation may read one entry past it.
    return np.r_[0.0, cumulative / cumulative[-1], 1.0].astype(np.float32)


@subkernel
def group_noise(
    key: np.uint64,
    cumulative: Singles,
    starts: Ints,
    lengths: Ints,
    energy: Floats,
    members: Ints,
    lead: int,
    out: Singles,
) -> float:
    """Write the noise of these subfaults from out[lead]; return the factor for unit energy.

    Independent Gaussian bursts sum to one Gaussian series whose variance is the sum of theirs.
    """
    shortest, begin, end, group_energy = out.size, out.size, 0, 1e-300
    for subfault in members:
        shortest, begin = min(shortest, lengths[subfault]), min(begin, starts[subfault])
        end = max(end, starts[subfault] + lengths[subfault])
        group_energy += energy[subfault]
    width = max(1, shortest // BINS_PER_WINDOW)
    variance = np.zeros(end // width + 2 * WIDTH, np.float32)
    own_squares, last = same(0.0), cumulative.size - 2.0
    for subfault in members:
        start, length, share = starts[subfault], lengths[subfault], energy[subfault] / group_energy
        step = last * width / length
        first, before = start // width, same(0.0)
        reached = last * ((first + 1) * width - start) / length
        for at in range(first, (start + length - 1) // width + 1, WIDTH):
            after = _passed(cumulative, reached + (at - first) * step, step, last)
            own_squares, before = _add_burst(before, after, share, variance, at, own_squares), after
    squares = same(0.0)
    for at in range(0, variance.size - WIDTH, WIDTH):
        squares = _to_levels(variance, at, 1 / width, squares)

    drawn = _fill_noise(key, variance, width, min(begin, end), end, lead, out)
    if total(squares) == 0:
        return 0.0
    # The plain engine fixes each burst's energy, which leaves only the cross terms to vary.
    # Keep that same part of the scatter in energy: none for a single burst.
    cross = 1 - total(own_squares) / total(squares) if members.size > 1 else 0.0
    return drawn ** (-0.5 * (1 - np.sqrt(max(cross, 0.0))))


@unrolled
def _passed(cumulative: Memory, first: Lanes, step: Lanes, last: Lanes) -> Lanes:
    """The share of a burst's energy that has passed at the ends of WIDTH bins."""
    reached = (first + step * step.counting()).at_most(last)
    entries = reached.truncated()
    low, high = cumulative.pairs(entries)
    return low + (reached - entries.real()) * (high - low)


@unrolled
def _add_burst(
    before: Lanes, after: Lanes, share: Lanes, variance: Memory, at: Place, squares: Lanes
) -> Lanes:
    in_bins = after - before.shuffled(after, range(WIDTH - 1, 2 * WIDTH - 1))
    added = share * in_bins.at_least(0)
    variance[at] += added
    return squares + added * added


@unrolled
def _to_levels(variance: Memory, at: Place, per_sample: Lanes, squares: Lanes) -> Lanes:
    in_bins = variance[at]
    variance[at] = (in_bins * per_sample).sqrt()
    return squares + in_bins * in_bins


@inlined
def _fill_noise(
    key: np.uint64, levels: Singles, width: int, begin: int, end: int, lead: int, out: Singles
) -> float:
    """Write normals up to `end`, times a level for each `width` of them; return their energy."""
    noise, index, drawn = out[lead:], begin // width, 0.0
    # The noise before the first burst's bin would only be multiplied by zero.
    out[: lead + index * width] = 0
    for start in range(index * width // 2 * 2, end, _PIECE):
        stop = min(start + _PIECE, end)
        while index * width < stop:
            # What runs past the bin is written over by the next.
            for at in range(index * width, min((index + 1) * width, end), WIDTH):
                fill(noise, at, levels[index])
            index += 1
        if stop == end:
            noise[end:] = 0
        drawn += times_normals(key, start, stop, noise)
    if begin == end:
        out[:] = 0
    return drawn
