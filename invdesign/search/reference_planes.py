"""Moves imported waves to our reference planes, as far as the data itself shows where its own were."""

import numpy as np

from invdesign.geometry.arrays import Complexes, Floats
from invdesign.search.results import Round

SAME_PHASE_RAD = 0.25
LEAST_LIKENESS = 0.9  # of two curves, as a cosine: a fitted phase is then good to about 25°
FEWEST_FREQUENCIES = 7  # a line's length and phase can be made to fit fewer by chance
STEPS_PER_TURN = 64


def at_our_planes(imported: Round, expected: Complexes, wanted: int, port: int) -> Complexes | None:
    """The imported wave at a weak port with the phase that it has at our planes; None if that cannot be told.

    The through and the wanted wave show whether the planes are ours. If not, they cannot place the isolated port's
    or the input's own: sliding the coupler along its guides changes neither. Only the weak wave's likeness to the
    model's, `expected`, can do that.
    """
    design, waves = imported.design, imported.waves
    overlap = waves * expected.conj()
    if all(_mean_turn(overlap[:, strong]) < SAME_PHASE_RAD for strong in (1, wanted)):
        return waves[:, port]
    if len(waves) < FEWEST_FREQUENCIES:
        return None
    far_guide = design.coupled if port > 1 else design.main
    beta = (design.main.beta(imported.frequency_ghz) + far_guide.beta(imported.frequency_ghz)) / 2
    line, likeness = _best_line(beta, overlap[:, port])
    is_alike = likeness > LEAST_LIKENESS * np.linalg.norm(waves[:, port]) * np.linalg.norm(expected[:, port])
    return waves[:, port] * line if is_alike else None


def _mean_turn(overlap: Complexes) -> float:
    return float(np.average(abs(np.angle(overlap)), weights=abs(overlap) + np.finfo(float).tiny))


def _best_line(beta: Floats, overlap: Complexes) -> tuple[Complexes, float]:
    """The factor that undoes the length of guide, and the constant phase, that best explain an overlap's turning."""
    turns = len(beta) / 2  # over the sweep; more cannot be told apart from fewer
    lengths = 2 * np.pi / np.ptp(beta) * np.arange(-turns, turns, 1 / STEPS_PER_TURN)
    sums = np.array([np.exp(1j * length * beta) @ overlap for length in lengths])
    best = abs(sums).argmax()
    return np.exp(1j * (lengths[best] * beta - np.angle(sums[best]))), float(abs(sums[best]))
