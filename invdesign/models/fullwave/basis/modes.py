"""The modes of the short waveguide that a slot is, from lowest-order edge elements on a quarter of it."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from invdesign.geometry.arrays import Floats
from invdesign.models.fullwave.basis.mesh import Mesh
from invdesign.models.fullwave.basis.potential import Parity


@dataclass(frozen=True, eq=False)
class SlotModes:
    """Magnetic currents of one symmetry, orthonormal over the whole slot: TE modes, then the charge-free TM."""

    parity: Parity  # of the charge
    cutoff_squared: Floats
    te_count: int
    sources: Floats  # [3, triangle, mode]: the integrals of q, m_x and m_z over each triangle

    @property
    def source_parities(self) -> tuple[Parity, Parity, Parity]:
        in_x, in_z = self.parity
        return (in_x, in_z), (-in_x, in_z), (in_x, -in_z)


def slot_modes(mesh: Mesh, parity: Parity) -> SlotModes:
    count = len(mesh.triangles)
    opposite = mesh.triangles[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)
    edges, edge_of, uses = np.unique(np.sort(opposite), axis=0, return_inverse=True, return_counts=True)
    ends = mesh.nodes[edges]
    # Current crosses an axis of symmetry only where the charge is odd about it.
    open_edge = uses == 2
    for across, sign in zip((ends.real, ends.imag), parity, strict=True):
        open_edge |= (abs(across).max(axis=1) < 1e-12) & (sign < 0)

    outward = np.where(opposite[:, 0] < opposite[:, 1], 1.0, -1.0)
    places = np.repeat(np.arange(count), 3), edge_of.ravel()
    lever = ((mesh.centres[:, None] - mesh.corners) / 2).ravel()
    charge, m_x, m_z = (
        sparse.csr_matrix((outward * value, places))[:, open_edge] for value in (1.0, lever.real, lever.imag)
    )
    per_area = sparse.diags(1 / mesh.areas)
    gyration = sparse.diags((abs(lever) ** 2).reshape(-1, 3).sum(axis=1) / (12 * mesh.areas))
    mass = m_x.T @ per_area @ m_x + m_z.T @ per_area @ m_z + charge.T @ gyration @ charge

    te_squared, te = _te_modes(sparse.diags(mesh.areas**-0.5) @ charge, mass, has_constant=parity == (1, 1))
    free = np.setdiff1d(np.arange(len(mesh.nodes)), edges[~open_edge])
    node = sparse.identity(len(mesh.nodes), format="csr")[:, free]
    curl = node[edges[open_edge, 1]] - node[edges[open_edge, 0]]
    tm_squared, tm = _tm_modes(curl, mass, node.T @ _nodal_mass(mesh) @ node)

    fluxes = np.hstack([te, tm]) / 2  # four quadrants share the unit norm
    sources = np.array([charge @ fluxes, m_x @ fluxes, m_z @ fluxes])
    sources[0, :, len(te_squared) :] = 0
    return SlotModes(parity, np.r_[te_squared, tm_squared], len(te_squared), sources)


def _te_modes(divergence: sparse.spmatrix, mass: sparse.spmatrix, has_constant: bool) -> tuple[Floats, Floats]:
    """The Neumann problem in mixed form."""
    gradient = splu(sparse.csc_matrix(mass)).solve(divergence.T.toarray())
    values, vectors = linalg.eigh(divergence @ gradient, driver="evd")
    first = int(has_constant)
    return values[first:], gradient @ vectors[:, first:] / np.sqrt(values[first:])


def _tm_modes(curl: sparse.spmatrix, mass: sparse.spmatrix, nodal_mass: sparse.spmatrix) -> tuple[Floats, Floats]:
    """The Dirichlet problem for the stream function."""
    values, vectors = linalg.eigh((curl.T @ mass @ curl).toarray(), nodal_mass.toarray())
    return values, curl @ vectors / np.sqrt(values)


def _nodal_mass(mesh: Mesh) -> sparse.spmatrix:
    """The mean of the consistent and the lumped matrix, whose errors in an eigenvalue have opposite signs."""
    local = (np.ones((3, 3)) + 5 * np.eye(3)) / 24
    rows, columns = np.repeat(mesh.triangles, 3, axis=1), np.tile(mesh.triangles, 3)
    return sparse.csr_matrix((np.outer(mesh.areas, local).ravel(), (rows.ravel(), columns.ravel())))
