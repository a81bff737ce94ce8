"""Triangles on one quarter of a slot of unit length. Points are complex numbers x + jz."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from invdesign.geometry.arrays import Complexes, Floats, Integers


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Complexes
    triangles: Integers  # [triangle, 3], anticlockwise

    @cached_property
    def corners(self) -> Complexes:
        return self.nodes[self.triangles]

    @cached_property
    def centres(self) -> Complexes:
        return self.corners.mean(axis=1)

    @cached_property
    def areas(self) -> Floats:
        a, b, c = self.corners.T
        return ((b - a).conj() * (c - a)).imag / 2


def quarter_mesh(ratio: float, along: int, deep: int) -> Mesh:
    """The quadrant x, z ≥ 0, with the same topology for every W/L; a ratio of 1 is a round hole.

    Each half of it is a grid of `along` × `deep` cells between the arm's centre line and the rim. Layers thin
    as a cube towards the rim, where the field of a knife edge is singular.
    """
    rim = _round_rim(along) if ratio >= 1 else _cross_rim(ratio / 2, along)
    spine = np.linspace(0, 0.2, along + 1) if ratio >= 1 else _spine(rim, ratio / 2)
    depth = 1 - np.linspace(1, 0, deep + 1) ** 3
    octant = spine[:, None] + depth * (rim - spine)[:, None]

    index = np.arange(octant.size).reshape(octant.shape)
    lower = np.stack([index[:-1, :-1], index[1:, :-1], index[:-1, 1:]], axis=-1).reshape(-1, 3)
    upper = np.stack([index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 3)
    triangles = np.vstack([lower, upper])
    # The mirror image in the diagonal shares the first line of nodes.
    mirrored = np.r_[index[0], octant.size + np.arange(index[1:].size)]
    nodes = np.r_[octant.ravel(), 1j * octant[1:].ravel().conj()]
    return Mesh(nodes, np.vstack([triangles, mirrored[triangles][:, ::-1]]))


def _spine(rim: Complexes, radius: float) -> Floats:
    """Points on the centre line, from the slot's centre to that of the round end, spaced like the rim's."""
    distance = np.r_[0, np.cumsum(abs(np.diff(rim)))]
    return (0.5 - radius) * distance / distance[-1]


def _cross_rim(radius: float, count: int) -> Complexes:
    """From the inner corner to the tip, closest at the corner, whose field is singular, and round the end."""
    straight = 0.5 - 2 * radius
    total = straight + radius * np.pi / 2
    fine = total * np.linspace(0, 1, 4001) ** 3
    middle = (fine[1:] + fine[:-1]) / 2
    density = (radius / middle) ** 0.62 + 0.1 + 1.2 * np.exp(-(((total - middle) / (2 * radius)) ** 2))
    share = np.r_[0, np.cumsum(density * np.diff(fine))]
    distance = np.interp(np.linspace(0, share[-1], count + 1), share, fine)
    turned = np.maximum(distance - straight, 0) / radius
    on_arc = _equal_area(np.gradient(turned)) * radius * 1j * np.exp(-1j * turned)
    return radius + np.minimum(distance, straight) + on_arc


def _round_rim(count: int) -> Complexes:
    angle = np.linspace(np.pi / 4, 0, count + 1)
    return 0.5 * _equal_area(np.gradient(angle)) * np.exp(1j * angle)


def _equal_area(step: Floats) -> Floats:
    """The radius at which a polygon with these angular steps has the area of the unit circle."""
    return 1 + step**2 / 12
