"""Draw the trace of each twin's {111} plane on its boundary, in the map as read and as aligned."""

import numpy as np
from matplotlib.figure import Figure

import rotvec

LEAST_SIDES = 11
STROKES = {"angles": "xy", "pivot": "middle", "scale": 9, "headaxislength": 0, "headlength": 0}


def middles_of_twin_boundaries(scan):
    """A pair of rows for each long twin boundary, one on either side of its middle."""
    grains = scan.grains(5, degrees=True)
    sides = grains.boundaries[grains.twins]
    labels = grains.labels[sides]
    boundaries = [sides[(labels == pair).all(axis=1)] for pair in np.unique(labels, axis=0)]
    return np.array([each[len(each) // 2] for each in boundaries if len(each) >= LEAST_SIDES])


def shared_normals(scan, pairs):
    """The normal of the {111} plane that both points of each pair have."""
    first, second = (scan[rows].poles("111") for rows in pairs.T)
    cosines = first @ second.transpose(0, 2, 1)
    shared = cosines.max(axis=2).argmax(axis=1)
    return first[np.arange(len(first)), shared]


measured = rotvec.read("map.ang")
pairs = middles_of_twin_boundaries(measured)
places = measured[pairs[:, 0]]
scans = {"As read": measured, "Aligned": measured.aligned()}
figure = Figure(figsize=(12, 4), layout="constrained")
for axes, (title, scan) in zip(figure.subplots(1, 2), scans.items()):
    normals = shared_normals(scan, pairs)
    rotvec.plot(scan, ax=axes, title=title)
    axes.quiver(places.x, places.y, -normals[:, 1], normals[:, 0], **STROKES)
figure.savefig("traces.png", dpi=90)
