"""Many profiles under their drawn motions, in a resumable run folder."""

import hashlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from shakefit.batch import manifest as manifests
from shakefit.batch.chunks import as_arrow, chunk_path, computed, read_chunk, run_chunks
from shakefit.batch.threads import worker_count
from shakefit.errors import InputError
from shakefit.measures import names
from shakefit.progress import Progress, no_progress
from shakefit.results import Result
from shakefit.site.column import build_column, check_profile
from shakefit.site.motion_set import MotionSet
from shakefit.site.profile import LAYER, Profile
from shakefit.site.random_vibration import RandomMotion, respond_to_spectra
from shakefit.site.settings import SiteSettings
from shakefit.study.processing import V5_PERIODS_S

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BATCH = "site batch"
RESPONSES = "responses"
MAX_PROFILES = 2_000_000
MAX_PERIODS = 1000
_PROFILES_A_CHUNK = 32
# Raise this when the same inputs come to give other numbers, so that no folder mixes the two.
_SOLVER_REVISION = 1


@dataclass(frozen=True)
class Analysis:
    """What is done to every profile."""

    periods_s: tuple[float, ...]
    settings: SiteSettings
    seed: int


@dataclass(frozen=True, repr=False)
class SiteRun(Result):
    """A batch of site-response runs, in a `folder` or, if that is None, in memory."""

    folder: Path | None
    periods_s: tuple[float, ...]
    profiles: int
    chunks: int
    _tables: Sequence[pa.Table] = field(default=(), compare=False)

    def responses(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """A row for each profile and motion; refuses a batch that is unfinished or damaged."""
        tables = [self._chunk(number, columns) for number in range(self.chunks)]
        # Chunks from an earlier release may lack a column of the status.
        return pa.concat_tables(tables, promote_options="default").to_pandas()

    def plot(self) -> "Figure":
        """Draw each run's amplification against its rock motion, at a few periods."""
        from shakefit.site.figures import factors_figure

        return factors_figure(self.responses(), list(map(names.sa_column, self.periods_s)))

    def _chunk(self, number: int, columns: Sequence[str] | None) -> pa.Table:
        if self.folder:
            return read_chunk(chunk_path(self.folder / RESPONSES, _chunk_name(number)), columns)
        table = self._tables[number]
        held = table.column_names
        return table.select(held if columns is None else [c for c in columns if c in held])


def measure_columns(periods_s: Sequence[float]) -> list[str]:
    """The names of the values in a Response."""
    return [names.PGA, names.PGV, *map(names.sa_column, periods_s)]


def rock_column(measure: str) -> str:
    """The column that holds a measure of the input motion; its own name holds the surface's."""
    return f"rock_{measure}"


def checked_periods(periods_s: Iterable[float] | None) -> tuple[float, ...]:
    """Distinct rising periods; by default those of the Groningen model."""
    given = V5_PERIODS_S if periods_s is None else periods_s
    periods = sorted({float(f"{period:g}") for period in given})
    if not (0 < len(periods) <= MAX_PERIODS and all(0.001 <= period <= 100 for period in periods)):
        raise InputError(f"`periods_s`: give 1 to {MAX_PERIODS:,} values from 0.001 to 100 s.")
    return tuple(periods)


def open_site_run(folder: str | Path | SiteRun, kind: str) -> SiteRun:
    """Open the folder that `run_profiles` wrote."""
    if isinstance(folder, SiteRun):
        return folder
    folder = Path(folder)
    manifest = manifests.read_manifest(folder, kind)
    try:
        analysis = manifest["analysis"]
        periods_s = tuple(map(float, analysis["periods_s"]))
        return SiteRun(folder, periods_s, int(analysis["profiles"]), int(analysis["chunks"]))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{folder / manifests.MANIFEST}: is damaged. Run the batch again."
        ) from None


