"""The singular terms of a plain wall's Green's function, averaged over pairs of triangles."""

import numpy as np
from scipy.special import roots_jacobi, roots_legendre

from invdesign.geometry.arrays import Complexes, Floats
from invdesign.models.fullwave.basis.mesh import Mesh

Parity = tuple[int, int]  # +1 for a function that is even in x, -1 for one that is odd; then the same in z
QUADRANTS: tuple[Parity, ...] = ((1, 1), (-1, 1), (1, -1), (-1, -1))


def reflect(points: Complexes, quadrant: Parity) -> Complexes:
    return quadrant[0] * points.real + 1j * quadrant[1] * points.imag


def sign_in(quadrant: Parity, parity: Parity) -> int:
    """The sign that a function of this parity takes in a quadrant."""
    return max(quadrant[0], parity[0]) * max(quadrant[1], parity[1])


def series_kernels(distance: Floats) -> Floats:
    """The terms in k² and k⁴ of cos(kR)/(2πR)."""
    return np.array([-distance / 2, distance**3 / 24]) / (2 * np.pi)


def mean_kernels(mesh: Mesh) -> dict[Parity, Floats]:
    """[term, triangle, triangle] of 1/(2πR) and `series_kernels`, summed over the images of each parity."""
    images = {}
    for quadrant in QUADRANTS:
        distance = abs(mesh.centres[:, None] - reflect(mesh.centres, quadrant))
        images[quadrant] = np.array([_mean_inverse_distance(mesh, quadrant) / (2 * np.pi), *series_kernels(distance)])
    return {parity: np.sum([sign_in(q, parity) * images[q] for q in QUADRANTS], axis=0) for parity in QUADRANTS}


def _triangle_rule(order: int) -> tuple[Floats, Floats]:
    """Stroud's conical Gauss rule: barycentric points, and weights that sum to one."""
    (u, u_weights), (v, v_weights) = roots_jacobi(order, 1, 0), roots_legendre(order)
    first = np.repeat((1 + u) / 2, order)
    second = (1 - first) * np.tile((1 + v) / 2, order)
    return np.stack([first, second, 1 - first - second], axis=1), np.outer(u_weights, v_weights).ravel() / 4


def _mean_inverse_distance(mesh: Mesh, quadrant: Parity) -> Floats:
    sources = reflect(mesh.corners, quadrant)
    points, weights = _triangle_rule(2)
    mean = np.zeros((len(sources),) * 2)
    for at, weight in zip(points @ mesh.corners.T, weights, strict=True):
        for source, source_weight in zip(points @ sources.T, weights, strict=True):
            mean += weight * source_weight / np.maximum(abs(at[:, None] - source), 1e-30)

    size = abs(mesh.corners - mesh.centres[:, None]).max(axis=1)
    close = abs(mesh.centres[:, None] - sources.mean(axis=1)) < 2.5 * (size[:, None] + size)
    one, other = np.nonzero(np.triu(close))
    # The exact integral goes over the larger triangle, whose potential is the smoother on the smaller one.
    swap = mesh.areas[one] > mesh.areas[other]
    small, large = np.where(swap, other, one), np.where(swap, one, other)
    points, weights = _triangle_rule(5)
    integral = weights @ np.array([_uniform_potential(at, sources[large]) for at in points @ mesh.corners[small].T])
    mean[small, large] = mean[large, small] = integral / mesh.areas[large]
    return mean


def _uniform_potential(at: Complexes, corners: Complexes) -> Floats:
    """The integral of 1/R over each triangle from a point in its plane (Wilton et al., IEEE Trans. AP-32, 1984)."""
    edges = np.roll(corners, -1, axis=1) - corners
    start = (corners - at[:, None]) * edges.conj() / abs(edges)
    height = np.maximum(abs(start.imag), 1e-30)
    swept = np.arcsinh((start.real + abs(edges)) / height) - np.arcsinh(start.real / height)
    return abs((start.imag * swept).sum(axis=1))
