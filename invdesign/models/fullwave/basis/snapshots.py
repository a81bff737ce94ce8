"""Solutions for one slot in a plain wall, and the few functions that span them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import linalg

from invdesign.geometry.arrays import Floats
from invdesign.models.fullwave.basis.mesh import Mesh
from invdesign.models.fullwave.basis.modes import SlotModes
from invdesign.models.fullwave.basis.potential import Parity

SIZES = (0.8, 2.1)  # kL: a small slot, and one as near resonance as stays below it for every W/L
# Wall thickness in slot lengths, and whether the current is odd about the wall's mid-plane.
WALLS = ((0.0005, False), (0.01, False), (0.08, False), (0.02, True), (0.1, True), (1.0, True))
FIELD_DEGREE = 4
FIELD_DECAY = 0.55  # the weight of each further degree of the driving field, as beside a close neighbour
MODE_WEIGHT = 0.5  # of the lowest slot mode as a drive: it is all that crosses a thick wall


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Currents of one symmetry, with or without charge, as amplitudes of the slot's modes."""

    amplitudes: Floats  # [mode, snapshot]
    gram: Floats  # their products in energy


def wall_operators(modes: SlotModes, kernels: dict[Parity, Floats], amplitudes: Floats | None = None) -> Floats:
    """∬ kernel q q′ and ∬ kernel m·m′ over the whole slot: [2, term, function, function]."""
    sources = modes.sources if amplitudes is None else modes.sources @ amplitudes
    q, m_x, m_z = (4 * s.T @ kernels[parity] @ s for s, parity in zip(sources, modes.source_parities, strict=True))
    return np.array([q, m_x + m_z])


def take_snapshots(mesh: Mesh, modes: SlotModes, kernels: dict[Parity, Floats]) -> tuple[Snapshots, Snapshots]:
    """The part of each solution that carries charge, and the part that is exactly free of it."""
    scalar, vector = wall_operators(modes, {parity: terms[:1] for parity, terms in kernels.items()})[:, 0]
    te, tm = slice(modes.te_count), slice(modes.te_count, None)
    drives = _drives(mesh, modes)
    # Splitting off the charge-free part orthogonally in energy decouples the two sets at low frequency.
    loops = linalg.solve(vector[tm, tm], vector[tm, te])
    charged, charge_free = [], []
    for size, (wall, odd) in product(SIZES, WALLS):
        gamma = np.sqrt(modes.cutoff_squared - size**2)
        slot = np.r_[gamma[te], -(size**2) / gamma[tm]] * np.tanh(gamma * wall / 2) ** (-1 if odd else 1)
        found = linalg.lu_solve(linalg.lu_factor(scalar - size**2 * vector + np.diag(slot)), drives)
        charged.append(np.vstack([found[te], -loops @ found[te]]))
        charge_free.append(np.vstack([0 * found[te], found[tm] + loops @ found[te]]))

    cutoff = np.sqrt(modes.cutoff_squared)
    cutoff_te = cutoff * (np.arange(len(cutoff)) < modes.te_count)
    return _weigh_alike(charged, scalar + np.diag(cutoff_te)), _weigh_alike(charge_free, vector + np.diag(1 / cutoff))


def _weigh_alike(cases: list[Floats], energy: Floats) -> Snapshots:
    amplitudes = np.hstack([case / np.sqrt(np.sum(case * (energy @ case))) for case in cases])
    return Snapshots(amplitudes, amplitudes.T @ energy @ amplitudes)


def _drives(mesh: Mesh, modes: SlotModes) -> Floats:
    """Polynomial magnetic fields of the modes' symmetry, and the lowest TE and TM mode, tested with every mode."""
    x, z = 2 * mesh.centres.real, 2 * mesh.centres.imag
    fields = [
        FIELD_DECAY ** (i + j) * 4 * (x**i * z**j) @ current
        for current, parity in zip(modes.sources[1:], modes.source_parities[1:], strict=True)
        for i, j in product(range(FIELD_DEGREE + 1), repeat=2)
        if i + j <= FIELD_DEGREE and ((-1) ** i, (-1) ** j) == parity
    ]
    # A field's own share of a mode sets that mode's sign and weight, the same way for every W/L.
    for lowest in (0, modes.te_count):
        share = np.array(fields)[:, lowest]
        drive = np.zeros(len(modes.cutoff_squared))
        drive[lowest] = MODE_WEIGHT * np.linalg.norm(share) * np.sign(share @ np.linspace(1, 0.5, len(share)))
        fields.append(drive)
    return np.array(fields).T


def dominant_functions(family: Sequence[Snapshots], count: int) -> list[Floats]:
    """For each W/L, `count` orthonormal functions [mode, function].

    One mixture of snapshots serves the whole family, so the functions change smoothly from ratio to ratio.
    """
    pooled = np.sum([member.gram for member in family], axis=0)
    mixture = linalg.eigh(pooled)[1][:, ::-1][:, :count]
    mixture = mixture * np.sign(mixture[abs(mixture).argmax(axis=0), np.arange(count)])
    return [
        member.amplitudes @ mixture @ np.linalg.inv(np.linalg.cholesky(mixture.T @ member.gram @ mixture)).T
        for member in family
    ]
