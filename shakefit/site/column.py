"""A profile made ready for analysis: sublayers, stresses and tabulated curves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shakefit.arrays import Bools, Floats
from shakefit.compiled import kernel
from shakefit.errors import InputError
from shakefit.measures.time_series import GRAVITY_CM_S2
from shakefit.site import soils
from shakefit.site.profile import Layers, Profile
from shakefit.site.settings import SiteSettings
from shakefit.site.waves import Mechanics, Stack, complex_slowness

MAX_SUBLAYERS = 20_000
_WAVELENGTH_FRACTION = 0.2
_WATER_KG_M3 = 1000.0
_HIGHEST_DAMPING = 0.49  # Dormieux's modulus has no real part at 0.5.
_STRAINS = np.logspace(-7, -1, 121)


class Curves(NamedTuple):
    """G / Gmax and damping, as layers x `ln_strains`."""

    ln_strains: Floats
    modulus_ratios: Floats
    dampings: Floats


@dataclass(frozen=True)
class SoilColumn:
    """Sublayers from the top down, then the half-space. Curves are layers x `strains`.

    `last_strains` is where each sublayer's own curves end, or None if the user gave no curves.
    """

    layers: Layers
    strains: Floats
    modulus_ratios: Floats
    dampings: Floats
    settings: SiteSettings
    last_strains: Floats | None = None

    @cached_property
    def curves(self) -> Curves:
        """The curves, for compiled code."""
        return Curves(np.log(self.strains), self.modulus_ratios, self.dampings)

    @cached_property
    def mechanics(self) -> Mechanics:
        """The layers, for compiled code."""
        thickness_m, *others = (self.layers[name].copy() for name in Mechanics._fields)
        return Mechanics(thickness_m[:-1], *others)

    @cached_property
    def middles_m(self) -> Floats:
        """The depth of the middle of each sublayer."""
        return _middles_m(self.layers)[:-1]

    def properties(self, strain: Floats) -> tuple[Floats, Floats]:
        """G / Gmax and damping at each sublayer's strain, interpolated in its logarithm."""
        return properties_at(self.curves, np.asarray(strain, float), 1.0)

    def stack(self, modulus_ratio: Floats, damping: Floats) -> Stack:
        """The linear layers that have these properties."""
        vs_m_s = self.layers["vs_m_s"] * np.sqrt(modulus_ratio)
        slowness = complex_slowness(vs_m_s, damping, self.settings.complex_modulus)
        return Stack(self.layers["thickness_m"][:-1], slowness, self.layers["density_kg_m3"])

    def small_strain_stack(self) -> Stack:
        """The layers as they are in weak motion."""
        return self.stack(np.ones(self.layers.size), self.dampings[:, 0])


@kernel
def properties_at(curves: Curves, strain: Floats, strain_ratio: float) -> tuple[Floats, Floats]:
    """G / Gmax and damping at `strain_ratio` times each sublayer's strain, then the rock's."""
    nodes = curves.ln_strains
    modulus_ratio, damping = np.empty(strain.size + 1), np.empty(strain.size + 1)
    for row in range(damping.size):
        ln_strain = np.log(strain_ratio * strain[row]) if row < strain.size else -np.inf
        ln_strain, left = min(max(ln_strain, nodes[0]), nodes[-1]), 0
        while left < nodes.size - 2 and nodes[left + 1] <= ln_strain:
            left += 1
        weight = (ln_strain - nodes[left]) / (nodes[left + 1] - nodes[left])
        for table, out in ((curves.modulus_ratios, modulus_ratio), (curves.dampings, damping)):
            out[row] = (1 - weight) * table[row, left] + weight * table[row, left + 1]
    return modulus_ratio, damping


