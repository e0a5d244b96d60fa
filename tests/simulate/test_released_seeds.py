"""A seed keeps the motions that commit 650fe9f gave."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from shakefit.model.stochastic import Synthesis
from shakefit.simulate.engine import simulate_motions
from shakefit.simulate.events import study_event
from shakefit.study.loading import load_study

CASES = json.loads(Path(__file__).with_name("released_motions.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"M{case['magnitude']}-{case['dt_s']}s")
def test_motions_are_the_released_ones(case):
    motions = simulate_motions(
        study_event(load_study("groningen-v5"), "Ca", case["magnitude"], 0).rupture,
        Synthesis(dt_s=case["dt_s"], lead_pad_s=0, trail_pad_s=case["trail_pad_s"]),
        [0, 20],
        [1, 0],
        seed=7,
        periods_s=[0.1, 1, 3],
        keep_series=True,
    )
    assert [record.acceleration_cm_s2.size for record in motions.accelerograms] == case["samples"]
    assert_allclose(motions.table, case["table"], rtol=1e-3)
