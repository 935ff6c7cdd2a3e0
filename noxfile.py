"""The project's checks. `nox` runs those that CI does; `nox -l` lists all."""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

import nox

nox.options.sessions = ["lint", "types", "docs", "tests", "tensors", "install", "oldest", "benchmarks"]

ROOT = Path(__file__).parent
PROJECT = nox.project.load_toml(ROOT / "pyproject.toml")["project"]
MYPY = "mypy~=2.5.0"
REAL_FILE = ROOT.parent / "shared" / "ebsd" / "ctf" / "channel5_mg_twins.ctf"


def cold_cache(session):
    folder = Path(session.create_tmp()).resolve() / "cache"
    shutil.rmtree(folder, ignore_errors=True)
    return {"NUMBA_CACHE_DIR": str(folder)}


@nox.session
def lint(session):
    session.install("ruff~=0.17.8")
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")


@nox.session
def types(session):
    session.install(MYPY, "-e", ".[plot]")
    session.run("mypy")


@nox.session
def tests(session):
    """The README's test command, from a cold cache; and then the exhaustive tests, which it leaves out."""
    session.install("-e", ".[test]")
    cache = cold_cache(session)
    session.run("python", "-m", "pytest", "-n", "auto", *session.posargs, env=cache)
    session.run("python", "-m", "pytest", "-n", "auto", "-m", "exhaustive", env=cache)


@nox.session
def combinations(session):
    """Many draws of the test of combinations, as in `nox -s combinations -- COUNT FIRST_SEED`."""
    parser = argparse.ArgumentParser("nox -s combinations --")
    parser.add_argument("count", nargs="?", type=int, default=2000)
    parser.add_argument("first_seed", nargs="?", type=int, default=0)
    given = parser.parse_args(session.posargs)
    session.install("-e", ".[yaml]", "hypothesis", "pytest", "pytest-xdist")
    seeds = f"--draws={given.count}", f"--first-seed={given.first_seed}"
    session.run("python", "-m", "pytest", "-n", "auto", "tests/combinations", *seeds)


@nox.session
def tensors(session):
    """The tests that need PyTorch or JAX, which are too large for the README's test command."""
    session.install("-e", ".[jax,torch,plot]", "hypothesis", "pytest", "pytest-xdist")
    pages = [f"tests/test_docs.py::test_pages[{name}.md]" for name in ("tensors", "fusing")]
    tests = "tests/tensors", *pages, *session.posargs
    session.run("python", "-m", "pytest", "-n", "auto", *tests, env=cold_cache(session))


@nox.session
def docs(session):
    """The manual as a site, in build/site."""
    session.install("-e", ".[docs]")
    session.run("sphinx-build", "--quiet", "--fresh-env", "--fail-on-warning", "docs", "build/site")


@nox.session
def oldest(session):
    """The tests on the declared lower bounds, but for those that need orix or Zarr."""
    declared = (
        PROJECT["dependencies"]
        + PROJECT["optional-dependencies"]["plot"]
        + PROJECT["optional-dependencies"]["dask"]
    )
    session.install(*(requirement.replace(">=", "==") for requirement in declared), "-e", ".")
    session.install("hypothesis", "mpmath", "pytest", "pytest-xdist", "scipy==1.14.0")
    session.run("python", "-m", "pytest", "-n", "auto", "-m", "", *session.posargs, env=cold_cache(session))


@nox.session
@nox.parametrize("source", ["wheel", "git"])
def install(session, source):
    """A wheel, or the last commit by its URL, works in a new environment outside the checkout."""
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        if source == "wheel":
            session.run("python", "-m", "pip", "wheel", "--quiet", "--no-deps", str(ROOT))
        session.run("python", "-m", "venv", "new")
        tools = Path(folder, "new", "Scripts" if os.name == "nt" else "bin")
        package = next(Path(folder).glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"

        def run(tool, *arguments, **options):
            return session.run(str(tools / tool), *map(str, arguments), external=True, **options)

        run("pip", "install", "--quiet", package)
        run("rotvec", "example", "-o", "example.ang")
        run(
            "rotvec",
            "convert",
            REAL_FILE if REAL_FILE.exists() else "example.ang",
            "--to",
            "cu",
            "-o",
            "cu.h5",
        )
        check = "import pathlib, rotvec; assert pathlib.Path(rotvec.__file__).with_name('py.typed').exists()"
        run(
            "python",
            "-c",
            f"{check}; scan = rotvec.read('cu.h5'); assert scan.rep == 'cu' and len(scan) > 9999",
        )
        if "[plot]" not in run("rotvec", "plot", "cu.h5", "-o", "map.png", success_codes=[1], silent=True):
            session.error("a missing extra did not say what to install")
        if source == "wheel":
            program = shutil.copy(ROOT / "tests" / "typed_program.py", folder)
            run("pip", "install", "--quiet", MYPY)
            run("mypy", "--strict", program)
            run("python", program)


@nox.session
def benchmarks(session):
    """asv builds the last commit in an environment of its own, runs a few benchmarks once, and publishes."""
    session.install("asv", "virtualenv")
    with tempfile.TemporaryDirectory() as folder:
        session.run("git", "clone", "--quiet", str(ROOT), folder, external=True)
        home = {"HOME": folder, "USERPROFILE": folder}  # where asv keeps its description of the machine
        with session.chdir(Path(folder, "benchmarks")):
            session.run("asv", "machine", "--yes", env=home, silent=True)
            session.run("asv", "run", "--quick", "--bench", "OneRotation|ScanMethods", "HEAD^!", env=home)
            session.run("asv", "publish", env=home)