def build_column(profile: Profile, settings: SiteSettings) -> SoilColumn:
    """Divide the nonlinear layers, and give each sublayer the curves for its own stress."""
    layers = _sublayers(profile, settings)
    used = {name: profile.curves[name] for name in set(layers["soil"]) & set(profile.curves)}
    strains = _STRAINS
    if used:
        # With the users' own points in the table, their curves are followed exactly.
        strains = np.unique(np.concatenate([strains, *(curve.strain for curve in used.values())]))
        strains = strains[np.append(True, np.diff(np.log(strains)) > 1e-9)]
    modulus_ratios = np.ones((layers.size, strains.size))
    dampings = np.zeros_like(modulus_ratios)

    vertical_kpa = _vertical_effective_stress_kpa(layers, settings.water_table_m, profile)
    for rows, hyperbola in _hyperbolas(layers, vertical_kpa, settings.k0):
        modulus_ratios[rows], dampings[rows] = soils.hyperbolic_curves(hyperbola, strains)
    last_strains = np.full(layers.size, np.inf)
    for name, curve in used.items():
        rows, points = layers["soil"] == name, (np.log(strains), np.log(curve.strain))
        modulus_ratios[rows] = np.interp(*points, curve.modulus_ratio)
        dampings[rows] = np.interp(*points, curve.damping)
        last_strains[rows] = curve.strain[-1]

    given = ~np.isnan(layers["damping"])
    dampings[given] += (layers["damping"][given] - dampings[given, 0])[:, None]
    strength_ratio = _strength_ratio(layers, vertical_kpa)
    limited = ~np.isnan(strength_ratio) & (layers["soil"] != soils.LINEAR)
    modulus_ratios[limited] = soils.with_strength(
        strains, modulus_ratios[limited], strength_ratio[limited]
    )
    if settings.linear_below_m is not None:
        deep = _middles_m(layers) > settings.linear_below_m
        modulus_ratios[deep], dampings[deep] = 1.0, dampings[deep, :1]
        last_strains[deep] = np.inf
    dampings = dampings.clip(0, _HIGHEST_DAMPING)
    ends = last_strains[:-1] if profile.curves else None
    return SoilColumn(layers, strains, modulus_ratios, dampings, settings, ends)


def check_profile(profile: Profile, settings: SiteSettings) -> None:
    """Raise what `build_column` would, at a fraction of its cost."""
    layers = _sublayers(profile, settings)
    _vertical_effective_stress_kpa(layers, settings.water_table_m, profile)


def _middles_m(layers: Layers) -> Floats:
    return np.cumsum(layers["thickness_m"]) - layers["thickness_m"] / 2


def _sublayers(profile: Profile, settings: SiteSettings) -> Layers:
    if settings.linear_below_m is not None:
        profile = profile.cut_at(np.array([settings.linear_below_m]))
    layers = profile.layers
    thickest_m = _WAVELENGTH_FRACTION * layers["vs_m_s"] / settings.sublayer_frequency_hz
    counts = np.ceil(layers["thickness_m"] / thickest_m - 1e-9).astype(int).clip(1)
    counts[layers["soil"] == soils.LINEAR] = 1
    if counts.sum() > MAX_SUBLAYERS:
        raise InputError(
            f"{profile.source}: profile {profile.name} needs {counts.sum():,} sublayers, and the "
            f"limit is {MAX_SUBLAYERS:,}. Give the deep layers the soil 'linear', or lower "
            "`sublayer_frequency_hz`."
        )
    sublayers = np.repeat(layers, counts)
    sublayers["thickness_m"] /= np.repeat(counts, counts)
    return sublayers


def _vertical_effective_stress_kpa(
    layers: Layers, water_table_m: float, profile: Profile
) -> Floats:
    mass_kg_m2 = layers["density_kg_m3"] * layers["thickness_m"]
    water_kg_m2 = _WATER_KG_M3 * np.maximum(_middles_m(layers) - water_table_m, 0.0)
    stress_kpa = GRAVITY_CM_S2 / 100 * (np.cumsum(mass_kg_m2) - mass_kg_m2 / 2 - water_kg_m2) / 1000
    for layer in layers[stress_kpa < 1e-6]:
        if layer["soil"] in soils.BUILT_IN_SOILS and layer["soil"] != soils.LINEAR:
            raise InputError(
                f"{profile.place(layer['line'])}: the soil down to here is no heavier than "
                "water, so it has no effective stress. Give saturated densities, or lower the "
                "water table with `water_table_m`."
            )
    return stress_kpa


def _hyperbolas(
    layers: Layers, vertical_kpa: Floats, k0: float
) -> Iterator[tuple[Bools, soils.Hyperbola]]:
    mean_kpa = vertical_kpa * (1 + 2 * k0) / 3
    clay = np.isin(layers["soil"], soils.DARENDELI_SOILS)
    yield (
        clay,
        soils.darendeli(mean_kpa[clay], layers["plasticity_index"][clay], layers["ocr"][clay]),
    )
    sand = np.isin(layers["soil"], soils.MENQ_SOILS)
    yield sand, soils.menq(mean_kpa[sand], layers["uniformity"][sand], layers["d50_mm"][sand])
    peat = np.isin(layers["soil"], soils.PEAT_SOILS)
    yield peat, soils.groningen_peat(vertical_kpa[peat])


def _strength_ratio(layers: Layers, vertical_kpa: Floats) -> Floats:
    """Shear strength over Gmax; NaN where there is none."""
    strength_kpa = layers["su_kpa"].copy()
    for soil, (slope, intercept_kpa) in soils.UNDRAINED_STRENGTH.items():
        rows = (layers["soil"] == soil) & np.isnan(strength_kpa)
        strength_kpa[rows] = slope * vertical_kpa[rows] + intercept_kpa
    return 1000 * strength_kpa / (layers["density_kg_m3"] * layers["vs_m_s"] ** 2)
