"""The lowest modes of a guide, through which slots couple at any distance.

Between a later slot i and an earlier one j they add `arriving[i] · diag(decay from j to i) · leaving[j]ᵀ`.
Each column is a state: two for the standing waves of TE10, then one for each evanescent TE or TM mode.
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
    arriving: Floats  # [slot, frequency, function, state]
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
    x = slots.point_x + guide.a_mm / 2
    currents = np.concatenate(slots.weights[1:], axis=1).swapaxes(1, 2)  # [slot, function, m_x points + m_z points]
    count, functions, _ = currents.shape
    frequencies, states = len(k_squared), 2 + len(modes.across)
    # The magnetic field of every state at every point: [slot, H_x or H_z, point, direction, frequency, state].
    fields = np.empty((count, 2, x.shape[1], 2, frequencies, states))

    kappa = np.pi / guide.a_mm
    beta = np.sqrt(k_squared - kappa**2)
    phase = (slots.point_z + slots.z[:, None])[..., None] * beta
    cos, sin = np.cos(phase) / np.sqrt(beta * area), np.sin(phase) / np.sqrt(beta * area)
    h_x, h_z = np.sin(kappa * x)[..., None] * beta, kappa * np.cos(kappa * x)[..., None]
    # The real part of the travelling wave is sin β(z − z′) = sin βz cos βz′ − cos βz sin βz′.
    fields[:, 0, :, 1, :, 0], fields[:, 1, :, 1, :, 0] = h_x * sin, h_z * cos
    fields[:, 0, :, 1, :, 1], fields[:, 1, :, 1, :, 1] = -h_x * cos, h_z * sin
    fields[:, :, :, 0, :, 0], fields[:, :, :, 0, :, 1] = fields[:, :, :, 1, :, 1], -fields[:, :, :, 1, :, 0]

    cutoff = np.hypot(modes.across, modes.upward)
    gamma = np.sqrt(cutoff**2 - k_squared[:, None])
    strength = np.sqrt((2 - (modes.across == 0)) * (2 - (modes.upward == 0)) / (2 * area * gamma))
    tm_x, te_x = np.sqrt(k_squared)[:, None] * modes.upward, gamma * modes.across
    h_x = np.sin(x[..., None] * modes.across)[:, :, None] * (strength / cutoff * np.where(modes.is_tm, tm_x, te_x))
    h_z = np.cos(x[..., None] * modes.across)[:, :, None] * (strength * cutoff * (1 - modes.is_tm))
    growth = np.exp(slots.point_z[..., None, None] * gamma)
    fields[:, 0, :, 0, :, 2:], fields[:, 1, :, 0, :, 2:] = h_x / growth, h_z / growth
    fields[:, 0, :, 1, :, 2:], fields[:, 1, :, 1, :, 2:] = h_x * growth * (1 - 2 * modes.is_tm), -h_z * growth

    tested = currents @ fields.reshape(count, currents.shape[2], -1)
    arriving, leaving = np.ascontiguousarray(tested.reshape(count, functions, 2, frequencies, states).transpose(2, 0, 3, 1, 4))
    return ModalFactors(arriving, leaving, np.hstack([np.zeros((frequencies, 2)), gamma]))
