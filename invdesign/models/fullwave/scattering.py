"""From admittances to S-parameters: S = S_closed + j Pᵀ B⁻¹ P.

B is real but for the power that TE10 carries off. So the real system is solved for a reactance matrix K between
the standing waves of the two guides, and S follows from K: reciprocal and lossless by construction.
"""

import numpy as np

from invdesign.geometry.arrays import Complexes, Floats, Integers
from invdesign.geometry.design import Population
from invdesign.geometry.guide import Guide, wavenumber
from invdesign.models.fullwave.aperture import Apertures, mix_blocks
from invdesign.models.fullwave.elimination import eliminate
from invdesign.models.fullwave.guide_modes import modal_factors
from invdesign.models.fullwave.near_field import NearField, near_field, neighbours, own_modal_part

FREQUENCIES_AT_ONCE = 32  # bounds the memory, and keeps the front in the processor's cache

# glibc returns freed memory to the system beyond twice the largest block it has seen, and faulting it in again
# costs a third of each call. A block that is freed untouched raises that mark, and costs nothing elsewhere.
np.empty(30_000_000, np.uint8)


def scatter(population: Population, frequency_ghz: Floats) -> Complexes:
    guides = list(dict.fromkeys((population.main, population.coupled)))
    k_squared = wavenumber(frequency_ghz) ** 2
    batches = np.array_split(k_squared, -(-len(k_squared) // FREQUENCIES_AT_ONCE))
    reactance = np.empty((len(population), len(k_squared), 4, 4))
    for member in range(len(population)):
        slots = Apertures.of(population, member)
        earlier, later, weight = neighbours(guides, slots.z, slots.length)
        near = {guide: near_field(guide, slots, earlier, later, weight) for guide in guides}
        reactance[member] = np.concatenate([_reactance(near, slots, (earlier, later), batch) for batch in batches])
    return _travelling_waves(population, frequency_ghz, reactance)


def _reactance(
    near: dict[Guide, NearField], slots: Apertures, pairs: tuple[Integers, Integers], k_squared: Floats
) -> Floats:
    """[frequency, 4, 4], between the cosine and sine waves of the main guide and those of the coupled one."""
    wall = slots.wall_admittance(k_squared)
    steps = np.diff(slots.z, prepend=0)[:, None, None]
    modal = [modal_factors(guide, slots, k_squared) for guide in near]
    weights = [field.table.interpolation(k_squared * guide.a_mm**2) for guide, field in near.items()]
    own = [
        mix_blocks(weight, field.own) + own_modal_part(guide, factors)
        for (guide, field), weight, factors in zip(near.items(), weights, modal, strict=True)
    ]
    decay = np.exp(-steps * np.hstack([factors.gamma for factors in modal]))

    def mutual(pair: int) -> list[Floats]:
        return [mix_blocks(weight, field.mutual[pair]) for weight, field in zip(weights, near.values(), strict=True)]

    if len(near) == 1:  # equal guides: even and odd currents are two systems of half the size
        wall += own[0][:, None]
        states = eliminate(wall, lambda pair: mutual(pair)[0], pairs, modal[0].arriving, modal[0].leaving, decay)
        even, odd = states[..., :2, :2]
        return np.block([[odd + even, odd - even], [odd - even, odd + even]]) / 2

    blocks = _even_and_odd(*own)
    size = wall.shape[-1]
    blocks[..., :size, :size] += wall[:, 0]
    blocks[..., size:, size:] += wall[:, 1]
    arriving = _on_both_faces(*(factors.arriving for factors in modal))
    leaving = _on_both_faces(*(factors.leaving for factors in modal))
    states = eliminate(blocks, lambda pair: _even_and_odd(*mutual(pair)), pairs, arriving, leaving, decay)
    te10 = np.r_[0:2, modal[0].gamma.shape[1] + np.arange(2)]
    return states[:, te10[:, None], te10]


def _even_and_odd(main: Floats, coupled: Floats) -> Floats:
    """The main guide sees the even current plus the odd one; the coupled guide sees their difference."""
    total, difference = (main + coupled) / 2, (main - coupled) / 2
    return np.block([[total, difference], [difference, total]])


def _on_both_faces(main: Floats, coupled: Floats) -> Floats:
    return np.block([[main, main], [-coupled, coupled]]) / np.sqrt(2)


def _travelling_waves(population: Population, frequency_ghz: Floats, reactance: Floats) -> Complexes:
    span = np.ptp(population.z_mm, axis=1)[:, None]
    closed, ports = np.zeros((2, *reactance.shape), complex)
    for first, guide in ((0, population.main), (2, population.coupled)):
        through, second = np.exp(-1j * span * guide.beta(frequency_ghz)), first + 1
        closed[..., first, second] = closed[..., second, first] = through
        ports[..., first, first], ports[..., first, second] = 1j, 1j * through
        ports[..., second, first], ports[..., second, second] = 1, -through
    loaded = np.linalg.solve(np.eye(4) + 1j * reactance, reactance + 0j)
    return closed + 1j * ports.swapaxes(-1, -2) @ loaded @ ports
