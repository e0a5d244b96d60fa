"""The equivalent-linear iteration: soften each sublayer until it suits its own strain."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.arrays import Complexes, Floats
from shakefit.compiled import kernel
from shakefit.errors import warn
from shakefit.site.column import SoilColumn
from shakefit.site.settings import WaveField
from shakefit.site.waves import Stack, transfer

DOUBTFUL_STRAIN_PERCENT = 1.0
STATUS_COLUMNS = ("converged", "iterations", "peak_strain_percent", "peak_strain_depth_m")
PAST_CURVES = "strain_over_curve_end"


@dataclass(frozen=True, eq=False)
class SoilState:
    """The properties last used (the half-space's too), and the sublayers' strains under them."""

    column: SoilColumn
    modulus_ratio: Floats
    damping: Floats
    peak_strain: Floats
    converged: bool
    iterations: int

    def surface_transfer(self, frequencies_hz: Floats) -> Complexes:
        """Surface motion over input motion."""
        stack = self.column.stack(self.modulus_ratio, self.damping)
        return surface_transfer(stack, frequencies_hz, self.column.settings.input_field)

    def status(self) -> dict[str, float]:
        """The STATUS_COLUMNS, which go with every result, and PAST_CURVES with a user's curves."""
        strain, depth_m = 0.0, 0.0
        if self.peak_strain.size and self.peak_strain[worst := self.peak_strain.argmax()] != 0:
            strain, depth_m = self.peak_strain[worst], self.column.middles_m[worst]
        values = (self.converged, self.iterations, 100 * strain, depth_m)
        status = dict(zip(STATUS_COLUMNS, values, strict=True))
        if (ends := self.column.last_strains) is not None:
            effective = self.column.settings.strain_ratio * self.peak_strain
            status[PAST_CURVES] = np.max(effective / ends, initial=0.0)
        return status

    def layer_table(self) -> pd.DataFrame:
        """A row for each sublayer."""
        layers = self.column.layers[:-1]
        return pd.DataFrame(
            {
                "depth_m": self.column.middles_m,
                "thickness_m": layers["thickness_m"],
                "soil": layers["soil"],
                "vs_m_s": layers["vs_m_s"],
                "peak_strain_percent": 100 * self.peak_strain,
                "modulus_ratio": self.modulus_ratio[:-1],
                "damping": self.damping[:-1],
            }
        )


@dataclass(frozen=True, eq=False)
class Response:
    """One run. `rock` and `surface` hold PGA, PGV, then 5 % PSA at each period."""

    state: SoilState
    rock: Floats
    surface: Floats


def surface_transfer(stack: Stack, frequencies_hz: Floats, input_field: str) -> Complexes:
    """Surface motion over the motion at the top of the half-space."""
    base = (float(stack.thickness_m.sum()), input_field)
    return transfer(stack, frequencies_hz, base, (0.0, WaveField.WITHIN))


def iterate(
    column: SoilColumn, peak_strains: Callable[[Stack], Floats], pgv_cm_s: float
) -> SoilState:
    """Iterate from the strain PGV / Vs until no modulus or damping changes by the tolerance."""
    settings = column.settings
    wanted = column.properties(pgv_cm_s / 100 / column.layers["vs_m_s"][:-1])
    converged, iterations = False, 0
    while not converged and iterations < settings.max_iterations:
        used = wanted
        strain = peak_strains(column.stack(*used))
        wanted = column.properties(settings.strain_ratio * strain)
        converged = have_settled(used, wanted, float(settings.tolerance))
        iterations += 1
    return SoilState(column, *used, strain, converged, iterations)


@kernel
def have_settled(
    used: tuple[Floats, Floats], wanted: tuple[Floats, Floats], tolerance: float
) -> bool:
    """Whether no modulus or damping changes by more than the tolerance."""
    for part in range(2):
        for layer in range(used[part].size):
            if not abs(wanted[part][layer] - used[part][layer]) <= tolerance * wanted[part][layer]:
                return False
    return True


def warn_of_doubtful_runs(runs: pd.DataFrame) -> None:
    """Say how many runs did not converge, or strained the soil beyond the curves or the method."""
    if failed := int((~runs["converged"]).sum()):
        warn(
            f"{failed:,} of {len(runs):,} runs did not converge (see the column converged). "
            "Raise `max_iterations`."
        )
    if PAST_CURVES in runs and (past := int((runs[PAST_CURVES] > 1).sum())):
        warn(
            f"{past:,} of {len(runs):,} runs strain the soil past the end of its curves, by up to "
            f"{runs[PAST_CURVES].max():.3g} times, so it softens no further and the motion is "
            "overstated. Check that strain_percent is in percent, or extend the curves."
        )
    strain = runs["peak_strain_percent"]
    if strained := int((strain > DOUBTFUL_STRAIN_PERCENT).sum()):
        warn(
            f"{strained:,} of {len(runs):,} runs strain the soil by more than "
            f"{DOUBTFUL_STRAIN_PERCENT:g} % (up to {strain.max():.3g} %), where the "
            "equivalent-linear method is unreliable."
        )
