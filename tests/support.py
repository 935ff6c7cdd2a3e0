"""Helpers shared by the tests."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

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
