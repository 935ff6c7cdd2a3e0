"""Every example in the docstrings, the README and the manual runs, and gives what it shows."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import rotvec
from rotvec._cli import main
from rotvec._cli.arguments import parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def test_docstrings():
    for name in rotvec.__all__:  # those with a public `__module__` are found in the top one
        getattr(rotvec, name)
    names = [module.name for module in pkgutil.walk_packages(rotvec.__path__, "rotvec.")]
    modules = [rotvec, *(importlib.import_module(name) for name in names if name != "rotvec.__main__")]
    results = [doctest.testmod(module, extraglobs={"np": np, "rotvec": rotvec}) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


@pytest.mark.filterwarnings("ignore::rotvec.RotvecWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path, monkeypatch, capsys):
    """`pycon` blocks are doctests. In `console` blocks, commands run and any output shown is checked."""
    if page.name == "dask.md":
        pytest.importorskip("zarr")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"np": np, "rotvec": rotvec}
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.S):
        assert language in ("pycon", "console", "sh", "powershell", "text")
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed == 0
            names = example.globs
        for command, shown in re.findall(r"(?m)^\$ rotvec (.*)\n((?:[^$].*\n)*)", block):
            capsys.readouterr()
            assert main(shlex.split(command, comments=True)) == 0, command
            assert not shown or doctest.OutputChecker().check_output(shown, capsys.readouterr().out, FLAGS)
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()


def test_the_references_name_every_function_and_option():
    functions, command = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("functions.md", "command.md")
    )
    for module in (rotvec, rotvec.quaternion, rotvec.vectorial, rotvec.symmetry):
        assert [
            name for name in module.__all__ if name[2:3] != "2" and not re.search(rf"[`.]{name}\b", functions)
        ] == []
    for each in parser()._subparsers._group_actions[0].choices.values():
        assert [
            a.option_strings
            for a in each._actions[1:]
            if a.option_strings and a.option_strings[-1] not in command
        ] == []
