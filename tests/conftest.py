"""Every test runs in an empty folder that must stay empty, with a build cache of the run's own."""

import gc
import os
import shutil
import subprocess
import sys
import tempfile

import pytest

pytest.register_assert_rewrite("support")
# Set before NumPy is imported. On matrices this small, further threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
# SymPy and PyDSTool's parser make so many objects that collecting at the default rate takes up to
# a third of a test's time.
gc.set_threshold(100_000, 20, 100)


def pytest_addoption(parser):
    parser.addoption("--nudge", choices=["up", "down"], help="move typed inputs by one last bit")


def pytest_runtest_setup(item):
    if item.config.getoption("nudge") and item.get_closest_marker("exact_inputs"):
        pytest.skip("compares with stored inputs bit for bit")


def pytest_configure(config):
    if direction := config.getoption("nudge"):
        from support import nudge

        nudge.install(direction)
    # xdist's workers start later and inherit the variable, so all of them share one cache.
    if not hasattr(config, "workerinput"):
        folder = tempfile.mkdtemp(prefix="pydsepi-cache-")
        patch = pytest.MonkeyPatch()
        patch.setenv("PYDSEPI_CACHE", folder)
        config.add_cleanup(patch.undo)
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests live to the end, so no collection need visit them


@pytest.fixture(scope="session", autouse=True)
def working_directory(tmp_path_factory):
    folder = tmp_path_factory.mktemp("working")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield folder


@pytest.fixture(autouse=True)
def nothing_left_behind(working_directory):
    yield
    left = list(working_directory.iterdir())
    for path in left:  # so that only the test at fault fails
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert not left, "written into the working directory"


@pytest.fixture
def python():
    """Runs code in a new interpreter and returns its output. Keywords set its environment."""

    def run(code, *arguments, **environment):
        done = subprocess.run(
            [sys.executable, "-c", code, *map(str, arguments)],
            env=os.environ | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
