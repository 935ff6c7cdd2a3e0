"""Overlays, twins, axes, and the figures of textures."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import close, same
from synthetic import MAGNESIUM, NICKEL, lattice, twinned, two_grains

import rotvec


def pixels(figure):
    return np.asarray(figure.axes[0].images[0].get_array())[..., :3].reshape(-1, 3).astype(int)


def test_qualities_are_grey_and_darken_an_overlay():
    scan = two_grains()
    scan.columns = {"BC": scan.y, "MAD": scan.y, "other": scan.y}
    grey = pixels(rotvec.plot(scan, color="BC"))
    same(np.ptp(grey, axis=1), 0)
    assert grey[0, 0] < grey[-1, 0]
    same(pixels(rotvec.plot(scan, color=scan.y)), pixels(rotvec.plot(scan, color="BC", cmap="viridis")))
    plain = pixels(rotvec.plot(scan))
    for name, good, bad in (("BC", -1, 0), ("MAD", 0, -1)):
        shaded = pixels(rotvec.plot(scan, overlay=name))
        same(shaded[good], plain[good])
        assert shaded[bad].max() < 60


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


def test_few_orientations_are_dots():
    scan = rotvec.Scan([[120, 60, 0]], degrees=True, phases={1: MAGNESIUM})
    dots = rotvec.plot_poles(scan, ["0001"]).axes[0].collections[0].get_offsets()
    close(dots, [np.sqrt(0.5) * np.array([np.sqrt(0.75), 0.5])])
    copper = rotvec.Scan(
        [[90, 35.26439, 45]], degrees=True, phases={1: NICKEL}
    )  # <111> along x, <110> along y
    along_x, along_y = (
        axes.collections[0].get_offsets() for axes in rotvec.plot_inverse_poles(copper, "xy").axes
    )
    close([along_x[0], along_y[0]], [[(np.sqrt(3) - 1) / 2] * 2, [np.sqrt(2) - 1, 0]], 1e-6)


def test_a_fibre_has_its_peak_and_its_own_scale():
    rng = np.random.default_rng(0)
    angles = np.c_[rng.uniform(0, 360, 3000), np.zeros(3000), np.zeros(3000)]
    fibre = rotvec.Scan(angles, degrees=True, phases={1: MAGNESIUM})
    figure = rotvec.plot_inverse_poles(fibre, "zx")
    peak = [path for path in figure.axes[0].collections[0].get_paths() if len(path)][-1].vertices
    assert np.abs(peak).max() < 0.05
    assert "max 4" in figure.axes[0].texts[0].get_text()
    assert len(figure.axes) == 4
    assert len(rotvec.plot_poles(fibre, ["10-10", "11-20"]).axes) == 3


def test_the_users_own_axes():
    figure = Figure()
    left, middle, right = figure.subplots(1, 3)
    assert rotvec.plot(two_grains(), ax=left, title="$\\mine") is figure
    rotvec.plot_poles(two_grains(), ["111"], ax=middle)
    rotvec.plot_inverse_poles(two_grains(), "z", ax=right)
    figure.draw_without_rendering()
    assert (left.get_title(), len(left.images), len(middle.collections)) == ("$\\mine", 1, 1)


@pytest.mark.parametrize("shape", [(400, 4), (4, 400)])
def test_long_names_and_thin_maps_fit(shape):
    x, y = lattice(*shape)
    scan = rotvec.Scan(np.zeros((len(x), 3)), x=x, y=y, phases={1: NICKEL}, sample_frame="edax")
    figure = rotvec.plot(scan, title="A_long_name_" * 9, color=x)
    figure.draw_without_rendering()
    content = figure.get_tightbbox()
    assert min(content.x0, content.y0) > -0.02
    assert (content.max < figure.get_size_inches() + 0.02).all()
