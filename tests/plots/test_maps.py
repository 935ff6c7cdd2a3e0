"""Pictures of maps."""

import io
import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import EULERS
from support import close, same, texts
from synthetic import MAGNESIUM, NICKEL, lattice, twinned, two_grains

import rotvec
from rotvec._symmetry.groups import GROUPS


def pixels(figure):
    return np.asarray(figure.axes[0].images[0].get_array())


def test_the_map_shows_each_point_in_its_place(run):
    scan = rotvec.read("a.ang")
    figure = rotvec.plot(scan[[4, 2, 0, 5, 1, 3]], direction=(1, 0, 0))
    same(pixels(figure)[..., :3].reshape(6, 3), np.rint(255 * np.nan_to_num(scan.ipf_colors((1, 0, 0)))))
    assert [axes.get_title() for axes in figure.axes] == [
        "a.ang: IPF x",
        "Nickel\nm-3m",
        "Fe2 O3 (hématite)\n-3m",
    ]
    assert figure.axes[0].artists[0].txt_label.get_text() == "0.2 µm"
    assert run("plot a.ang -o a.png") == (0, "", [])
    with open("a.png", "rb") as file:
        assert file.read(4) == b"\x89PNG"


def test_hexagonal_grids_slices_and_scattered_points():
    phases = {1: rotvec.Phase(r"$\broken{", "6/mmm")}
    hexagonal = rotvec.Scan(EULERS[:5], x=[0, 1, 2, 0.5, 1.5], y=[0, 0, 0, 0.87, 0.87], phases=phases)
    figure = rotvec.plot(hexagonal)
    same(pixels(figure)[..., 3], [[255] * 6, [0, 255, 255, 255, 255, 0]])
    figure.draw_without_rendering()
    volume = rotvec.Scan(EULERS, x=[0, 1] * 3, y=[0] * 6, z=[0, 0, 1, 1, 2, 2])
    same(
        pixels(rotvec.plot(volume, slice=2, laue="mmm"))[0, :, :3],
        np.rint(255 * volume.ipf_colors(laue="mmm")[4:]),
    )
    scattered = rotvec.Scan(EULERS, x=np.exp(np.arange(6)), y=np.exp(-np.arange(6)), phases=phases)
    assert len(rotvec.plot(scattered).axes[0].collections[0].get_offsets()) == 6
    with pytest.raises(ValueError, match="no map to draw"):
        rotvec.plot(rotvec.Scan(EULERS))


def test_hexagons_are_the_regions_nearest_their_points():
    y, x = np.divmod(np.arange(12.0), 4)
    scan = rotvec.Scan(rotvec.random(12, "eu", rng=0), x=x + y % 2 / 2, y=y * np.sqrt(0.75))
    axes = rotvec.plot(scan, laue="m-3m", boundaries=0.01).axes[0]
    corners = axes.collections[0].get_paths()[5].vertices[:6] - (scan.x[5], scan.y[5])
    close(np.linalg.norm([corners, corners - np.roll(corners, 1, axis=0)], axis=-1), 1 / np.sqrt(3), 1e-6)
    ends = axes.lines[0].get_xydata().reshape(-1, 3, 2)[:, :2]
    pairs = scan.neighbors()
    close(ends.mean(axis=1), np.c_[scan.x, scan.y][pairs].mean(axis=1), 1e-6)
    close(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=-1), 1 / np.sqrt(3), 1e-6)


def test_colour_bars_and_legends(run):
    scan = rotvec.read("b.ctf")
    for color, words in {"kam": "KAM (°)", "bc": "bc", "phase": "Nickel (50.0%)"}.items():
        assert words in [text.get_text() for text in texts(rotvec.plot(scan, color=color))]
    by_phase = pixels(rotvec.plot(scan, color="phase")).reshape(6, 4)
    same((by_phase[:, None] == by_phase).all(axis=-1), scan.phase[:, None] == scan.phase)
    assert "columns are Bands" in run("plot b.ctf --color grain -o a.png")[2][0]
    assert run("plot b.ctf --color MAD --boundaries 10 --poles 111 0001 10-10 -o a.pdf") == (0, "", [])


@pytest.mark.parametrize("count", [5, 14])
@pytest.mark.exhaustive
def test_the_labels_of_many_keys_do_not_overlap(count):
    phases = {
        n: rotvec.Phase(f"A long name of phase {n}", g.name) for n, g in enumerate(GROUPS[::-1][:count], 1)
    }
    scan = rotvec.Scan(
        rotvec.random(count, "eu", rng=0), phase=list(phases), phases=phases, x=range(count), y=[0] * count
    )
    figure = rotvec.plot(scan)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for axes in figure.axes for text in (axes.title, *axes.texts)]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_odd_names_far_points_and_countless_phases():
    scan = rotvec.Scan(
        EULERS, x=[0, 1, 2, 0, 1, 1e30], y=[0, 0, 0, 1, 1, 1], phases={1: rotvec.Phase("a\x1b<b", "mmm")}
    )
    with pytest.warns(rotvec.RotvecWarning, match="1 points lie far"):
        figure = rotvec.plot(scan)
    same(pixels(figure)[..., 3], [[255] * 3, [255, 255, 0]])
    svg = io.BytesIO()
    figure.savefig(svg, format="svg")
    assert ElementTree.fromstring(svg.getvalue()).tag.endswith("svg")
    assert figure._repr_png_().startswith(b"\x89PNG")  # which a notebook asks for
    many = np.arange(20_000)
    with pytest.raises(ValueError, match="20000 phases"):
        rotvec.plot(rotvec.Scan(np.zeros((20_000, 3)), phase=many + 1, x=many, y=0 * many), laue="m-3m")


