import os

import pytest
from hypothesis import HealthCheck, settings

from planning.runtime.caches import forget_everything

pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

if "PYTEST_XDIST_WORKER" in os.environ and hasattr(os, "nice"):
    os.nice(17)  # a server's workers have the lowest priority, and the tests running beside them must not starve them


@pytest.fixture(autouse=True)
def nothing_remembered(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDPLAN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("GRIDPLAN_FRONTS", str(tmp_path / "fronts"))
    forget_everything()


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked long")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not item.config.getoption("--long"):
        pytest.skip("runs with --long")
