import os
import shutil
import sys

import pytest

# Each core has a worker already. More threads in NumPy would only spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Builds go to a folder that the test workers share, and not to the user's cache."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ["GAPMEND_CACHE"] = str(shared / "gapmend-cache")


@pytest.fixture(autouse=True)
def quick_isolation(request, monkeypatch):
    """Only on Linux is it safe to fork. Tests marked `fresh_interpreter` isolate as users do."""
    if sys.platform == "linux" and not request.node.get_closest_marker("fresh_interpreter"):
        from forking import forked

        monkeypatch.setattr("gapmend._checks.verify.isolated", forked)


@pytest.fixture
def quick_builds(monkeypatch):
    """For tests that build many specs and run each briefly: optimising takes most of their time."""
    if "CC" not in os.environ and shutil.which("cc"):
        monkeypatch.setenv("CC", "cc -O0")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the `browser` extra")
    program = next(filter(shutil.which, ("chromium", "chromium-browser", "google-chrome")), None)
    if program is None:
        pytest.skip("not installed: chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=shutil.which(program), args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and gives its status, output and errors."""
    from gapmend._cli import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run