@pytest.mark.parametrize("shift", [0, 0.5])
def test_a_map_with_more_points_than_pixels_is_thinned(shift):
    y, x = np.divmod(np.arange(4100 * 30.0), 4100)
    scan = rotvec.Scan(np.zeros((len(x), 3)), x=x + y % 2 * shift, y=y, columns={"x": x})
    image = pixels(rotvec.plot(scan, color="x"))
    assert len(image) == 10
    assert np.isfinite(image[:, 2:-2]).all()


def test_twins_have_their_own_colour_and_missing_rows_are_not_white():
    scan = twinned(grains=5, size=40)
    grains = scan.grains(0.1)
    axes = rotvec.plot(scan, boundaries=grains, twins=True).axes[0]
    sides = {line.get_color(): len(line.get_xdata()) // 3 for line in axes.lines}
    assert sides == {"k": (~grains.twins).sum(), "white": grains.twins.sum()}
    assert max(axes.get_facecolor()[:3]) < 0.8


@pytest.mark.parametrize(
    ("frame", "x", "y"), [("map", (1, 0), (0, -1)), ("edax2", (0, 1), (-1, 0)), ("oxford", (-1, 0), (0, -1))]
)
def test_arrows_show_the_orientations_axes_on_the_screen(frame, x, y):
    scan = two_grains()
    assert not rotvec.plot(scan).axes[0].texts
    scan.sample_frame = frame
    arrows = {text.get_text(): tuple(np.sign(text.xyann)) for text in rotvec.plot(scan).axes[0].texts}
    assert arrows == {"x": x, "y": y}
    assert rotvec.plot_poles(scan, ["100"]).axes[0].yaxis_inverted() == (frame == "map")


def test_the_users_own_axes():
    figure = Figure()
    left, middle, right = figure.subplots(1, 3)
    assert rotvec.plot(two_grains(), ax=left, title="$\\mine") is figure
    rotvec.plot_poles(two_grains(), ["111"], ax=middle)
    rotvec.plot_inverse_poles(two_grains(), "z", ax=right)
    figure.draw_without_rendering()
    assert left.get_title() == "$\\mine"
    assert len(left.images) == 1
    assert len(middle.collections) == 1


@pytest.mark.parametrize("shape", [(400, 4), (4, 400)])
def test_long_names_and_thin_maps_fit(shape):
    x, y = lattice(*shape)
    scan = rotvec.Scan(np.zeros((len(x), 3)), x=x, y=y, phases={1: NICKEL}, sample_frame="edax")
    figure = rotvec.plot(scan, title="A_long_name_" * 9, color=x)
    figure.draw_without_rendering()
    content = figure.get_tightbbox()
    assert min(content.x0, content.y0) > -0.02
    assert (content.max < figure.get_size_inches() + 0.02).all()


def legend(figure):
    axes = figure.axes[0]
    words = [text.get_text() for text in axes.get_legend().get_texts()]
    return dict(zip(words, axes.get_legend().legend_handles))


def test_a_legend_tells_the_lines_apart_under_any_title():
    scan = twinned(grains=5, size=40, phases=(NICKEL, MAGNESIUM))
    grains = scan.grains(0.1)
    figure = rotvec.plot(scan, boundaries=grains, twins=True, title="Mine")
    lines = legend(figure)
    assert list(lines) == [f"Boundaries of {len(grains)} grains", "Twins: {10-12}, {111}", "Phase boundaries"]
    assert lines["Twins: {10-12}, {111}"].get_color() == "white"
    thickest = max(figure.axes[0].lines, key=lambda line: line.get_linewidth())
    assert len(thickest.get_xdata()) // 3 == np.count_nonzero(np.diff(scan.phase[grains.boundaries]))

    merged = rotvec.plot(scan, boundaries=grains.with_twins_merged(), twins=True)
    assert "Boundaries of 5 grains, with twins merged" in legend(merged)
    assert len(merged.axes[0].lines[1].get_xdata()) // 3 == grains.twins.sum()


def test_no_legend_promises_twins_where_no_law_is_known():
    scan = two_grains()
    scan.phases[1] = rotvec.Phase("Olivine", "mmm")
    with pytest.warns(rotvec.RotvecWarning, match="no twin law"):
        assert list(legend(rotvec.plot(scan, boundaries=0.1, twins=True))) == ["Boundaries of 2 grains"]


@pytest.mark.parametrize(
    ("frame", "x", "z"), [("x||a", "[$100$]", "($001$)"), ("x||a*", "($100$)", "[$001$]")]
)
def test_a_monoclinic_key_tells_directions_from_planes(frame, x, z):
    scan = two_grains()
    scan.phases[1] = rotvec.Phase("Epidote", "2/m", (8.9, 5.6, 10.2, 90, 115.4, 90), frame)
    scan.rotations[:] = 0
    places = {text.get_text(): text.xy for text in rotvec.plot(scan).axes[1].texts}
    close([places[x], places["[$010$]"], places[z]], [(1, 0), (0, 1), (0, 0)])
    close([scan.poles(name.replace("$", ""))[0, 0] for name in (x, "[010]", z)], np.eye(3))


def test_the_axes_have_the_users_names():
    scan = two_grains()
    scan.sample_frame = "map"
    axes = rotvec.plot(scan, axis_names=("RD", "TD", "ND")).axes[0]
    assert [axes.get_title(), *(text.get_text() for text in axes.texts)] == ["IPF ND", "RD", "TD"]
    with pytest.raises(ValueError, match="two or three"):
        rotvec.plot(scan, axis_names="RD")
