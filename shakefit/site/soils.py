"""Modulus-reduction and damping curves. Strains and damping are fractions, stresses are in kPa."""

from typing import NamedTuple

import numpy as np

from shakefit.arrays import Floats
from shakefit.compiled import inlined, quick_kernel

ATMOSPHERE_KPA = 101.325
LINEAR = "linear"
DARENDELI_SOILS = ("darendeli", "naaldwijk-clay")
MENQ_SOILS = ("menq",)
PEAT_SOILS = ("holland-peat", "basal-peat")
BUILT_IN_SOILS = (LINEAR, *DARENDELI_SOILS, *MENQ_SOILS, *PEAT_SOILS)

UNDRAINED_STRENGTH = {
    "naaldwijk-clay": (0.31, 10.0),
    "holland-peat": (0.39, 8.0),
    "basal-peat": (0.47, 5.0),
}
"""Su = slope * vertical effective stress + intercept, in kPa (Bommer et al., 2018, 4.1)."""

# Ten cycles at 1 Hz, as in Kruiver et al. (2022).
_TEN_CYCLE_SCALING = 0.6329 - 0.00566 * np.log(10)
_TRANSITION_STRAIN = 0.003
_TRANSITION_SHARE_OF_STRENGTH = 0.75


class Curve(NamedTuple):
    """A user's own curves, at rising strains."""

    strain: Floats
    modulus_ratio: Floats
    damping: Floats


class Hyperbola(NamedTuple):
    """The parameters of Darendeli's (2001) form, one value a layer."""

    reference_strain: Floats
    curvature: Floats
    minimum_damping: Floats
    masing_scaling: Floats


@quick_kernel
def hyperbolic_curves(soil: Hyperbola, strains: Floats) -> tuple[Floats, Floats]:
    """G / Gmax and damping, layers x rising strains.

    G / Gmax = 1 / (1 + (strain / reference)^curvature). The damping is
    Dmin + b (G / Gmax)^0.1 D_Masing, held at its maximum.
    """
    shape = soil.curvature.size, strains.size
    modulus_ratio, damping = np.empty(shape), np.empty(shape)
    for layer in range(soil.curvature.size):
        a, added = soil.curvature[layer], -np.inf
        c1 = -1.1143 * a**2 + 1.8618 * a + 0.2523
        c2 = 0.0805 * a**2 - 0.0710 * a - 0.0095
        c3 = -0.0005 * a**2 + 0.0002 * a + 0.0003
        for at in range(strains.size):
            x = strains[at] / soil.reference_strain[layer]
            plain_percent = 100 / np.pi * (4 * (x - np.log1p(x)) * (1 + x) / x**2 - 2)
            masing = plain_percent * (c1 + plain_percent * (c2 + plain_percent * c3)) / 100
            ratio = 1 / (1 + x**a)
            added = max(added, soil.masing_scaling[layer] * ratio**0.1 * masing)
            modulus_ratio[layer, at] = ratio
            damping[layer, at] = soil.minimum_damping[layer] + added
    return modulus_ratio, damping


def darendeli(mean_stress_kpa: Floats, plasticity_index: Floats, ocr: Floats) -> Hyperbola:
    """Darendeli (2001), for clays and silts."""
    stress = mean_stress_kpa / ATMOSPHERE_KPA
    return Hyperbola(
        (0.0352 + 0.0010 * plasticity_index * ocr**0.3246) * stress**0.3483 / 100,
        np.full_like(stress, 0.919),
        (0.8005 + 0.0129 * plasticity_index * ocr**-0.1069) * stress**-0.2889 / 100,
        np.full_like(stress, _TEN_CYCLE_SCALING),
    )


def menq(mean_stress_kpa: Floats, uniformity: Floats, d50_mm: Floats) -> Hyperbola:
    """Menq (2003), for sands and gravels."""
    stress = mean_stress_kpa / ATMOSPHERE_KPA
    return Hyperbola(
        0.12 * uniformity**-0.6 * stress ** (0.5 * uniformity**-0.15) / 100,
        0.86 + 0.1 * np.log10(stress),
        0.55 * uniformity**0.1 * d50_mm**-0.3 * stress**-0.08 / 100,
        np.full_like(stress, _TEN_CYCLE_SCALING),
    )


def groningen_peat(vertical_stress_kpa: Floats) -> Hyperbola:
    """Holland peat, from Bommer et al. (2018), section 4.1."""
    stress = vertical_stress_kpa / ATMOSPHERE_KPA
    return Hyperbola(
        np.full_like(stress, 0.02),
        np.full_like(stress, 0.8),
        2.512 * stress**-0.2889 / 100,
        np.full_like(stress, 0.712),
    )


@quick_kernel
def with_strength(strain: Floats, modulus_ratio: Floats, strength_ratio: Floats) -> Floats:
    """Bend each layer's stress-strain curve towards its strength, given over Gmax.

    Past a transition strain the stress follows a second hyperbola, which leaves the first with
    the same slope and tends to the strength: the method that Bommer et al. (2018, Appendix X)
    credit to Yee et al. (2013). The transition is inferred: 0.3 %, or sooner if the stress has
    by then reached three quarters of the strength.
    """
    bent, last = np.empty(modulus_ratio.shape), strain.size - 1
    for layer in range(strength_ratio.size):
        ratio, limit, first = modulus_ratio[layer], strength_ratio[layer], 0
        while (
            first < last
            and strain[first] < _TRANSITION_STRAIN
            and ratio[first] * strain[first] < _TRANSITION_SHARE_OF_STRENGTH * limit
        ):
            bent[layer, first] = ratio[first]
            first += 1
        start_stress = min(ratio[first] * strain[first], limit)
        slope, room = max(_tangent(strain, ratio, first), 0.0), max(limit - start_stress, 1e-100)
        for at in range(first, strain.size):
            elastic = slope * (strain[at] - strain[first])
            bent[layer, at] = (start_stress + elastic * room / (elastic + room)) / strain[at]
    return bent


@inlined
def _tangent(strain: Floats, modulus_ratio: Floats, at: int) -> float:
    """The slope of the stress-strain curve at a point, as `np.gradient` gives it."""
    before, after = max(at - 1, 0), min(at + 1, strain.size - 1)
    stress = modulus_ratio[at] * strain[at]
    left, right = strain[at] - strain[before], strain[after] - strain[at]
    rise_left = stress - modulus_ratio[before] * strain[before]
    rise_right = modulus_ratio[after] * strain[after] - stress
    if before == at or after == at:
        return (rise_left + rise_right) / (left + right)
    return (rise_left * right / left + rise_right * left / right) / (left + right)
