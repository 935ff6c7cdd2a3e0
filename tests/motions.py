"""Synthetic motions whose rates are known in closed form. Quaternions are (w, x, y, z), for P = -1."""

import numpy as np

TILT = 0.8


def spinning(angles, axis=(0, 0, 1)):
    """Quaternions without jumps, about a fixed unit axis."""
    half = np.asarray(angles, float)[..., None] / 2
    return np.concatenate([np.cos(half), np.sin(half) * axis], axis=-1)


def top(t):
    """The active rotation Rz(2t) Rx(TILT) Rz(5t)."""
    c, s = np.cos(TILT / 2), np.sin(TILT / 2)
    return np.stack([c * np.cos(3.5 * t), s * np.cos(1.5 * t), -s * np.sin(1.5 * t), c * np.sin(3.5 * t)], -1)


def rates_of_top(t, frame):
    """Euler's kinematic equations."""
    c, s = np.cos(TILT), np.sin(TILT)
    if frame == "body":
        return np.stack([2 * s * np.sin(5 * t), 2 * s * np.cos(5 * t), 2 * c + 5 + 0 * t], -1)
    return np.stack([5 * s * np.sin(2 * t), -5 * s * np.cos(2 * t), 5 * c + 2 + 0 * t], -1)


def uneven(count, seed=0):
    """Times from 0 to 2."""
    times = np.cumsum(np.random.default_rng(seed).uniform(0.5, 1.5, count))
    return 2 * (times - times[0]) / (times[-1] - times[0])


def northern(q):
    return np.where(q[..., :1] < 0, -q, q)
