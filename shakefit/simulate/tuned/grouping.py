"""Gather subfaults whose spectra have nearly one shape, so that they can share a filter.

A group's filter is the root of its members' summed power, so the mean Fourier power is exact
at every frequency. A member's share of the noise is its share of the group's energy, so the
mean Arias intensity is exact at every time. What is approximate is a member's share at one
frequency; groups are split until that error is small.
"""

from typing import NamedTuple

import numpy as np

from shakefit.arrays import Floats, Ints, Singles
from shakefit.compiled import inlined, plain_loop, subkernel
from shakefit.simulate.tuned.elementary import exp
from shakefit.simulate.tuned.lanes import WIDTH, Lanes, Memory, Place
from shakefit.simulate.tuned.unrolling import aligned, fill, same, total, unrolled

SHAPE_TOLERANCE = 0.04
"""Rms relative error of the subfaults' amplitudes, weighted by power, at the probe frequencies."""

MAX_GROUPS = 24
# The probes: the lowest frequency, and those below which these shares of the energy lie.
_PROBE_SHARES = (0.0, 0.1, 0.98)
# The columns of `Groups.terms`: by probe, the power and sqrt(power x energy); then the energy.
_POWER, _ROOT, _ENERGY, _COLUMNS = 0, 3, 6, 8


class Groups(NamedTuple):
    """One site's subfaults. Arrays by node are as long as `summed`, a multiple of WIDTH."""

    power: Singles  # flat [subfault, node]
    summed: Singles  # the power of all subfaults, or of one group
    energy: Floats
    order: Ints  # the subfaults, group by group
    spans: Ints  # where each group starts and stops in `order`
    terms: Floats  # by subfault
    sums: Floats  # of the terms, by group


@subkernel
def room_for_groups(subfaults: int, nodes: int) -> Groups:
    """Empty arrays, for a multiple of WIDTH nodes."""
    return Groups(
        aligned(subfaults * nodes),
        aligned(nodes),
        np.empty(subfaults),
        np.empty(2 * subfaults, np.int64),
        np.empty((MAX_GROUPS, 2), np.int64),
        np.zeros((subfaults, _COLUMNS)),
        np.empty((MAX_GROUPS, _COLUMNS)),
    )


@plain_loop
def subfault_power(
    corner_power: Singles,
    corner_class: Ints,
    ln_power_per_km: Singles,
    beyond_km: Floats,
    gain: Floats,
    weight: Singles,
    groups: Groups,
) -> None:
    """power = gain^2 x corner_power x exp(ln_power_per_km x beyond_km), and its sums."""
    power, summed = groups.power, groups.summed
    for node in range(0, summed.size, WIDTH):
        fill(summed, node, 0.0)
    for subfault in range(gain.size):
        row, corner = subfault * summed.size, corner_class[subfault] * summed.size
        distance, level, energy = same(beyond_km[subfault]), same(gain[subfault] ** 2), same(0.0)
        for node in range(0, summed.size, WIDTH):
            shape = _shape(corner_power, corner + node, level, ln_power_per_km, node, distance)
            energy = _enter(shape, power, row + node, summed, weight, node, energy)
        groups.energy[subfault] = total(energy)


@unrolled
def _shape(
    corner_power: Memory, at: Place, level: Lanes, per_km: Memory, node: Place, distance: Lanes
) -> Lanes:
    return level * corner_power[at] * exp(per_km[node] * distance)


@unrolled
def _enter(
    shape: Lanes, power: Memory, at: Place, summed: Memory, weight: Memory, node: Place, sums: Lanes
) -> Lanes:
    power[at], summed[node] = shape, summed[node] + shape
    return sums + shape * weight[node]


@plain_loop
def sum_power(groups: Groups, members: Ints) -> None:
    """Let `summed` be the power of these subfaults."""
    power, summed = groups.power, groups.summed
    for node in range(0, summed.size, WIDTH):
        sums = same(0.0)
        for subfault in members:
            sums = _add(sums, power, subfault * summed.size + node)
        fill(summed, node, sums)


@unrolled
def _add(sums: Lanes, array: Memory, at: Place) -> Lanes:
    return sums + array[at]


@plain_loop
def split_into_groups(groups: Groups, weight: Singles) -> int:
    """Fill `order` and `spans`, given the power, its sum and the energy. Count the groups."""
    subfaults, terms = groups.energy.size, groups.terms
    for subfault in range(subfaults):
        groups.order[subfault] = subfault
    groups.spans[0, 0], groups.spans[0, 1] = 0, subfaults
    if subfaults == 1:
        return 1
    _fill_terms(groups, weight)
    _sum_terms(groups, 0)
    for count in range(1, MAX_GROUPS):
        worst, parted, worst_probe = SHAPE_TOLERANCE**2, -1, 0
        for probe in range(len(_PROBE_SHARES)):
            error, group = _shape_error(groups.sums, count, probe)
            if error > worst:
                worst, parted, worst_probe = error, group, probe
        if parted < 0:
            return count
        # The members with more than their share of power at that probe form the new group.
        ratio = groups.sums[parted, _POWER + worst_probe] / groups.sums[parted, _ENERGY]
        kept, stop, moved = groups.spans[parted, 0], groups.spans[parted, 1], subfaults
        for subfault in groups.order[kept:stop]:
            moves = terms[subfault, _POWER + worst_probe] > ratio * terms[subfault, _ENERGY]
            groups.order[kept], groups.order[moved] = subfault, subfault
            kept, moved = kept + 1 - moves, moved + moves
        for place in range(kept, stop):
            groups.order[place] = groups.order[subfaults + place - kept]
        groups.spans[parted, 1], groups.spans[count, 0], groups.spans[count, 1] = kept, kept, stop
        _sum_terms(groups, parted)
        _sum_terms(groups, count)
    return MAX_GROUPS


@inlined
def _fill_terms(groups: Groups, weight: Singles) -> None:
    summed, terms, whole = groups.summed, groups.terms, np.float32(0)
    for node in range(weight.size):
        whole += summed[node] * weight[node]
    node, below = 0, summed[0] * weight[0]
    for probe, share in enumerate(_PROBE_SHARES):
        while node < weight.size - 1 and below < share * whole:
            node += 1
            below += summed[node] * weight[node]
        for subfault in range(groups.energy.size):
            power, energy = groups.power[subfault * summed.size + node], groups.energy[subfault]
            terms[subfault, _POWER + probe], terms[subfault, _ENERGY] = power, energy
            terms[subfault, _ROOT + probe] = np.sqrt(power * energy)


@plain_loop
def _sum_terms(groups: Groups, group: int) -> None:
    terms, sums = groups.terms, groups.sums[group]
    sums[:] = 0
    for subfault in groups.order[groups.spans[group, 0] : groups.spans[group, 1]]:
        for column in range(_COLUMNS):
            sums[column] += terms[subfault, column]


@inlined
def _shape_error(sums: Floats, count: int, probe: int) -> tuple[float, int]:
    """The squared error at a probe, and the group with most of it."""
    total_error, total_power, worst, worst_group = 0.0, 0.0, -1.0, 0
    for group in range(count):
        power, energy = sums[group, _POWER + probe], max(sums[group, _ENERGY], 1e-300)
        # The sum over members of (sqrt(power) - sqrt(energy x group power / group energy))^2.
        error = 2 * (power - sums[group, _ROOT + probe] * np.sqrt(power / energy))
        total_error += error
        total_power += power
        if error > worst:
            worst, worst_group = error, group
    return total_error / total_power, worst_group
