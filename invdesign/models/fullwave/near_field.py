"""What a guide adds, beyond its lowest modes, between close slots and between a slot and itself."""

from dataclasses import dataclass

import numpy as np

from invdesign.geometry.arrays import Floats, Integers
from invdesign.geometry.clearance import pairs_within
from invdesign.geometry.guide import Guide
from invdesign.models.fullwave.aperture import Apertures
from invdesign.models.fullwave.green import GreenTable, green_table
from invdesign.models.fullwave.guide_modes import ModalFactors, modal_factors, mode_set

# The gap between two slots, in decay lengths of the omitted modes, over which their near field is faded out.
# Fading, unlike a cut, keeps the response smooth in every dimension.
FADE = (2.8, 3.9)
PAIRS_AT_ONCE = 6  # keeps the arrays of point pairs in the processor's cache


@dataclass(frozen=True, eq=False)
class NearField:
    """Admittances at the table's frequency nodes, between which they are polynomials in k²."""

    table: GreenTable
    own: Floats  # [slot, node, function, function]
    mutual: Floats  # [pair, node, function of the earlier slot, function of the later]


def neighbours(guides: list[Guide], z: Floats, length: Floats) -> tuple[Integers, Integers, Floats]:
    """The earlier and the later slot of each close pair, and the weight of its near field."""
    decay = min(mode_set(guide).slowest_omitted for guide in guides)
    earlier, later = pairs_within(z, length.max() + FADE[1] / decay)
    gap = z[later] - z[earlier] - (length[later] + length[earlier]) / 2
    closeness = np.minimum((FADE[1] - gap * decay) / (FADE[1] - FADE[0]), 1)
    close = closeness > 0
    return earlier[close], later[close], np.sin(np.pi / 2 * closeness[close]) ** 2


def near_field(guide: Guide, slots: Apertures, earlier: Integers, later: Integers, weight: Floats) -> NearField:
    table = green_table(round(guide.b_mm / guide.a_mm, 12))
    k_squared = table.k_squared / guide.a_mm**2
    each = np.arange(len(slots.z))
    tests, sources = np.concatenate([each, earlier]), np.concatenate([each, later])
    batches = (slice(start, start + PAIRS_AT_ONCE) for start in range(0, len(tests), PAIRS_AT_ONCE))
    whole = np.concatenate([_whole_field(guide, table, slots, tests[batch], sources[batch]) for batch in batches])

    modal = modal_factors(guide, slots, k_squared)
    own = whole[: len(each)] + slots.singular_admittance(k_squared) - own_modal_part(guide, modal)
    decay = np.exp(-(slots.z[later] - slots.z[earlier])[:, None, None, None] * modal.gamma[..., None])
    mutual = whole[len(each) :] - (modal.leaving[earlier] * decay).swapaxes(-1, -2) @ modal.arriving[later]
    return NearField(table, own, weight[:, None, None, None] * mutual)


def own_modal_part(guide: Guide, modal: ModalFactors) -> Floats:
    """The part of each slot's field on itself that grows without bound as the next modes near their cut-off."""
    close = slice(2, 2 + mode_set(guide).close)
    factors = [modal.arriving[:, :, close], modal.leaving[:, :, close]]
    return np.concatenate(factors, axis=2).swapaxes(2, 3) @ (np.concatenate(factors[::-1], axis=2) / 2)


def _whole_field(guide: Guide, table: GreenTable, slots: Apertures, tests: Integers, sources: Integers) -> Floats:
    """∬ [G₊ q q′ − k² (G₊ m_z m_z′ + G₋ m_x m_x′)], with G± = g(x − x′) ± g(x + x′), by cubature."""
    x, z = slots.point_x / guide.a_mm, (slots.point_z + slots.z[:, None]) / guide.a_mm
    count, points = len(tests), x.shape[1]
    u, along = np.empty((2, 2, count, points, points))
    u[0] = abs(x[sources, :, None] - x[tests, None])
    u[1] = 1 - abs(x[sources, :, None] + x[tests, None])  # to the image in the nearer side wall
    along[:] = abs(z[sources, :, None] - z[tests, None])
    with_pole = np.array([tests != sources, np.ones(count)])[..., None, None]
    direct, image = table.look_up(abs(u), along, with_pole).reshape(2, count, points, -1)

    plus, minus = (direct + image).swapaxes(1, 2), (direct - image).swapaxes(1, 2)
    q, m_x, m_z = (
        tested.swapaxes(1, 2) @ (kernel @ source).reshape(count, points, -1)
        for kernel, tested, source in zip(
            (plus, minus, plus), slots.weights[:, tests], slots.weights[:, sources], strict=True
        )
    )
    shape = count, q.shape[1], len(table.k_squared), q.shape[1]
    blocks = q.reshape(shape) - table.k_squared[:, None] / guide.a_mm**2 * (m_x + m_z).reshape(shape)
    return blocks.swapaxes(1, 2) / guide.a_mm
