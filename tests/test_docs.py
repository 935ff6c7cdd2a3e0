"""Every example in the docstrings, the README and the manual runs, and gives what it shows."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import rotvec
from rotvec._cli.arguments import parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NEEDS = {
    "dask.md": "zarr",
    "tensors.md": "torch",
    "fusing.md": "torch",
    "simulations.md": "yaml",
    "tutorial.md": "yaml",
    "tables.md": "pandas",
    "scipy.md": "scipy",
}
RUN_PAGE = """
import os, pathlib, runpy, sys
check = runpy.run_path(sys.argv[1])["check"]
check(pathlib.Path(sys.argv[2]))
if sys.argv[3:] and os.listdir():
    check(pathlib.Path(sys.argv[2]))
"""
# The first would run the command, and the others need their frameworks.
NOT_IMPORTED = ("rotvec.__main__", "rotvec._driver.libraries.jax", "rotvec._driver.libraries.pytorch")


def may_write(page):
    return re.search(
        r"(?m)^\$ rotvec|^(>>>|\.\.\.) .*(write|save|to_|open\()", page.read_text(encoding="utf-8")
    )


def test_docstrings():
    for name in rotvec.__all__:  # those with a public `__module__` are found in the top one
        getattr(rotvec, name)
    names = [module.name for module in pkgutil.walk_packages(rotvec.__path__, "rotvec.")]
    modules = [rotvec, *(importlib.import_module(name) for name in names if name not in NOT_IMPORTED)]
    results = [doctest.testmod(module, extraglobs={"np": np, "rotvec": rotvec}) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def run_page(page, folder, *again):
    if page.name in NEEDS:
        pytest.importorskip(NEEDS[page.name])
    command = [sys.executable, "-c", RUN_PAGE, ROOT / "docs" / "examples.py", page, *again]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path):
    """In a new interpreter and an empty folder."""
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()
    if re.search("```(pycon|console)", text):
        run_page(page, tmp_path)


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", list(filter(may_write, PAGES)), ids=lambda page: page.name)
def test_pages_run_again_among_the_files_that_they_left(page, tmp_path):
    run_page(page, tmp_path, "again")


def doctest_marks(text):
    """The lines of a page's examples that hold a directive, or dots in the place of output."""
    blocks = re.findall(r"```(?:pycon|console)\n(.*?)```", text, re.DOTALL)
    lines = [line.strip() for block in blocks for line in block.splitlines()]
    outputs = [line for line in lines if not line.startswith((">>> ", "... ", "$ "))]
    elided = [line for line in outputs if re.search(r"\S.*\.\.\.|\.\.\..*\S|<BLANKLINE>", line)]
    return elided + [line for line in lines if "# doctest:" in line]


@pytest.mark.parametrize("line", ["3...% are twins", "by ... pairs", "1...", ">>> show()  # doctest: +SKIP"])
def test_marks_of_doctest_are_found(line):
    assert doctest_marks(f"```pycon\n>>> for _ in rows[...]:\n...     pass\n...\n{line}\n```") == [line]


def test_no_mark_of_doctest_reaches_a_reader():
    """A line of dots alone may also continue a statement; as output, it would fail `test_pages`."""
    for page in PAGES:
        assert doctest_marks(page.read_text(encoding="utf-8")) == [], page.name
    for source in Path(rotvec.__file__).parent.rglob("*.py"):
        assert "# doctest:" not in source.read_text(encoding="utf-8"), source.name


def test_the_manual_names_every_option():
    text = (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
    for command in parser()._subparsers._group_actions[0].choices.values():
        flags = [flag for action in command._actions[1:] for flag in action.option_strings]
        assert [flag for flag in flags if f"`{flag}" not in text] == []


def test_the_page_on_installing_names_every_extra_for_users():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    text = (ROOT / "docs" / "install.md").read_text(encoding="utf-8")
    unnamed = {extra for extra in project["optional-dependencies"] if f"`{extra}`" not in text}
    assert unnamed == {"test", "docs", "bench"}


def test_the_reference_lists_each_name_that_its_first_section_leaves_out():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    left_out = re.findall(r"\w+", re.search(r":exclude-members:([^`]*)", text)[1])
    listed = re.findall(r"auto(?:function|class|exception):: rotvec\.(\w+)\n", text)
    assert sorted(listed) == sorted(left_out)


def test_help_is_short():
    for module in (rotvec, rotvec.quaternion, rotvec.vectorial, rotvec.symmetry, rotvec.Scan):
        names = getattr(module, "__all__", None) or [name for name in vars(module) if name[0] != "_"]
        for function in filter(inspect.isfunction, (getattr(module, name) for name in names)):
            assert not re.search("numpy|collections", str(inspect.signature(function))), function


def test_the_table_of_mtexs_equivalents(run):
    run("example --raw -o map.ang")
    text = (ROOT / "docs" / "mtex.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| `.*?` \| `(.*?)` \|(.*)\|$", text)
    assert len(rows) > 25
    names = {"rotvec": rotvec}
    for code, command in rows:
        exec(code, names)
        for flags in re.findall("`(--.*)`", command):
            parser().parse_args(["plot", "map.ang", "-o", "map.png", *shlex.split(flags)])
