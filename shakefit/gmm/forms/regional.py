"""The usual form for simulated motions: source, geometric spreading and anelastic decay.

    ln Y = e0 + sum of (ej Mj + fj Mj^2) + sum of (bk + ck x) Gk
           + c0 x^2 ln R + (g0 + g1 x + g2 x^2) A

Mj is the part of x = M - Mh that lies in the j-th segment of magnitude, where Mh is the first
hinge. R = sqrt(D^2 + h^2) saturates the distance D near the source, with ln h = h0 + h1 x, and Gk
is the part of ln R that lies in the k-th segment of D. A = ln(1 + q R / 100 km) / q is R / 100 km
near the source. It grows more slowly far away, where an oscillator responds to frequencies below
its own, which decay less.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from shakefit.arrays import Floats
from shakefit.errors import InputError
from shakefit.gmm.forms.base import Coverage, Form, Search, scenario_arrays

_ANELASTIC_KM = 100.0
_MAGNITUDE_SEGMENT = 1.3
# A segment needs distances over at least this factor for its slope to be known.
_NARROWEST_SEGMENT = 1.2
# The factor in distance over which a finite fault rounds off the spreading's first corner.
_APPROACH = 1.5
# Nearer than this, saturation alone gives the shape. Beyond it, no one slope holds for longer.
_NEAR_KM, _WIDEST_SEGMENT = 3.0, 2.2
# A change of 1 in a finer term costs as much as this mean square of the ln residuals.
_STIFFNESS = 5e-4


@dataclass(frozen=True)
class RegionalForm(Form):
    """By default the magnitude hinges are evenly spaced, and the others include the study's."""

    name = "regional"
    needs = "two magnitudes in each segment and one more, and several distances in each segment"

    # The hinges that are not the study's or the user's. Only the fit needs to know.
    added_hinges_km: tuple[float, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.hinge_distances_km, default=1) <= 0:
            raise InputError("`hinge_distances_km`: give distances above zero.")

    def adapted(self, coverage: Coverage) -> Self:
        simulated = coverage.magnitudes
        most = (len(simulated) - 1) // 2
        segments = max(2, min(round(np.ptp(simulated) / _MAGNITUDE_SEGMENT), most))
        magnitudes = np.quantile(simulated, np.arange(1, segments) / segments, method="nearest")
        own_km = self.hinge_distances_km or _spreading_hinges(coverage)
        added_km = () if self.hinge_distances_km else _added_hinges(coverage, own_km)
        return replace(
            self,
            hinge_magnitudes=self.hinge_magnitudes or tuple(magnitudes.round(4).tolist()),
            hinge_distances_km=tuple(sorted(own_km + added_km)),
            added_hinges_km=added_km,
        )

    @property
    def coefficients(self) -> tuple[str, ...]:
        source = (f"{part}{j + 1}" for j in range(len(self.hinge_magnitudes) + 1) for part in "ef")
        path = (f"{part}{k + 1}" for k in range(len(self.hinge_distances_km) + 1) for part in "bc")
        return ("e0", *source, *path, "c0", "g0", "g1", "g2", "q", "h0", "h1")

    @property
    def nonlinear(self) -> dict[str, Search]:
        return {
            "q": Search(0.3, 1e-3, 1.5),
            "h0": Search(1.0, -3.0, 4.0),
            "h1": Search(0.5, -1.0, 2.0),
        }

    def roughness(self) -> Floats:
        """Holds the finer terms near zero, where the motions say little about them."""
        unit = dict(zip(self.coefficients, np.eye(len(self.coefficients)), strict=True))
        finer = [unit["c0"], unit["g2"]]
        for k, km in enumerate(self.hinge_distances_km, 1):
            parts = "bc" if km in self.added_hinges_km else "c"
            finer += [unit[f"{part}{k + 1}"] - unit[f"{part}{k}"] for part in parts]
        return _STIFFNESS * np.transpose(finer) @ np.array(finer)

    def ln_median(self, values: Floats, magnitude: ArrayLike, distance_km: ArrayLike) -> Floats:
        m, d = (array[..., None] for array in scenario_arrays(magnitude, distance_km))
        named = dict(zip(self.coefficients, values.T, strict=True))
        hinges = self.hinge_magnitudes
        x = m - hinges[0]
        h = np.exp(named["h0"] + named["h1"] * x)
        r = np.hypot(d, h)
        anelastic = np.log1p(named["q"] * r / _ANELASTIC_KM) / named["q"]
        ln = named["e0"] + (named["g0"] + (named["g1"] + named["g2"] * x) * x) * anelastic
        ln += named["c0"] * x**2 * np.log(r)
        for j, (low, high) in enumerate(pairwise((-np.inf, *hinges, np.inf)), 1):
            part = np.clip(m, low, high) - max(low, hinges[0])
            ln += (named[f"e{j}"] + named[f"f{j}"] * part) * part
        ends = (np.log(np.hypot(np.minimum(d, km), h)) for km in (*self.hinge_distances_km, np.inf))
        for k, (start, end) in enumerate(pairwise((0, *ends)), 1):
            ln += (named[f"b{k}"] + named[f"c{k}"] * x) * (end - start)
        return ln


def _spreading_hinges(coverage: Coverage) -> tuple[float, ...]:
    nearest_km, farthest_km = coverage.distances_km[[0, -1]]
    edges_km = [nearest_km]
    for km in coverage.spreading_hinges_km:
        if edges_km[-1] * _NARROWEST_SEGMENT < km < farthest_km / _NARROWEST_SEGMENT:
            edges_km.append(km)
    return tuple(edges_km[1:])


def _added_hinges(coverage: Coverage, own_km: tuple[float, ...]) -> tuple[float, ...]:
    """One before the spreading's first hinge, and those that keep every segment short.

    Most of a fault lies farther off than its nearest point, so the slope starts to change early.
    Peaks also fall as the shaking lengthens, which bends a long segment.
    """
    nearest_km, farthest_km = max(coverage.distances_km[0], _NEAR_KM), coverage.distances_km[-1]
    added_km = [km / _APPROACH for km in own_km[:1] if km / _APPROACH**2 > nearest_km]
    for low, high in pairwise([nearest_km, *added_km, *own_km, farthest_km]):
        parts = math.ceil(math.log(max(high / low, 1), _WIDEST_SEGMENT))
        added_km += [low * (high / low) ** (part / parts) for part in range(1, parts)]
    return tuple(float(f"{km:.2g}") for km in added_km)
