"""Simulate and measure one event at a block of sites, in one compiled call."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shakefit.arrays import Floats, Ints, Singles
from shakefit.compiled import inlined, quick_kernel
from shakefit.measures.time_series import Accelerogram
from shakefit.model import spectrum
from shakefit.model.stochastic import Synthesis
from shakefit.simulate import timing
from shakefit.simulate.motions import SCALAR_COLUMNS
from shakefit.simulate.rupture import Rupture
from shakefit.simulate.site_filters import SiteFilters
from shakefit.simulate.tuned.convolution import BLOCK, SCRATCH, Plan, add_filtered, plan_for
from shakefit.simulate.tuned.elementary import exp
from shakefit.simulate.tuned.fft import ROW
from shakefit.simulate.tuned.filters import Filters, for_shorter_records, tabulate
from shakefit.simulate.tuned.gains import fill_gain, room_for_gains
from shakefit.simulate.tuned.grouping import (
    room_for_groups,
    split_into_groups,
    subfault_power,
    sum_power,
)
from shakefit.simulate.tuned.lanes import WIDTH, Memory, Place
from shakefit.simulate.tuned.measuring import fill_row
from shakefit.simulate.tuned.noise import random_bits, uniform
from shakefit.simulate.tuned.peaks import Bank, recursion_bank
from shakefit.simulate.tuned.synthesis import NOISE_MARGIN, group_noise, window_energy
from shakefit.simulate.tuned.unrolling import aligned, unrolled

SHORTEST_WINDOW = 32
"""With fewer samples a window is too coarse to treat as smooth, and needs the plain engine."""

# Quick to transform, and few enough for the FFT's plans to be reused.
_FFT_SIZES = np.outer(2 ** np.arange(1, 28), (8, 9, 10, 12, 15)).ravel()


class _Bursts(NamedTuple):
    """Arrays by site and subfault, unless noted. Times are in samples."""

    beyond_km: Floats  # past the site's nearest subfault
    gain: Floats  # relative to the site's strongest subfault
    delay: Floats
    length: Ints
    rise: Floats  # by subfault
    nearest_km: Floats  # by site
    strongest: Floats  # by site


def tuned_motions(
    rupture: Rupture,
    synthesis: Synthesis,
    arrivals: timing.Arrivals,
    keys: NDArray[np.uint64],
    periods_s: tuple[float, ...],
    damping: float,
    keep_series: bool,
    site_filters: SiteFilters | None = None,
    own_trail_pads_s: Floats | None = None,
    between_samples: bool = True,
) -> tuple[Floats, list[Accelerogram]]:
    """Rows of `Motions.table`, and the accelerograms if they are wanted.

    Sites with `own_trail_pads_s` get the motions that each would get if it were alone.
    """
    dt, source = synthesis.dt_s, rupture.model.source
    body = (arrivals.duration_s / dt).astype(np.int64)
    share = rupture.moment_dyne_cm / spectrum.moment_dyne_cm(source.magnitude)
    gain = spectrum.geometric_spreading(rupture.model.path.spreading, arrivals.distance_km)
    gain *= share * np.sqrt(rupture.size)
    nearest_km, strongest, first_s = (
        arrivals.distance_km.min(axis=1),
        gain.max(axis=1),
        arrivals.first_s,
    )
    bursts = _Bursts(
        beyond_km=arrivals.distance_km - nearest_km[:, None],
        gain=gain / strongest[:, None],
        delay=(arrivals.arrival_s - first_s[:, None]) / dt,
        length=body + 2 * (synthesis.taper * body).astype(np.int64),
        rise=rupture.rise_time_s / dt,
        nearest_km=nearest_km,
        strongest=strongest,
    )
    # The ramps are in `length` already, so the pads need no room for them.
    padded = timing.with_safe_pads(synthesis, source, 0.0, max(periods_s, default=0.0))
    lead = int(padded.lead_pad_s / dt)
    trail_s = np.maximum(padded.trail_pad_s, 0.0 if own_trail_pads_s is None else own_trail_pads_s)
    needed = (bursts.delay + bursts.rise + bursts.length).max(axis=1) + trail_s / dt
    sizes = _FFT_SIZES[np.searchsorted(_FFT_SIZES, lead + needed + 2)]

    table = np.empty((keys.size, len(SCALAR_COLUMNS) + len(periods_s)))
    filters = tabulate(rupture, synthesis, sizes.max() * dt, site_filters)
    bank = recursion_bank(periods_s, damping, dt, between_samples)
    cumulative_energy = window_energy(synthesis)
    records: dict[int, Accelerogram] = {}
    by_size: dict[int, list[int]] = {}
    for site, size in enumerate(sizes.tolist()):
        by_size.setdefault(size, []).append(site)
    for size, alike in by_size.items():
        sites, series = np.array(alike), np.empty((len(alike) * keep_series, size))
        plan = plan_for(math.lcm(size, ROW))
        # The lowest node has a say in how subfaults are grouped.
        own = filters if own_trail_pads_s is None else for_shorter_records(filters, size * dt)
        _run_sites(own, bursts, cumulative_energy, bank, plan, sites, keys, lead, dt, table, series)
        for row, site in enumerate(alike if keep_series else ()):
            records[site] = Accelerogram(series[row], dt, float(first_s[site]) - lead * dt)
    return table, [records[site] for site in sorted(records)]


@quick_kernel
def _run_sites(
    filters: Filters,
    bursts: _Bursts,
    cumulative_energy: Singles,
    bank: Bank,
    plan: Plan,
    sites: Ints,
    keys: NDArray[np.uint64],
    lead: int,
    dt: float,
    table: Floats,
    series: Floats,
) -> None:
    """Fill the rows of `table` for sites whose records are as long as the rows of `series`."""
    subfaults, nodes, size = bursts.rise.size, filters.frequency_hz.size, series.shape[1]
    # A short record is repeated to fill whole rows, which leaves its circular convolution as it is.
    noise, total = aligned(plan.size + NOISE_MARGIN), aligned(SCRATCH + plan.twiddles.size)
    record = noise[:size]
    total[:BLOCK] = 0
    padded = -(-nodes // WIDTH) * WIDTH
    corner_power = aligned(len(filters.corner_power) * padded)
    ln_power_per_km, ln_common, weight = aligned(padded), aligned(padded), aligned(padded)
    corner_power[:], ln_power_per_km[:], ln_common[:], weight[:] = 0, 0, 0, 0
    node_bins, scratch = np.empty(nodes), np.empty(nodes)
    for node in range(nodes):
        node_bins[node] = filters.frequency_hz[node] * plan.size * dt
        ln_power_per_km[node] = -2 * filters.decay_per_km[node]
        for corner in range(len(filters.corner_power)):
            corner_power[corner * padded + node] = filters.corner_power[corner, node]
    groups = room_for_groups(subfaults, padded)
    gains = room_for_gains(node_bins, plan.size // 2 + 1, padded)
    starts = np.empty(subfaults, np.int64)

    for index in range(sites.size):
        site = sites[index]
        ln_top = _common_spectrum(
            filters, site, bursts.nearest_km[site], scratch, ln_common, weight
        )
        subfault_power(
            corner_power,
            filters.corner_class,
            ln_power_per_km,
            bursts.beyond_km[site],
            bursts.gain[site],
            weight,
            groups,
        )
        count = split_into_groups(groups, weight)
        for subfault in range(subfaults):
            jitter = uniform(random_bits(keys[site], 0), subfault) * bursts.rise[subfault]
            starts[subfault] = int(bursts.delay[site, subfault] + jitter)

        for group in range(count):
            key = random_bits(keys[site], 1 + group)
            members = groups.order[groups.spans[group, 0] : groups.spans[group, 1]]
            scale = group_noise(
                key,
                cumulative_energy,
                starts,
                bursts.length[site],
                groups.energy,
                members,
                lead,
                noise,
            )
            for sample in range(size, plan.size):
                noise[sample] = noise[sample - size]
            if count > 1:
                sum_power(groups, members)
            fill_gain(gains, scale, ln_common, groups.summed)
            add_filtered(plan, noise, gains.by_bin, total, group == 0, group == count - 1)

        # The record is scaled to suit float32; this is its unit in cm/s2.
        unit = bursts.strongest[site] * np.exp(ln_top) / (2 * plan.size * dt)
        fill_row(bank, record, unit, dt, table[site])
        for sample in range(size if series.size else 0):
            series[index, sample] = unit * record[sample]


@inlined
def _common_spectrum(
    filters: Filters,
    site: int,
    nearest_km: float,
    scratch: Floats,
    ln_common: Singles,
    weight: Singles,
) -> float:
    """Fill the ln spectrum that a site's subfaults share, less its top, and its power by node."""
    for node in range(scratch.size):
        scratch[node] = filters.ln_amplitude[node] - filters.decay_per_km[node] * nearest_km
    for node in range(scratch.size if filters.ln_site.size else 0):
        scratch[node] += filters.ln_site[site, node]
    ln_top = -1e300
    for node in range(scratch.size):
        ln_top = max(ln_top, scratch[node])
    for node in range(scratch.size):
        ln_common[node], weight[node] = scratch[node] - ln_top, filters.bandwidth_hz[node]
    for node in range(0, weight.size, WIDTH):
        _weigh(ln_common, node, weight)
    return ln_top


@unrolled
def _weigh(ln_common: Memory, node: Place, weight: Memory) -> None:
    weight[node] *= exp(ln_common[node] * 2)
