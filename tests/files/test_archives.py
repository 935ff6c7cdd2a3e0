"""Maps within .gz, .zip and workbooks, and files that name others."""

import gzip
import io
import os
import tracemalloc
import zipfile

import numpy as np
import pytest
import samples
from samples import ANG, CPR, CRC, CSV, CTF, DEGREES, assert_same_points, saved
from support import close, same

import rotvec
from rotvec._files import sources


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name", ["a.ang", "a.ctf", "a.csv", "a.tex", "a.osc", "a.h5", "a.npy", "a.cpr", "a.tesr"]
)
def test_a_packed_map_reads_as_itself(tmp_path, name):
    texts = {"a.ang": ANG, "a.ctf": CTF, "a.csv": CSV, "a.tex": samples.VPSC, "a.osc": samples.osc(True)}
    files = [
        saved(tmp_path, each, content) for each, content in {**texts, "a.cpr": CPR, "a.crc": CRC}.items()
    ]
    if not (path := tmp_path / name).exists():
        samples.quietly(rotvec.write, path, rotvec.read(files[1]), degrees=True)
    options, packed = {"rep": "eu"} if name == "a.npy" else {}, tmp_path / "packed"
    packed.mkdir()
    members = {each.name: each.read_bytes() for each in [path, *files[-1:] * (name == "a.cpr")]}
    for each, content in members.items():
        saved(packed, f"{each}.gz", gzip.compress(content))
    inside = {f"maps/{each}": content for each, content in members.items()}
    saved(packed, "a.zip", zipped({"README.txt": "Two words", "__MACOSX/._a.ang": "x", **inside}))
    for each in (f"{name}.gz", "a.zip"):
        assert_same_points(rotvec.read(packed / each, **options), rotvec.read(path, **options))


def test_several_maps_in_an_archive_are_scans(tmp_path):
    path = saved(tmp_path, "a.zip", zipped({"../../a.ang": ANG, "b.csv": CSV}))
    with pytest.warns(rotvec.RotvecWarning, match=r"\['../../a.ang', 'b.csv'\]"):
        assert rotvec.read(path).format == "ang"
    assert rotvec.read(path, scan="b.csv").format == "table"
    assert os.listdir(tmp_path) == ["a.zip"]
    with pytest.raises(rotvec.FileFormatError, match="holds no map"):
        rotvec.read(saved(tmp_path, "a.zip", zipped({"a.png": "x"})))


def test_compressed_text_streams_up_to_a_limit(tmp_path, monkeypatch):
    header, _, rows = CTF.partition("BS\n")
    text = (samples.picked(header, 900_000) + "BS\n" + rows * 150_000).encode()
    paths = (
        saved(tmp_path, "a.ctf.gz", gzip.compress(text, 6)),
        saved(tmp_path, "a.zip", zipped({"a.ctf": text})),
    )
    same(rotvec.read(paths[1]).phase, samples.PHASES * 150_000)
    tracemalloc.start()
    assert sum(map(len, rotvec.read_chunks(paths[0], 20_000, workers=1))) == 900_000
    assert tracemalloc.get_traced_memory()[1] < len(text) * 0.8
    tracemalloc.stop()
    monkeypatch.setattr(sources, "MOST_BYTES", 1 << 20)
    for path in paths:
        with pytest.raises(rotvec.FileFormatError, match="expands beyond the limit"):
            rotvec.read(path)
    with pytest.raises(rotvec.FileFormatError, match="damaged or cut off"):
        rotvec.read(saved(tmp_path, "b.ang.gz", gzip.compress(ANG.encode())[:-20]))


RASTER = "***tesr **format {} **general 2 2 1 1 1 **cell 1 **oridata {} {}\n***end"


