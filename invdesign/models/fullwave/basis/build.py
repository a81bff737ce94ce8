"""Solves slots of every tabulated W/L and writes shapes.npz. It takes a few minutes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from invdesign.geometry.arrays import Floats
from invdesign.models.fullwave import shapes
from invdesign.models.fullwave.basis.cubature import cubature_points, transfer_matrix
from invdesign.models.fullwave.basis.mesh import Mesh, quarter_mesh
from invdesign.models.fullwave.basis.modes import SlotModes, slot_modes
from invdesign.models.fullwave.basis.potential import QUADRANTS, Parity, mean_kernels, reflect, series_kernels, sign_in
from invdesign.models.fullwave.basis.snapshots import Snapshots, dominant_functions, take_snapshots, wall_operators
from invdesign.models.fullwave.shapes import Shapes

RATIO_COUNT = 7
LAYERS = (8, 12)  # of the two meshes whose results are extrapolated
# Functions with and without charge, by the parity of the charge. The first two are the magnetic dipoles;
# the charge-free functions of the last are the electric one.
FUNCTIONS: dict[Parity, tuple[int, int]] = {(-1, 1): (5, 2), (1, -1): (5, 2), (1, 1): (3, 0), (-1, -1): (2, 3)}
POLES = 13
POLE_RANGE = (6.5, 1e5)  # cut-offs times L; every mode below it is the lowest of its symmetry, and is kept as it is


@dataclass(frozen=True, eq=False)
class SolvedSlot:
    ratio: float
    mesh: Mesh
    kernels: dict[Parity, Floats]
    modes: dict[Parity, SlotModes]
    snapshots: dict[Parity, tuple[Snapshots, Snapshots]]


def solve_slot(ratio: float, layers: int) -> SolvedSlot:
    mesh = quarter_mesh(ratio, 2 * layers, layers)
    kernels = mean_kernels(mesh)
    modes = {parity: slot_modes(mesh, parity) for parity in FUNCTIONS}
    return SolvedSlot(ratio, mesh, kernels, modes, {p: take_snapshots(mesh, modes[p], kernels) for p in FUNCTIONS})


def tabulate(ratios: Sequence[float], layers: tuple[int, int] = LAYERS) -> Shapes:
    """Shapes that share one basis, extrapolated to a mesh of no size: errors fall as the square of the layers."""
    family = [solve_slot(ratio, count) for count in layers for ratio in ratios]
    bases = {
        parity: [
            dominant_functions([slot.snapshots[parity][kind] for slot in family], count)
            for kind, count in enumerate(counts)
        ]
        for parity, counts in FUNCTIONS.items()
    }
    reduced = [
        _reduce(slot, {parity: np.hstack([kind[i] for kind in kinds]) for parity, kinds in bases.items()})
        for i, slot in enumerate(family)
    ]
    stacked = [np.array(arrays).reshape(2, len(ratios), *arrays[0].shape) for arrays in zip(*reduced, strict=True)]
    return Shapes(*(fine + (fine - coarse) / ((layers[1] / layers[0]) ** 2 - 1) for coarse, fine in stacked))


def _reduce(slot: SolvedSlot, basis: dict[Parity, Floats]) -> tuple[Floats, ...]:
    """The arrays of Shapes for one slot."""
    points = cubature_points(slot.ratio)
    places = np.concatenate([reflect(slot.mesh.centres, quadrant) for quadrant in QUADRANTS])
    sources = np.concatenate([_unfold(slot.modes[parity], basis[parity]) for parity in basis], axis=-1)
    weights = transfer_matrix(slot.ratio, points, places) @ sources

    operators = [wall_operators(slot.modes[parity], slot.kernels, basis[parity]) for parity in basis]
    missed = np.array([[block_diag(*(o[kind, term] for o in operators)) for term in range(3)] for kind in range(2)])
    # The points skip 1/R altogether, but do see the later terms.
    q, m_x, m_z = (w.T @ series_kernels(abs(points[:, None] - points)) @ w for w in weights)
    missed[:, 1:] -= [q, m_x + m_z]
    singular = np.pad(missed[0], ((0, 1), (0, 0), (0, 0))) - np.pad(missed[1], ((1, 0), (0, 0), (0, 0)))

    cutoffs, residues = zip(*(_poles(slot, basis, is_te) for is_te in (True, False)), strict=True)
    return np.array([points.real, points.imag]), weights, singular, np.array(cutoffs), np.array(residues)


def _unfold(modes: SlotModes, amplitudes: Floats) -> Floats:
    """[3, triangle of the whole slot, function]."""
    quarter = zip(modes.sources @ amplitudes, modes.source_parities, strict=True)
    return np.array([np.vstack([sign_in(q, parity) * source for q in QUADRANTS]) for source, parity in quarter])


def _poles(slot: SolvedSlot, basis: dict[Parity, Floats], is_te: bool) -> tuple[Floats, Floats]:
    """The sum over a thousand modes as a sum over a few.

    A mode's admittance, over its limit for a thick wall, is smooth in the fourth root of 1/cut-off. Interpolating
    it in that variable hands each mode's residue to a few fixed cut-offs.
    """
    top, bottom = np.array(POLE_RANGE) ** -0.25
    nodes = (bottom + (top - bottom) * (1 + np.polynomial.chebyshev.chebpts1(POLES)) / 2) ** -4
    lowest, kept, shared = [], [], []
    for parity, amplitudes in basis.items():
        modes = slot.modes[parity]
        kind = slice(modes.te_count) if is_te else slice(modes.te_count, None)
        cutoff, own = np.sqrt(modes.cutoff_squared[kind]), amplitudes[kind]
        position = 2 * (np.maximum(cutoff[1:] ** -0.25, bottom) - bottom) / (top - bottom) - 1
        shares = shapes.chebyshev_weights(position, POLES) * (cutoff[1:, None] / nodes) ** (1 if is_te else -1)
        shared.append(np.einsum("mp,mi,mj->pij", shares, own[1:], own[1:]))
        lowest.append(cutoff[0])
        kept.append(np.outer(own[0], own[0]))
    alone = [block_diag(*(block * (block is chosen) for block in kept)) for chosen in kept]
    together = [block_diag(*blocks) for blocks in zip(*shared, strict=True)]
    return np.r_[lowest, nodes] ** 2, np.array(alone + together)


def main() -> None:
    *crosses, hole = shapes.ratio_nodes(RATIO_COUNT)
    parts = tabulate(crosses), tabulate([hole])
    arrays = {f.name: np.concatenate([getattr(part, f.name) for part in parts], dtype="f4") for f in fields(Shapes)}
    np.savez_compressed(Path(shapes.__file__).with_name(shapes.TABLE_NAME), allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
