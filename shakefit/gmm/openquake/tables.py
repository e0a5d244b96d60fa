"""Each leaf of a model as lognormal motions on a grid, which is all that a GMPETable holds."""

from dataclasses import dataclass

import numpy as np

from shakefit.arrays import Floats
from shakefit.errors import InputError, warn
from shakefit.gmm.logic_tree import Leaf
from shakefit.gmm.measures import neighbours
from shakefit.gmm.model import GroundMotionModel
from shakefit.gmm.sampling_grid import sampling_grid
from shakefit.gmm.scenarios import surface_measures

# OpenQuake is linear in distance and amplitude, so a decay as steep as R^-8 errs by 0.008.
_LN_DISTANCE_STEP = 0.03
# Hazard comes from rock motions about this many sigmas above the median.
MATCHED_EPSILON = 1.5
LEAST_SIGMA = 0.01


@dataclass(frozen=True)
class ModelTables:
    """The model on rock, or at the surface of `zone`."""

    model: GroundMotionModel
    zone: int | None
    on_mound: bool
    measures: list[str]
    magnitudes: Floats
    distances_km: Floats

    @property
    def surface(self) -> bool:
        return self.zone is not None

    def leaves(self) -> list[Leaf]:
        """The logic tree, and then the leaves of any variants, which have no weight."""
        model = self.model
        leaves = model.logic_tree(surface=self.surface)
        weighted = {name for leaf in leaves for name in (leaf.branch, leaf.small_branch)}
        for variant in (name for name in model.branches if name not in weighted):
            own = model.logic_tree(surface=self.surface, branch_weights={variant: 1.0})
            leaves += [leaf._replace(weight=0.0) for leaf in own]
        return leaves

    def motions(self, leaf: Leaf) -> tuple[Floats, Floats]:
        """ln median and total sigma, as [distance, magnitude, measure].

        A leaf that changes branch with magnitude has the mean and variance of the mixture.
        """
        ln_large, large = self._of_branch(leaf)
        if not leaf.small_branch:
            return ln_large, large
        ln_small, small = self._of_branch(leaf._replace(branch=leaf.small_branch))
        share, gap = self.model.large_share(self.magnitudes)[:, None], ln_large - ln_small
        variance = share * large**2 + (1 - share) * small**2 + share * (1 - share) * gap**2
        return ln_small + share * gap, np.sqrt(variance)

    def given_rock(self, leaf: Leaf, epsilon: Floats) -> tuple[Floats, Floats]:
        """ln of the surface motion, and its own scatter, when the rock's is `epsilon` sigmas up."""
        assert self.zone is not None
        model, (m, r) = self.model, np.meshgrid(self.magnitudes, self.distances_km)
        ln_rock = model.ln_rock_median(leaf.branch, m, r, self.measures)
        ln_rock = ln_rock + epsilon * model.rock_sigma(leaf, self.measures, surface=True)
        site = model.amplification.select(self.zone, self.measures, self.on_mound)
        ln_surface, scatter = ln_rock + site.ln_factor(m, r, ln_rock), site.phi_s2s(ln_rock)
        if branch := model.amplification.branches.get(leaf.site_branch):
            return ln_surface + branch.epsilon * scatter, np.zeros_like(scatter)
        return ln_surface, scatter

    def _of_branch(self, leaf: Leaf) -> tuple[Floats, Floats]:
        if self.zone is None:
            m, r = np.meshgrid(self.magnitudes, self.distances_km)
            ln_rock = self.model.ln_rock_median(leaf.branch, m, r, self.measures)
            sigma = self.model.rock_sigma(leaf, self.measures, surface=False)
            return ln_rock, np.broadcast_to(sigma, ln_rock.shape)
        epsilons = np.reshape([0, MATCHED_EPSILON], (2, 1, 1, 1))
        (median, raised), (_, own) = self.given_rock(leaf, epsilons)
        # Soft ground narrows the scatter that comes up from the rock.
        passed_on = np.abs(raised - median) / MATCHED_EPSILON
        return median, np.maximum(np.hypot(passed_on, own), LEAST_SIGMA)


def model_tables(model: GroundMotionModel, zone: int | None, on_mound: bool) -> ModelTables:
    """Over the model's whole range, for every measure that has a median and a sigma."""
    surface = zone is not None
    if on_mound and not (surface and model.amplification.has_mounds):
        raise InputError("`dwelling_mound`: needs a `zone`, and V7's amplification.")
    if surface and zone not in model.amplification.zones:
        raise InputError(
            f"`zone`: {zone} is not among the {len(model.amplification.zones)} zones of the model "
            f"({model.describe('amplification')})."
        )
    held = surface_measures(model) if surface else list(model.measures)
    measures = [name for name in held if neighbours(name, model.sigmas.measures)]
    if absent := [name for name in held if name not in measures]:
        problem = f"The sigmas ({model.sources['sigmas']}) do not cover {', '.join(absent)}"
        if not measures:
            raise InputError(f"{problem}. Add rows for them.")
        warn(f"{problem}, so these are left out.")
    model.warn_of_sigmas(surface=surface)
    ramp = model.description.weight_ramp
    kinks = (
        *(ramp.magnitudes if ramp else ()),
        *(model.amplification.magnitude_kinks if surface else ()),
    )
    axes = sampling_grid(model.medians.form, model.description.usable, _LN_DISTANCE_STEP, kinks)
    return ModelTables(model, zone, on_mound, measures, *axes)
