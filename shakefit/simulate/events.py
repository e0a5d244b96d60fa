"""The random events of a study: their seeds, faults, hypocentres and sites."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shakefit.arrays import Floats
from shakefit.simulate.drawing import draw_rupture
from shakefit.simulate.engine import simulate_motions
from shakefit.simulate.event_pulse import pulse_adder
from shakefit.simulate.motions import Motions
from shakefit.simulate.rupture import Rupture
from shakefit.simulate.station_filters import station_filters
from shakefit.study.schema import Study
from shakefit.study.seismology import PulseTable, SiteTable


@dataclass(frozen=True, eq=False)
class StudyEvent:
    """One event of a study. Pass `noise_seed` to the engine."""

    name: str
    rupture: Rupture
    noise_seed: tuple[int, ...]
    reference_site: SiteTable
    pulse: PulseTable | None = None


def study_event(study: Study, branch: str, magnitude: float, index: int) -> StudyEvent:
    """Event number `index` (from 0) of a branch and magnitude.

    Its random numbers depend on the seed, the seed name, the magnitude and the index alone.
    """
    return next(study_events(study, branch, magnitude, [index]))


def study_events(
    study: Study, branch: str, magnitude: float, indices: Iterable[int]
) -> Iterator[StudyEvent]:
    """`study_event` for each index."""
    # Shifted, as seeds cannot be negative and magnitudes can.
    magnitude_key = round((magnitude + 10) * 10_000)
    branch_key = zlib.crc32(study.seed_name(branch).encode())
    settings = study.branch(branch)
    model = settings.model(magnitude)
    for index in indices:
        seed = (*divmod(study.seed, 2**32), branch_key, magnitude_key, index)
        rupture = draw_rupture(settings, model, np.random.default_rng((*seed, 1)))
        name = event_name(magnitude, index)
        yield StudyEvent(name, rupture, (*seed, 2), settings.site, settings.source.pulse)


def event_name(magnitude: float, index: int) -> str:
    """The name of event number `index`, from 0."""
    return f"M{magnitude:g}-{index + 1:04d}"


def simulate_event(
    study: Study,
    event: StudyEvent,
    north_km: Floats,
    east_km: Floats,
    *,
    own_sites: pd.DataFrame | None = None,
    keep_series: bool = False,
) -> Motions:
    """The event's motions under the study's settings, at sites in engine coordinates.

    `own_sites` has a row a site, as `station_filters` takes it.
    """
    filters = None
    if own_sites is not None:
        site, dt_s = event.reference_site, study.synthesis.dt_s
        filters = station_filters(own_sites, site, event.rupture, north_km, east_km, dt_s)
    pulse = event.pulse
    adjust = pulse_adder(pulse, study, event.rupture, north_km, east_km) if pulse else None
    return simulate_motions(
        event.rupture,
        study.synthesis.settings(),
        north_km,
        east_km,
        seed=event.noise_seed,
        periods_s=study.output.periods_s,
        damping=study.output.damping,
        fas_frequencies_hz=study.output.fas_frequencies_hz,
        engine=study.synthesis.engine,
        keep_series=keep_series,
        site_filters=filters,
        adjust=adjust,
    )


def from_top_centre(
    rupture: Rupture, north_km: ArrayLike, east_km: ArrayLike
) -> tuple[Floats, Floats]:
    """Engine coordinates of sites given from the point above the middle of the top edge."""
    north, east, _ = rupture.fault.position_km(rupture.fault.length_km / 2, 0.0)
    return north + np.asarray(north_km, float), east + np.asarray(east_km, float)
