"""How far the hazard from a zone's lognormal tables is from the model's own."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from shakefit.arrays import Floats
from shakefit.gmm.logic_tree import Leaf
from shakefit.gmm.openquake.tables import LEAST_SIGMA, ModelTables

TOLERANCE = 0.02
_RATE_PER_YEAR, _RAREST_PER_YEAR, _SMALLEST_MAGNITUDE = 0.02, 1e-5, 3.5
_DISTANCES_KM = (3.5, 10.0)
_EPSILONS = np.arange(-5, 6.5, 0.05)
_LN_LEVELS = np.log(np.geomspace(0.1, 3000, 28))[:, None]


class HazardErrors(NamedTuple):
    """The least and the most of (tables / model - 1), by measure."""

    measures: list[str]
    lowest: Floats
    highest: Floats
    case: str

    @property
    def matter(self) -> bool:
        """Whether any is beyond the TOLERANCE."""
        return bool(max(-self.lowest.min(), self.highest.max()) > TOLERANCE)

    def __str__(self) -> str:
        low, high = self.lowest.argmin(), self.highest.argmax()
        if not self.matter:
            return f"{self.case}, the tables' mean rates are within {TOLERANCE:.0%} of the model's."
        return (
            f"{self.case}, the tables' mean rates differ from the model's by "
            f"{self.lowest[low]:+.0%} ({self.measures[low]}) to "
            f"{self.highest[high]:+.0%} ({self.measures[high]})."
        )


def hazard_errors(tables: ModelTables) -> HazardErrors:
    """For one source near the site, whose magnitudes have a b-value of 1."""
    scope = tables.model.description.valid
    smallest, largest = np.clip([_SMALLEST_MAGNITUDE, np.inf], *scope.magnitude)
    magnitudes = np.linspace(smallest, largest, 16)
    distances_km = np.unique(np.clip(_DISTANCES_KM, *scope.distance_km))
    source = replace(tables, magnitudes=magnitudes, distances_km=distances_km)
    rates = _RATE_PER_YEAR * 10**-magnitudes / np.sum(10**-magnitudes)
    density = np.exp(-(_EPSILONS**2) / 2) / np.exp(-(_EPSILONS**2) / 2).sum()

    theirs, ours = np.zeros((2, distances_km.size, _LN_LEVELS.size, len(tables.measures)))
    large_share = tables.model.large_share(magnitudes)
    shares: dict[Leaf, Floats] = defaultdict(lambda: np.zeros(magnitudes.size))
    for leaf in tables.model.logic_tree(surface=True):
        theirs += leaf.weight * _exceedances(rates, *source.motions(leaf))
        plain = leaf._replace(small_branch="", weight=0.0)
        shares[plain] += leaf.weight * large_share
        shares[plain._replace(branch=leaf.small_branch or leaf.branch)] += leaf.weight * (
            1 - large_share
        )
    for leaf, share in shares.items():
        ln_surface, scatter = source.given_rock(leaf, _EPSILONS[:, None, None, None])
        ours += np.tensordot(density, _exceedances(rates * share, ln_surface, scatter), 1)
    errors = np.where(ours > _RAREST_PER_YEAR, theirs / np.maximum(ours, 1e-300) - 1, 0)
    away = " or ".join(f"{km:g}" for km in distances_km)
    case = (
        f"For {_RATE_PER_YEAR:g} events a year of M {smallest:g} to {largest:g}, "
        f"{away} km away, down to {_RAREST_PER_YEAR:g} a year"
    )
    return HazardErrors(tables.measures, errors.min((0, 1)), errors.max((0, 1)), case)


def _exceedances(rates: Floats, ln_median: Floats, sigma: Floats) -> Floats:
    """Annual rates [..., level, measure], from motions [..., magnitude, measure]."""
    excess = ln_median[..., None, :] - _LN_LEVELS
    return np.tensordot(rates, ndtr(excess / np.maximum(sigma, LEAST_SIGMA)[..., None, :]), (0, -3))
