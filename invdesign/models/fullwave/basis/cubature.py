"""A few weighted points that stand in for a slot's currents wherever the Green's function is smooth."""

import numpy as np
from scipy import linalg

from invdesign.geometry.arrays import Complexes, Floats

EXACT_DEGREE = 2  # net charge, dipoles and the loop moment, on which small slots depend, are kept exactly
FAR_WEIGHT = 30.0  # the guide's waves and images matter in every design; a close neighbour only in some
RIDGE = 0.05  # keeps the weights small, and so smooth in W/L, where points lie close together
GAPS = (0.03, 0.1, 0.3)  # between the rim and a neighbour's sources, in slot lengths
HEIGHTS = (0.4, 0.8)  # of the images in the opposite broad wall of a low guide


def cubature_points(ratio: float) -> Complexes:
    """Points with the slot's own symmetry, near the rim and the tips, where its currents are strong."""
    radius = ratio / 2
    if ratio >= 1:
        off_axes = [0.47 * 1j**0.25]
        on_axes = [0.18 * 1j**0.5, 0.33, 0.36 * 1j**0.5, 0.47, 0.47 * 1j**0.5]
    else:
        on_axes = [0.75 * radius * (1 + 1j), 0.2 + 0.2 * radius, 0.485 - 0.05 * radius]
        off_axes = [0.27 + 0.1 * radius + 0.8j * radius, 0.44 - 0.15 * radius + 0.68j * radius]
    arm = np.r_[on_axes, off_axes, np.conj(off_axes)]
    return np.r_[0, np.outer(1j ** np.arange(4), arm).ravel()]


def transfer_matrix(ratio: float, points: Complexes, places: Complexes) -> Floats:
    """[point, place]: the sources at the points that look, from outside, most like a unit source at each place."""
    exact, fitted = _polynomials(points), _potentials(ratio, points)
    particular = linalg.pinv(exact) @ _polynomials(places)
    spare = linalg.null_space(exact)
    system = np.vstack([fitted @ spare, RIDGE * np.eye(spare.shape[1])])
    return particular + spare @ linalg.pinv(system)[:, : len(fitted)] @ (
        _potentials(ratio, places) - fitted @ particular
    )


def _polynomials(at: Complexes) -> Floats:
    return np.array([at.real**i * at.imag**j for i in range(EXACT_DEGREE + 1) for j in range(EXACT_DEGREE + 1 - i)])


def _potentials(ratio: float, at: Complexes) -> Floats:
    """[field, place]: the fields that a slot is tested with."""
    turns = np.exp(2j * np.pi * np.arange(32) / 32)
    phases = (np.outer([1.5, 3, 4.5], turns[:16]).reshape(-1, 1).conj() * at).real
    beside = np.concatenate([_around(ratio, gap) for gap in GAPS])
    beside_weights = np.repeat(np.sqrt(GAPS), len(beside) // len(GAPS))[:, None]
    under = np.r_[0, np.outer([0.2, 0.4], turns[::2]).ravel()]
    above = [1 / np.hypot(abs(under[:, None] - at), height) for height in HEIGHTS]
    waves = FAR_WEIGHT * np.vstack([np.cos(phases), np.sin(phases)])
    return np.vstack([waves, beside_weights / abs(beside[:, None] - at), *above])


def _around(ratio: float, gap: float) -> Complexes:
    """Points at a distance from the rim: round each tip, and in each bay between two arms."""
    radius = ratio / 2
    tip = 0.5 - radius + (radius + gap) * np.exp(1j * np.linspace(-1, 1, 9) * (np.pi / 4 if ratio >= 1 else 1))
    bay = np.sqrt(1j) * (0.5 + gap if ratio >= 1 else max(0.3, 1.5 * radius) + 0.1 + gap)
    return np.outer(1j ** np.arange(4), np.r_[tip, bay]).ravel()
