"""Helpers shared by the tests."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import rotvec

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = Path(__file__).parent / "data"
BOUND = {"float64": 5e-15, "float32": 1e-6}


def close(actual, expected, tolerance=1e-14):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected)


def matrices(rows, rep, **options):
    return rotvec.convert(rows, rep, "om", **options)


def skew(v):
    return np.cross(np.eye(3), np.asarray(v, float)[..., None, :])


# Tests that run as a background job would otherwise hand down an ignored Ctrl-C.
PRELUDE = """\
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
import numpy as np, rotvec
"""


def start_python(code, cwd=None, **environment):
    """Start a script in a new interpreter. A variable set to None is removed."""
    variables = {
        name: str(value) for name, value in {**os.environ, **environment}.items() if value is not None
    }
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    return subprocess.Popen(
        command, cwd=cwd, env=variables, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )


def finish(process):
    try:
        output, errors = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == 0, errors
    return output.strip()


def python(code, cwd=None, **environment):
    return finish(start_python(code, cwd, **environment))


def assert_orientations(scan, angles, laue="m-3m"):
    own = scan.to("eu", degrees=True)
    close(rotvec.symmetry.disorientation_angle(own, angles, laue, "eu", degrees=True), 0, 1e-4)


def words_of_section(text, key):
    return text.split(f"{key}\n")[1].split("*")[0].split()


def warns(words):
    return pytest.warns(rotvec.RotvecWarning, match=words)


def as_set(vectors):
    return sorted(map(tuple, (np.round(vectors, 9) + 0.0).tolist()))


def texts(figure):
    from matplotlib.text import Text  # which the tests of tensors run without

    figure.draw_without_rendering()
    return [each for each in figure.findobj(Text) if each.get_visible() and each.get_text()]


def mostly_exhaustive(values, quick):
    """Parameters of which the README's command takes the quick ones, and CI all."""
    return [pytest.param(value, marks=() if value in quick else pytest.mark.exhaustive) for value in values]