def run_profiles(
    profiles: Callable[[], Iterable[Profile]],
    motions: MotionSet,
    analysis: Analysis,
    folder: Path | None,
    kind: str,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> SiteRun:
    """Run whatever the folder lacks. `profiles` is called twice: to check them all, then to run."""
    if analysis.seed < 0:
        raise InputError(f"`seed`: must be 0 or more; got {analysis.seed}.")
    workers = worker_count(workers)
    count, digest = _checked_digest(profiles(), analysis.settings)
    chunks = -(-count // _PROFILES_A_CHUNK)
    identity = asdict(analysis) | {
        "profiles": count,
        "chunks": chunks,
        "profiles_sha256": digest,
        "motions_sha256": _motions_digest(motions.motions),
        "solver_revision": _SOLVER_REVISION,
    }

    def tasks() -> Iterator[tuple[str, _Task]]:
        waiting = iter(profiles())
        for number in range(chunks):
            chunk = itertools.islice(waiting, _PROFILES_A_CHUNK)
            drawn = [(profile, motions.draw(profile.name, analysis.seed)) for profile in chunk]
            yield _chunk_name(number), _Task(drawn, analysis)

    if folder is None:
        tables: dict[str, pa.Table] = {}
        with closing(computed(_run_chunk, tasks(), workers, scheduler)) as results:
            for name, frame in results:
                tables[name] = as_arrow(frame)
                progress("Site response", len(tables), chunks)
        return SiteRun(None, analysis.periods_s, count, chunks, [tables[n] for n in sorted(tables)])
    with manifests.locked(folder):
        if stored := manifests.earlier_manifest(folder, kind, RESPONSES):
            manifests.require_same(folder, stored.get("analysis", {}), identity)
        manifests.write_manifest(folder, kind, {"analysis": identity})
        run_chunks(
            folder / RESPONSES,
            tasks(),
            _run_chunk,
            total=chunks,
            label="Site response",
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    return SiteRun(folder, analysis.periods_s, count, chunks)


@dataclass(frozen=True)
class _Task:
    drawn: list[tuple[Profile, list[RandomMotion]]]
    analysis: Analysis


def _run_chunk(task: _Task) -> pd.DataFrame:
    labels, values = [], []
    for profile, motions in task.drawn:
        column = build_column(profile, task.analysis.settings)
        site = {"profile": profile.name, "zone": profile.zone}
        if profile.variant:
            site["variant"] = profile.variant
        responses = respond_to_spectra(column, motions, task.analysis.periods_s)
        for group, (motion, response) in enumerate(zip(motions, responses, strict=True), 1):
            scenario = {"magnitude": motion.magnitude, "rrup_km": motion.rrup_km}
            drawn = {"motion": motion.name, "group": group}
            labels.append(site | drawn | scenario | response.state.status())
            values.append(np.concatenate([response.surface, response.rock]))
    measures = measure_columns(task.analysis.periods_s)
    table = pd.DataFrame(np.array(values), columns=[*measures, *map(rock_column, measures)])
    return pd.DataFrame(labels).join(table)


def _chunk_name(number: int) -> str:
    return f"{number:06d}"


def _checked_digest(profiles: Iterable[Profile], settings: SiteSettings) -> tuple[int, str]:
    """Refuse now what would stop the batch later. The digest is of values, not of text."""
    digest, sources = hashlib.sha256(), dict[tuple[str, str], str]()
    numbers = [name for name in LAYER.names or () if LAYER[name].kind == "f"]
    for profile in profiles:
        key = (profile.name, profile.variant)
        if key in sources:
            raise InputError(
                f"{profile.place()}: profile {profile.name} is "
                f"in {sources[key]} too. Give each profile a name of its own."
            )
        if len(sources) == MAX_PROFILES:
            raise InputError(f"{profile.source}: passes the limit of {MAX_PROFILES:,} profiles.")
        sources[key] = profile.source
        check_profile(profile, settings)
        soils = profile.layers["soil"].tolist()
        digest.update(repr((key, profile.zone, soils)).encode())
        digest.update(np.nan_to_num([profile.layers[name] for name in numbers], nan=-1).tobytes())
        for soil in sorted(profile.curves.keys() & soils):
            digest.update(np.array(profile.curves[soil]).tobytes())
    return len(sources), digest.hexdigest()


def _motions_digest(motions: Iterable[RandomMotion]) -> str:
    digest = hashlib.sha256()
    for motion in motions:
        scenario = f"{motion.name} {motion.magnitude} {motion.rrup_km} {motion.d5_75_s}"
        digest.update(
            scenario.encode() + np.append(motion.frequencies_hz, motion.fas_cm_s).tobytes()
        )
    return digest.hexdigest()
