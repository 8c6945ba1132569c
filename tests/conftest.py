import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The reference folder beside the checkout, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the reference files in ../shared")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI, a test that has the reference files may not skip, as a file that has moved would hide it for good."""
    report = yield
    needs_them = "shared" in getattr(item, "fixturenames", ())
    if report.skipped and needs_them and os.environ.get("CI") and (ROOT.parent / "shared").is_dir():
        report.outcome, report.longrepr = "failed", f"skipped in CI, though ../shared is there: {report.longrepr}"
    return report


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives its exit code, stdout and stderr."""
    from sim.cli import main

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return (stop.value.code or 0, *capsys.readouterr())

    return run
