"""A set of rock motions: its table, its ranking into groups, and the draw for each profile."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from shakefit.arrays import Ints
from shakefit.errors import InputError
from shakefit.files.attachments import attached
from shakefit.files.rows import Rows
from shakefit.files.tables import Column, Table, named, read_table
from shakefit.files.versions import require_known_format
from shakefit.site.random_vibration import RandomMotion

GROUPS = 10
SPECTRA_FILE = "rock_spectra.csv"
FORMAT_VERSION = 1
MAX_MOTIONS = 50_000
MAX_ROWS = 5_000_000
_SCENARIO = ("magnitude", "rrup_km", "d5_75_s")
_HARMLESS = ("synthetic|group|branch|period_s|pg[av]_.*|r(jb|hypo|epi)_km|source|notes?",)
_COLUMNS = (
    Column("motion", str, required=False),
    Column("magnitude", minimum=-2, maximum=10, default=np.nan),
    Column("rrup_km", above=0, maximum=2000, default=np.nan),
    Column("d5_75_s", minimum=0.01, maximum=1000),
    Column("frequency_hz", minimum=1e-4, maximum=1e4),
    Column("fas_cm_s", minimum=1e-100, maximum=1e5),
    Column("format_version", int, minimum=1, default=FORMAT_VERSION),
)


@dataclass(frozen=True, eq=False)
class MotionSet:
    """Motions from the weakest to the strongest in PGA, in up to ten groups of equal size."""

    motions: tuple[RandomMotion, ...]

    @classmethod
    def ranked(cls, motions: Sequence[RandomMotion]) -> "MotionSet":
        """Rank by the PGA of random-vibration theory."""
        return cls(tuple(sorted(motions, key=lambda motion: motion.peaks()[0])))

    @cached_property
    def groups(self) -> list[Ints]:
        """The places of each group's motions."""
        return np.array_split(np.arange(len(self.motions)), min(GROUPS, len(self.motions)))

    def draw(self, profile_name: str, seed: int) -> list[RandomMotion]:
        """One motion from each group. The draw depends on the name and the seed alone."""
        name_key = int.from_bytes(hashlib.sha256(profile_name.encode()).digest()[:16])
        rng = np.random.default_rng([seed, name_key])
        return [self.motions[group[rng.integers(group.size)]] for group in self.groups]

    def summary(self) -> pd.DataFrame:
        """A row for each motion, with its group and its random-vibration PGA and PGV."""
        rows = [
            (motion.name, number, *_scenario(motion), *motion.peaks())
            for number, group in enumerate(self.groups, 1)
            for motion in (self.motions[place] for place in group)
        ]
        return pd.DataFrame(rows, columns=["motion", "group", *_SCENARIO, "pga_cm_s2", "pgv_cm_s"])

    def spectra(self) -> pd.DataFrame:
        """The long table that `read_motions` reads."""
        heads = pd.DataFrame(
            [(motion.name, *_scenario(motion)) for motion in self.motions],
            columns=["motion", *_SCENARIO],
        )
        counts = [motion.frequencies_hz.size for motion in self.motions]
        return heads.loc[heads.index.repeat(counts)].assign(
            frequency_hz=np.concatenate([motion.frequencies_hz for motion in self.motions]),
            fas_cm_s=np.concatenate([motion.fas_cm_s for motion in self.motions]),
            format_version=FORMAT_VERSION,
        )


def read_motions(path: Table, periods_s: Sequence[float]) -> list[RandomMotion]:
    """Read Fourier spectra and durations: a table, a folder with SPECTRA_FILE, or its summary."""
    if isinstance(path, pd.DataFrame) and (held := attached(path, MotionSet)):
        spectra = held.spectra()
        path = spectra[spectra["motion"].isin(path.get("motion", ()))]
    elif isinstance(path, str | Path) and Path(path).is_dir():
        path = Path(path) / SPECTRA_FILE
    path = named(path, "motions")
    table = read_table(path, _COLUMNS, harmless=_HARMLESS, max_rows=MAX_ROWS)
    require_known_format(str(path), table["format_version"].max(), FORMAT_VERSION)
    if "motion" not in table:
        table["motion"] = Path(str(path)).stem
    rows, by_motion = Rows(table, str(path)), table.groupby("motion", sort=False)
    rows.refuse(
        by_motion.ngroup() == MAX_MOTIONS, "motion", f"passes the limit of {MAX_MOTIONS:,} motions."
    )
    rows.refuse(
        by_motion["frequency_hz"].diff() <= 0,
        "frequency_hz",
        "is not above the frequency before it. List each motion's frequencies in rising order, "
        "and tell motions apart by the column motion.",
    )
    for column in _SCENARIO:
        rows.refuse(
            table[column].notna() & (table[column] != by_motion[column].transform("first")),
            column,
            "differs from this motion's first row. Give each motion one value.",
        )
    rows.refuse(
        by_motion["frequency_hz"].transform("size") < 3,
        "motion",
        "has fewer than three frequencies. Give a row for each frequency of its spectrum.",
    )
    rows.question(
        table["frequency_hz"].eq(by_motion["frequency_hz"].transform("min"))
        & (table["frequency_hz"] * max(periods_s, default=0.0) > 1),
        "frequency_hz",
        f"starts this spectrum, too high for a period of {max(periods_s, default=0.0):g} s. The "
        "spectrum counts as zero below it, so long-period results are too low.",
    )
    rows.question(
        ~table["d5_75_s"].between(0.1, 150),
        "d5_75_s",
        "is outside the usual 0.2 to 100 s. Check that it is in seconds.",
    )
    rows.question(
        table["frequency_hz"].eq(by_motion["frequency_hz"].transform("max"))
        & (table["frequency_hz"] < 5),
        "frequency_hz",
        "ends this spectrum, which counts as zero above it, so PGA and short periods are too low.",
    )
    frequencies_hz, fas_cm_s = table["frequency_hz"].to_numpy(), table["fas_cm_s"].to_numpy()
    places = by_motion.indices
    return [
        RandomMotion(
            name, frequencies_hz[places[name]], fas_cm_s[places[name]], d5_75_s, magnitude, rrup_km
        )
        for name, magnitude, rrup_km, d5_75_s in by_motion[list(_SCENARIO)].first().itertuples()
    ]


def select_motion(
    motions: Sequence[RandomMotion], name: str | None, source: object
) -> RandomMotion:
    """The motion of that name, or the only one."""
    found = [motion for motion in motions if name in (None, motion.name)]
    if len(found) != 1:
        problem = f"has no motion {name!r}" if name else f"holds {len(motions):,} motions"
        raise InputError(f"{source}: {problem}. Name one, as in `motion={motions[-1].name!r}`.")
    return found[0]


def _scenario(motion: RandomMotion) -> tuple[float, float, float]:
    return motion.magnitude, motion.rrup_km, motion.d5_75_s
