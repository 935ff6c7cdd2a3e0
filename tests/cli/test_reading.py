"""The flags that say how to read, and a guard that no flag goes without a test."""

import re
from pathlib import Path
from zipfile import ZipFile

from samples import ANG, CTF
from support import close

import rotvec
from rotvec._cli.arguments import parser


def test_scan_chooses_among_the_maps_of_a_file(run):
    with ZipFile("both.zip", "w") as archive:
        archive.writestr("a.ang", ANG)
        archive.writestr("b.ctf", CTF)
    assert run("convert both.zip --scan b.ctf -o chosen.h5 --workers 1")[0] == 0
    close(rotvec.read("chosen.h5").to("om"), rotvec.read("b.ctf").to("om"))


def test_encoding_is_followed(run):
    Path("greek.csv").write_bytes("phi1,Phi,phi2,Ένα\n10,20,30,5\n".encode("cp1253"))
    for encoding, name in (("cp1253", "Ένα"), ("cp1251", "ёнб")):
        assert run(f"convert greek.csv --encoding {encoding} --degrees -o read.h5 -f")[0] == 0
        assert list(rotvec.read("read.h5").columns) == [name]


def test_the_version(run):
    assert run("--version")[1].split()[-1] == rotvec.__version__


def test_every_flag_is_passed_by_some_test():
    root = Path(__file__).parents[2]
    sources = [path.read_text(encoding="utf-8") for path in (root / "tests").rglob("*.py")]
    pages = [path.read_text(encoding="utf-8") for path in (root / "docs").rglob("*.md")]
    examples = [line for page in pages for line in page.splitlines() if line.startswith("$ rotvec")]
    used = set(re.findall(r"--?[A-Za-z][\w-]*", " ".join(sources + examples)))
    commands = parser()._subparsers._group_actions[0].choices.values()
    spellings = [action.option_strings for command in commands for action in command._actions]
    assert {each[-1] for each in spellings if each and used.isdisjoint(each)} == set()