@pytest.mark.parametrize(
    ("descriptor", "numbers"),
    [
        ("rodrigues", "0.2679492 0 0"),
        ("euler-bunge", "0 30 0"),
        ("euler-kocks", "270 30 90"),
        ("euler-roe", "270 30 90"),
        ("axis-angle", "1 0 0 30"),
        ("quaternion", "0.9659258 0.258819 0 0"),
        ("rotmat", "1 0 0 0 0.8660254 0.5 0 -0.5 0.8660254"),
    ],
)
def test_nepers_descriptors_and_its_change_of_words(tmp_path, descriptor, numbers):
    g = rotvec.eu2om([0, 30, 0], degrees=True)
    for version, sense, expected in [
        (2.2, "", g),
        (2.2, ":passive", g),
        (2.2, ":active", g.T),
        (2.1, ":active", g),
        (2.1, ":passive", g.T),
    ]:
        path = saved(
            tmp_path, "a.tesr", RASTER.format(version, descriptor + sense, f"ascii {numbers} {numbers}")
        )
        close(rotvec.read(path).to("om"), [expected] * 2, 1e-6)


def test_a_file_that_names_another_stays_in_its_folder(tmp_path):
    (folder := tmp_path / "inner").mkdir()
    for place in (tmp_path, folder):
        saved(place, "angles.bin", DEGREES[:2].astype(">f8").tobytes())

    def read(name):
        return rotvec.read(
            saved(folder, "a.tesr", RASTER.format(2.2, "euler-bunge", f"binary_big *file {name}"))
        )

    same(read("angles.bin").rotations, DEGREES[:2])
    if os.name == "posix":
        (folder / "link.bin").symlink_to(tmp_path / "angles.bin")
    for name in ("../angles.bin", "..\\angles.bin", tmp_path / "angles.bin", "link.bin"):
        with pytest.raises(rotvec.FileFormatError, match="must be in the same folder"):
            read(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("material: !!python/object/apply:os.getcwd []", "not plain YAML"),
        ("[" * 100_000, "nested"),
        ("- " * 100_000, "nested"),
        ("material: [{constituents: [{O: [1]}]}]", "material 0"),
    ],
    ids=["object", "brackets", "dashes", "short"],
)
def test_yaml_is_only_ever_data(tmp_path, text, message):
    pytest.importorskip("yaml")
    with pytest.raises(rotvec.FileFormatError, match=message):
        rotvec.read(saved(tmp_path, "a.yaml", text))


def test_a_material_file_in_a_code_page_and_with_an_undeclared_phase(tmp_path):
    pytest.importorskip("yaml")
    text = "# at 20 °C\nphase: {Fé: {lattice: cI}}\nmaterial: [constituents: [{phase: %s, O: [1, 0, 0, 0]}]]"
    scan = rotvec.read(saved(tmp_path, "a.yaml", (text % "Fé").encode("cp1252")))
    assert (scan.phases[1].name, scan.phase.tolist()) == ("Fé", [1])
    with pytest.warns(rotvec.RotvecWarning, match=r"\['Al'\], which the file does not declare"):
        rotvec.read(saved(tmp_path, "b.yaml", (text % "Al").encode()))


def test_the_sheets_of_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["About this sample"])
    sheet = book.create_sheet("Points")
    for row in [
        ["A title"],
        [],
        ["phi1", "Phi", "phi2", "note"],
        *([*e, "a\tb" * (i == 1) or None] for i, e in enumerate(DEGREES)),
    ]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(rotvec.FileFormatError, match=r"\['Sheet', 'Points'\]"):
        samples.quietly(rotvec.read, tmp_path / "a.xlsx")
    scan = rotvec.read(tmp_path / "a.xlsx", scan="Points")
    close(scan.rotations, DEGREES, 1e-12)
    assert scan.columns["note"][:3].tolist() == ["", "a b", ""]


def test_a_folder_takes_packed_maps_and_leaves_other_things(run, tmp_path):
    saved(tmp_path, "c.ctf.gz", gzip.compress(CTF.encode()))
    saved(tmp_path, "a.zip", zipped({"a.ang": ANG}))
    saved(tmp_path, "photos.zip", zipped({"a.png": "x"}))
    status, summary, (warning,) = run("convert . -o out --format npy")
    assert (status, sorted(os.listdir("out"))) == (0, ["a.npy", "b.npy", "c.npy"])
    assert summary.startswith("3 converted, 1 skipped")
    assert "left out photos.zip" in warning
    same(np.load("out/c.npy"), np.load("out/b.npy"))
