import pytest
from hypothesis import HealthCheck, settings
from samples import ANG, CTF, saved
from support import SHARED

from rotvec._cli import main

# Seeded, and with no deadline, since a first call compiles.
settings.register_profile(
    "rotvec", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("rotvec")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the papers and real files are not in a folder named shared beside the checkout")
    return SHARED


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds a.ang and b.ctf. Gives its status, output and error lines."""
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "a.ang", ANG)
    saved(tmp_path, "b.ctf", CTF)

    def command(line):
        try:
            status = main(line.split())
        except SystemExit as exit:
            status = exit.code
        output, errors = capsys.readouterr()
        return status, output, errors.splitlines()

    return command
