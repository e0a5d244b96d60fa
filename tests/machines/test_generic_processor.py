"""Our own vector instructions must give the same numbers on a processor with narrower ones."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]


@pytest.mark.slow
@pytest.mark.parametrize("tests", ["simulate/test_released_seeds.py", "invert/test_likelihood.py"])
def test_a_generic_processor_passes_these_too(tests, tmp_path):
    generic = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", TESTS / tests],
        env=os.environ | generic,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and re.search(r"\d+ passed", done.stdout), done.stdout
    assert list(tmp_path.rglob("*.nbc"))
