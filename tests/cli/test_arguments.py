"""The help, and the parsing of arguments."""

import re
import subprocess
import sys

import pytest

from rotvec._cli import main


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rotvec", "convert", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--scheduler" in result.stdout
    assert not re.search("numba|numpy|h5py", result.stderr)


@pytest.mark.parametrize("command", ["convert", "grains", "info", "plot"])
def test_help_comes_to_the_point(run, command):
    usage = run(f"{command} --help")[1].split("\n\n")[0]
    assert re.fullmatch(rf"usage: rotvec {command} INPUT\.\.\. \[?-o OUTPUT\]? \[options\]", usage)


@pytest.mark.parametrize("arguments", [['my maps" -o out'], ["maps", "-o", 'my results" -f']])
def test_a_quote_that_a_backslash_has_swallowed_on_windows(monkeypatch, capsys, arguments):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(SystemExit):
        main(["convert", *arguments])
    assert "leave out the backslash before the closing quote" in capsys.readouterr().err


def test_help_alone_and_pasted_numbers(run, capsys):
    assert "convert" in run("")[1]
    main(["show", "eu", "[10,", "20, 30]", "--degrees"])
    assert capsys.readouterr().out == run("show eu 10 20 30 --degrees")[1]
