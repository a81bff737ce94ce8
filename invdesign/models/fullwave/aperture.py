"""The slots of one design as weighted points, and the admittance of the wall that they pierce."""

from dataclasses import dataclass

import numpy as np

from invdesign.geometry.arrays import Floats
from invdesign.geometry.design import Population
from invdesign.geometry.slot import ROUND_RATIO
from invdesign.models.fullwave.shapes import Shapes, shapes_of

THINNEST = 1e-9  # stands in for a wall of no thickness, which forbids odd currents


@dataclass(frozen=True, eq=False)
class Apertures:
    """Slots in order of z, the first at z = 0."""

    z: Floats  # [slot]
    length: Floats  # [slot]
    point_x: Floats  # [slot, point], from the guides' centre line
    point_z: Floats  # [slot, point], from the slot's centre
    weights: Floats  # [3, slot, point, function]: q, m_x and m_z
    shapes: Shapes
    wall: float

    @classmethod
    def of(cls, population: Population, member: int) -> "Apertures":
        order = np.argsort(population.z_mm[member], kind="stable")
        z, length = population.z_mm[member, order], population.length_mm[member, order]
        ratio = population.width_mm[member, order] / length
        shapes = shapes_of(ratio)
        angle = np.radians(population.rotation_deg[member, order]) * (ratio < ROUND_RATIO)
        cos, sin = (length * np.cos(angle))[:, None], (length * np.sin(angle))[:, None]
        x, along = shapes.points.swapaxes(0, 1)
        q, m_x, m_z = shapes.weights.swapaxes(0, 1)
        centre = population.offset_mm[member, order, None] - population.main.a_mm / 2
        turned = cos[..., None] * m_x - sin[..., None] * m_z, sin[..., None] * m_x + cos[..., None] * m_z
        return cls(
            z=z - z[0],
            length=length,
            point_x=centre + cos * x - sin * along,
            point_z=sin * x + cos * along,
            weights=np.array([q, *turned]),
            shapes=shapes,
            wall=float(population.wall_mm[member]),
        )

    def singular_admittance(self, k_squared: Floats) -> Floats:
        """[slot, frequency, function, function]: the 1/R part of each slot's field on itself."""
        length = self.length[:, None, None]
        powers = (k_squared[:, None] * length**2) ** np.arange(self.shapes.singular.shape[1]) / length
        return mix_blocks(powers, self.shapes.singular)

    def wall_admittance(self, k_squared: Floats) -> Floats:
        """[slot, 2, frequency, function, function]: for currents even, then odd, about the wall's mid-plane.

        Each mode of the slot adds γ (TE) or −k²/γ (TM), times tanh(γt/2) or coth(γt/2).
        """
        length = self.length[:, None, None, None]
        size_squared = k_squared[:, None, None] * length**2
        gamma_squared = self.shapes.cutoff_squared[:, None] - size_squared  # [slot, frequency, 2, pole]
        half = np.maximum(self.wall / length, THINNEST) / 2
        phase = np.sqrt(abs(gamma_squared)) * half + 1e-150
        tangent = np.tanh(phase)
        np.tan(phase, out=tangent, where=gamma_squared < 0)
        even = half * tangent / phase  # tanh(γt/2)/γ, which is real on both sides of cut-off

        laws = np.stack([gamma_squared * even, 1 / even], axis=1) / length[..., None]
        laws[..., 1, :] *= -size_squared[:, None, :, 0] / gamma_squared[:, None, :, 1]
        count, _, _, *block = self.shapes.residues.shape
        blocks = mix_blocks(
            laws.reshape(count, 2 * len(k_squared), -1), self.shapes.residues.reshape(count, -1, *block)
        )
        return blocks.reshape(count, 2, len(k_squared), *block)


def mix_blocks(weights: Floats, blocks: Floats) -> Floats:
    """Weighted sums of matrices: [..., i, j] and [..., j, function, function] to [..., i, function, function]."""
    mixed = weights @ blocks.reshape(*blocks.shape[:-2], -1)
    return mixed.reshape(*mixed.shape[:-1], *blocks.shape[-2:])
