"""Divide a study into chunks of events, and simulate one chunk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.errors import InputError
from shakefit.measures import names
from shakefit.simulate.events import StudyEvent, from_top_centre, simulate_event, study_events
from shakefit.study.layout import Stations
from shakefit.study.schema import Study

# Part of the run format: it decides the chunks' names.
_SPECTRA_PER_CHUNK = 5200


@dataclass(frozen=True)
class Chunk:
    """Consecutive events of one branch and magnitude."""

    branch: str
    magnitude_index: int
    magnitude: float
    events: range

    @property
    def name(self) -> str:
        """A file name that sorts in the order of the events."""
        return (
            f"{self.branch}-{self.magnitude_index:03d}-m{self.magnitude:g}-{self.events.start:07d}"
        )


def _starts(study: Study) -> range:
    return range(0, study.events.per_magnitude, max(1, _SPECTRA_PER_CHUNK // study.sites.count))


def chunks_per_branch(study: Study) -> int:
    """How many chunks `chunks_of` yields."""
    return len(study.events.magnitudes) * len(_starts(study))


def chunks_of(study: Study, branch: str) -> Iterator[Chunk]:
    """A branch's chunks, in order."""
    for index in range(len(study.events.magnitudes)):
        yield from chunks_at(study, branch, index)


def largest_first(study: Study, branches: Sequence[str]) -> Iterator[Chunk]:
    """The order in which to run chunks, so that no worker is left alone with a long one."""
    for index in reversed(range(len(study.events.magnitudes))):
        for branch in branches:
            yield from chunks_at(study, branch, index)


def chunks_at(study: Study, branch: str, index: int) -> Iterator[Chunk]:
    """A branch's chunks of the magnitude at `index`."""
    starts, magnitude = _starts(study), study.events.magnitudes[index]
    for start in starts:
        yield Chunk(branch, index, magnitude, range(start, min(start + starts.step, starts.stop)))


def simulate_chunk(study: Study, chunk: Chunk) -> pd.DataFrame:
    """One row an event and site."""
    stations = study.sites.stations(study.branch(chunk.branch).fault)
    events = study_events(study, chunk.branch, chunk.magnitude, chunk.events)
    parts = {event.name: _event_columns(study, event, stations) for event in events}
    numbers = {
        column: np.concatenate([part[column] for part in parts.values()])
        for column in next(iter(parts.values()))
    }
    for column, values in numbers.items():
        if not np.isfinite(values).all():
            raise InputError(
                f"{study.name}: branch {chunk.branch} at M {chunk.magnitude:g} gives no finite "
                f"{column}. Check the spreading slopes, Q and amplification."
            )
    labels = {
        "branch": chunk.branch,
        "event": [name for name in parts for _ in stations.names],
        "station": list(stations.names) * len(parts),
        "magnitude": chunk.magnitude,
    }
    return pd.DataFrame(labels | numbers)


def _event_columns(study: Study, event: StudyEvent, stations: Stations) -> dict[str, np.ndarray]:
    rupture, output = event.rupture, study.output
    north, east = from_top_centre(rupture, stations.north_km, stations.east_km)
    motions = simulate_event(study, event, north, east, own_sites=stations.own_sites)
    measures = motions.columns
    measures |= zip(
        map(names.fas_column, output.fas_frequencies_hz), motions.fas_cm_s.T, strict=True
    )
    return {
        "rrup_km": rupture.fault.rrup_km(north, east),
        "rjb_km": rupture.fault.rjb_km(north, east),
        "rhypo_km": rupture.rhypo_km(north, east),
        "north_km": stations.north_km,
        "east_km": stations.east_km,
        "length_km": np.full(north.size, rupture.fault.length_km),
        "width_km": np.full(north.size, rupture.fault.width_km),
    } | {column: values.astype(np.float32) for column, values in measures.items()}
