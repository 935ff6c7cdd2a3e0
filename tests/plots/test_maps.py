"""Pictures of maps."""

import numpy as np
import pytest
from samples import EULERS
from support import same

import rotvec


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
