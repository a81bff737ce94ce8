"""What the method needs to know of a slot of unit length, as smooth functions of W/L."""

from dataclasses import dataclass, fields
from functools import cache
from importlib import resources

import numpy as np

from invdesign.geometry.arrays import Floats
from invdesign.geometry.slot import ROUND_RATIO

RATIOS = (0.1, 0.5)
TABLE_NAME = "shapes.npz"


@dataclass(frozen=True, eq=False)
class Shapes:
    """Every array has the slot as its first axis."""

    points: Floats  # [2, point]: x and z of the cubature points
    weights: Floats  # [3, point, function]: q, m_x and m_z at those points
    singular: Floats  # [power of (kL)², function, function]: the part of a slot's own field that the points miss
    cutoff_squared: Floats  # [2, pole]: of the TE and the TM modes of the slot, compressed to a few poles
    residues: Floats  # [2, pole, function, function]


def ratio_nodes(count: int) -> Floats:
    """The ratios that the table is made at: Chebyshev points in log W/L, then the round hole."""
    low, high = np.log(RATIOS)
    return np.r_[np.exp(low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(count)) / 2), 1.0]


def chebyshev_weights(position: Floats, count: int) -> Floats:
    """[position, node]: interpolates, on -1 to 1, between values at the Chebyshev points of the first kind."""
    return np.vander(position, count) @ _values_to_series(count)


@cache
def _values_to_series(count: int) -> Floats:
    return np.linalg.inv(np.vander(np.polynomial.chebyshev.chebpts1(count)))


@cache
def shipped_table() -> Shapes:
    with resources.files(__package__).joinpath(TABLE_NAME).open("rb") as file, np.load(file) as stored:
        return Shapes(*(stored[field.name].astype(float) for field in fields(Shapes)))


def shapes_of(ratios: Floats) -> Shapes:
    table = shipped_table()
    low, high = np.log(RATIOS)
    is_round = (ratios >= ROUND_RATIO)[:, None]
    crosses = chebyshev_weights(2 * (np.log(ratios) - low) / (high - low) - 1, len(table.points) - 1)
    mixture = np.hstack([crosses * ~is_round, is_round])
    arrays = (getattr(table, field.name) for field in fields(Shapes))
    return Shapes(*((mixture @ array.reshape(len(array), -1)).reshape(-1, *array.shape[1:]) for array in arrays))
