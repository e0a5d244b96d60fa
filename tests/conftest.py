import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from matplotlib.layout_engine import ConstrainedLayoutEngine

from shakefit.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("SHAKEFIT_DATA") or Path(__file__).resolve().parents[2] / "shared")


# Looking for garbage among the libraries' million objects took a tenth of the tests' time.
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of reference figures and other people's data. A missing file fails."""
    if not SHARED.is_dir():
        pytest.skip("needs the outside data in SHAKEFIT_DATA (see docs/outside-data.md)")
    return SHARED


@pytest.fixture(autouse=True)
def _no_ambient_supplements(monkeypatch):
    monkeypatch.delenv("SHAKEFIT_SUPPLEMENTS", raising=False)


@pytest.fixture(autouse=True)
def _figures_are_laid_out_only_in_slow_tests(request, monkeypatch):
    """The quick ones still draw them. The layout is most of a figure's time."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
