"""The lowest modes of a guide, through which slots couple at any distance.

Between a later slot i and an earlier one j they add `arriving[i]ᵀ · diag(decay from j to i) · leaving[j]`.
Each row is a state: two for the standing waves of TE10, then one for each evanescent TE or TM mode.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from invdesign.geometry.arrays import Floats, Integers
from invdesign.geometry.guide import Guide
from invdesign.models.fullwave.aperture import Apertures

HIGHEST_CUTOFF = 3.5  # in units of π/a; higher modes reach only near neighbours, which see the whole field
CLOSE_CUTOFF = 2.7  # modes below this vary too quickly with frequency to interpolate, even within one slot


@dataclass(frozen=True, eq=False)
class ModeSet:
    """Evanescent states, in order of cut-off."""

    across: Floats  # mπ/a
    upward: Floats  # nπ/b
    is_tm: Integers
    close: int  # how many lie below CLOSE_CUTOFF
    slowest_omitted: float  # the least decay per mm, anywhere in the band, of a mode that is left out


@dataclass(frozen=True, eq=False)
class ModalFactors:
    arriving: Floats  # [slot, frequency, state, function]
    leaving: Floats
    gamma: Floats  # [frequency, state]: decay per mm


@lru_cache(maxsize=8)
def mode_set(guide: Guide) -> ModeSet:
    unit = np.pi / guide.a_mm
    orders = [(m, n * guide.a_mm / guide.b_mm) for m in range(5) for n in range(5) if (m, n) not in ((0, 0), (1, 0))]
    states = sorted((np.hypot(m, n), m, n, tm) for m, n in orders for tm in range(1 + (m * n > 0)))
    cutoff, across, upward, is_tm = np.array([state for state in states if state[0] < HIGHEST_CUTOFF]).T
    slowest = unit * np.sqrt(states[len(cutoff)][0] ** 2 - 4)
    return ModeSet(unit * across, unit * upward, is_tm.astype(int), int(np.sum(cutoff < CLOSE_CUTOFF)), slowest)


def modal_factors(guide: Guide, slots: Apertures, k_squared: Floats) -> ModalFactors:
    modes, area = mode_set(guide), guide.a_mm * guide.b_mm
    count, _, functions = slots.weights[0].shape
    across = np.r_[np.pi / guide.a_mm, modes.across]
    phase = (across[:, None] * (slots.point_x + guide.a_mm / 2)[:, None])[..., None]
    # The currents times each mode's pattern across the guide: [slot, mode, point, function].
    m_x, m_z = np.sin(phase) * slots.weights[1][:, None], np.cos(phase) * slots.weights[2][:, None]
    arriving, leaving = np.empty((2, count, len(k_squared), 1 + len(across), functions))

    beta = np.sqrt(k_squared - across[0] ** 2)[:, None]
    angle = beta * (slots.point_z + slots.z[:, None])[:, None]
    cos, sin = np.cos(angle) / np.sqrt(beta * area), np.sin(angle) / np.sqrt(beta * area)
    leaving[:, :, 0] = across[0] * cos @ m_z[:, 0] + beta * sin @ m_x[:, 0]
    leaving[:, :, 1] = across[0] * sin @ m_z[:, 0] - beta * cos @ m_x[:, 0]
    # The real part of the travelling wave is sin β(z − z′) = sin βz cos βz′ − cos βz sin βz′.
    arriving[:, :, 0], arriving[:, :, 1] = leaving[:, :, 1], -leaving[:, :, 0]

    cutoff, upward, is_tm = np.hypot(modes.across, modes.upward)[:, None], modes.upward[:, None], modes.is_tm[:, None]
    gamma = np.sqrt(cutoff**2 - k_squared)  # [mode, frequency]
    strength = np.sqrt((2 - (across[1:, None] == 0)) * (2 - (upward == 0)) / (2 * area * gamma))
    h_x = (strength / cutoff * np.where(is_tm, np.sqrt(k_squared) * upward, gamma * across[1:, None]))[..., None]
    h_z = (strength * cutoff * (1 - is_tm))[..., None]
    growth = np.exp(gamma[..., None] * slots.point_z[:, None, None])
    fading = 1 / growth
    arriving[:, :, 2:] = (h_x * (fading @ m_x[:, 1:]) + h_z * (fading @ m_z[:, 1:])).swapaxes(1, 2)
    h_x *= (1 - 2 * is_tm)[..., None]
    leaving[:, :, 2:] = (h_x * (growth @ m_x[:, 1:]) - h_z * (growth @ m_z[:, 1:])).swapaxes(1, 2)
    return ModalFactors(arriving, leaving, np.hstack([np.zeros((len(k_squared), 2)), gamma.T]))
