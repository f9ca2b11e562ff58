import gc
import os
from functools import partial

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from spindleflow.job.client import REUSED_MEMORY
from spindleflow.prepare.montage import montage_positions
from spindleflow.workflow.interpreter import collect_rarely
from tests import helpers, peers, stored_numbers
from tests.references import default_head

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("SPINDLEFLOW_CACHE", str(helpers.REPOSITORY / ".tests_cache"))
os.environ.update(REUSED_MEMORY)  # for the workers
threadpool_limits(1)
collect_rarely()

SLOW_FOLDERS = ("workflow", "view", "verdicts")
"""Their tests run whole studies, a browser or many simulations."""


def pytest_addoption(parser):
    parser.addoption(
        "--ask-peers", action="store_true", help="Run YASA and MNE again, and store their answers."
    )
    parser.addoption(
        "--store-numbers", action="store_true", help="Store the checksums of the studies' tables."
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module's tests share a worker, and so its fixtures. The long workflow runs start first."""
    for item in items:
        if item.path.parent.name in SLOW_FOLDERS:
            item.add_marker(pytest.mark.slow)
        if "peer" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.peer)
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def pytest_collection_finish():
    gc.freeze()  # later collections need not search all that was imported


@pytest.fixture(scope="session")
def data():
    if not helpers.DATA.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{helpers.DATA} is absent. Point SPINDLEFLOW_TEST_DATA at the real recordings.")
    return helpers.DATA


@pytest.fixture
def peer(request):
    """`peer(library, ask)` gives what `ask` returned for this case, as lists and dicts."""
    name, _, case = request.node.name.removeprefix("test_").removesuffix("]").partition("[")
    renew = request.config.getoption("--ask-peers")
    return partial(peers.answer, peers.FOLDER / f"{name}.json", case, renew=renew)


@pytest.fixture
def changed_numbers(request):
    """`changed_numbers(study, out)` lists the columns that differ from the stored ones."""
    return partial(stored_numbers.changed, renew=request.config.getoption("--store-numbers"))


@pytest.fixture(scope="session")
def positions():
    return montage_positions("standard")


@pytest.fixture(scope="session")
def head(positions):
    return default_head(positions)


@pytest.fixture(scope="session")
def dreams(data):
    """(night, channel without its TFR) of the six excerpts."""
    return helpers.load_dreams(data / "dreams")
