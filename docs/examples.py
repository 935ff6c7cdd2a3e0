"""Run a page's examples in the current folder, as a reader would paste them.

    python docs/examples.py PAGE       check one page
    python docs/examples.py            draw the pictures of all pages anew

`pycon` blocks are doctests. In `console` blocks the commands run, and any output that is shown is checked,
all but the time that a run took. A block whose first line is a comment with a file's name is saved under that
name. A picture whose code would not help a reader is drawn by the script of its name in `pictures`.
"""

import contextlib
import doctest
import io
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
FLAGS = doctest.NORMALIZE_WHITESPACE


def pictures_of(page):
    return re.findall(r"\]\([\w./]*pictures/([\w.-]+)\)", page.read_text(encoding="utf-8"))


def _comparable(output):
    """A command's output without what differs between machines: its time, and the slant of its paths."""
    return re.sub(r"(?m) in [\d.]+ s$", "", output).replace(os.sep, "/").split()


def _run_commands(block):
    from rotvec._cli import main

    for command, shown in re.findall(r"(?m)^\$ rotvec (.*)\n((?:[^$].*\n)*)", block):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            status = main(shlex.split(command, comments=True))
        if status or (shown and _comparable(shown) != _comparable(output.getvalue())):
            sys.exit(f"rotvec {command}\nended with {status}, and printed\n{output.getvalue()}")


def check(page):
    names = {}
    for language, block in re.findall(r"```(\S*)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=FLAGS)
            if runner.run(example, out=sys.stderr.write, clear_globs=False).failed:
                sys.exit(1)
            names = example.globs
        elif language == "console":
            _run_commands(block)
        elif file := re.match(r"(?:#|\*\*) ([\w-]+\.\w+)\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
    for name in pictures_of(page):
        script = (DOCS / "pictures" / name).with_suffix(".py")
        if script.exists():
            runpy.run_path(str(script))
    if missing := [name for name in pictures_of(page) if not Path(name).exists()]:
        sys.exit(f"no example draws {missing}")


def draw_pictures():
    for page in filter(pictures_of, PAGES):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, DOCS / "examples.py", page], cwd=folder, check=True)
            for name in pictures_of(page):
                shutil.copy(Path(folder, name), DOCS / "pictures")


if __name__ == "__main__":
    check(Path(sys.argv[1])) if sys.argv[1:] else draw_pictures()
