"""A group's filter in each bin of the Fourier transform, from its values at the nodes."""

from typing import NamedTuple

import numpy as np

from shakefit.arrays import Floats, Ints, Singles
from shakefit.compiled import plain_loop, subkernel
from shakefit.simulate.tuned.convolution import GAIN_MARGIN
from shakefit.simulate.tuned.elementary import LEAST_EXPONENT, exp, log
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place
from shakefit.simulate.tuned.unrolling import aligned, fill, unrolled

# A geometric series starts afresh after this many bins, before its rounding errors add up.
_RUN = 16 * WIDTH


class Gains(NamedTuple):
    """`by_bin` has a margin of GAIN_MARGIN at each end. The other arrays are by node."""

    by_bin: Singles
    first_bin: Ints  # at or after the node
    past_node: Singles  # how far that bin is
    per_bin: Singles  # 1 / the bins to the next node
    ln_amplitude: Singles
    slope: Singles
    ratio: Singles  # of bins that are WIDTH apart


@subkernel
def room_for_gains(node_bins: Floats, bins: int, padded: int) -> Gains:
    """For nodes at these frequencies, in bins, whose arrays are `padded` to a multiple of WIDTH."""
    first_bin = np.empty(node_bins.size, np.int64)
    past_node, per_bin, ln_amplitude = aligned(padded), aligned(padded), aligned(padded + 1)
    per_bin[:], ln_amplitude[:] = 0, 0
    for node in range(node_bins.size - 1):
        first_bin[node] = min(int(node_bins[node]) + 1, bins) if node else 1
        past_node[node] = first_bin[node] - node_bins[node]
        per_bin[node] = 1 / (node_bins[node + 1] - node_bins[node])
    first_bin[-1] = bins
    by_bin = aligned(bins + 2 * GAIN_MARGIN)
    by_bin[:] = 0
    return Gains(
        by_bin, first_bin, past_node, per_bin, ln_amplitude, aligned(padded), aligned(padded)
    )


@plain_loop
def fill_gain(gains: Gains, scale: float, ln_common: Singles, power: Singles) -> None:
    """Each bin gets scale x amplitude, where ln amplitude = ln_common + ln(power) / 2 at a node."""
    by_bin, ln_amplitude, slope = gains.by_bin, gains.ln_amplitude, gains.slope
    for node in range(0, power.size, WIDTH):
        _amplitudes(ln_common, power, node, ln_amplitude)
    for node in range(0, power.size, WIDTH):
        _slopes(ln_amplitude, gains.per_bin, node, slope, gains.ratio)
    for node in range(gains.first_bin.size - 1):
        first, stop = gains.first_bin[node], gains.first_bin[node + 1]
        for start in range(first, stop, _RUN):
            past = gains.past_node[node] + np.float32(start - first)
            values = _start_run(scale, ln_amplitude[node], slope[node], past)
            # What runs past `stop` is written over by the next piece.
            for at in range(start, min(start + _RUN, stop), WIDTH):
                values = _go_on(by_bin, GAIN_MARGIN + at, values, gains.ratio[node])
    fill(by_bin, by_bin.size - GAIN_MARGIN, 0.0)


@unrolled
def _amplitudes(ln_common: Memory, power: Memory, node: Place, ln_amplitude: Memory) -> None:
    ln_amplitude[node] = (ln_common[node] + log(power[node] + 1e-35, 0.5)).at_least(LEAST_EXPONENT)


@unrolled
def _slopes(
    ln_amplitude: Memory, per_bin: Memory, node: Place, slope: Memory, ratio: Memory
) -> None:
    slope[node] = (ln_amplitude[node + 1] - ln_amplitude[node]) * per_bin[node]
    ratio[node] = exp(slope[node] * WIDTH)


@unrolled
def _start_run(scale: Lanes, ln_amplitude: Lanes, slope: Lanes, past: Lanes) -> Lanes:
    return scale * exp(ln_amplitude + slope * (past + past.counting()))


@unrolled
def _go_on(by_bin: Memory, at: Place, values: Lanes, ratio: Lanes) -> Lanes:
    by_bin[at] = values
    return values * ratio
