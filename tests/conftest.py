"""What all tests share: repeatable Hypothesis runs, and the optional corpus of real files."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# No deadline: a first call may compile, and speed is the benchmarks' business.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep tests that share a costly fixture on one worker: each file's, and all the browser's."""
    for item in items:
        group = "browser" if item.path.parent.name == "browser" else item.path.stem
        if item.path.suffix == ".py":
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def corpus():
    """The folder that holds `data/` (real files) and `cases/` (instances with known answers)."""
    folder = os.environ.get("SEQALLOC_CORPUS")
    if not folder:
        pytest.skip("set SEQALLOC_CORPUS to a folder with data/ and cases/ to test on real files")
    if not Path(folder).is_dir():
        pytest.fail(f"SEQALLOC_CORPUS is {folder!r}, which is not a folder", pytrace=False)
    return Path(folder).resolve()
