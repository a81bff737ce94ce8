"""Block Gaussian elimination along the guide, in a time proportional to the number of slots.

The matrix is banded, for close slots, plus semi-separable, for the guide's modes. A front holds the slots that
still have a close partner to come, and the modal states through which all that is behind acts on all that is ahead.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from invdesign.geometry.arrays import Floats, Integers


def eliminate(
    own: Floats,
    mutual: Callable[[int], Floats],
    pairs: tuple[Integers, Integers],
    arriving: Floats,
    leaving: Floats,
    decay: Floats,
) -> Floats:
    """leaving B⁻¹ leavingᵀ, at the last slot: [..., state, state]. Overwrites `own`.

    `own` is [slot, ..., function, function]. `mutual` gives a pair's block beyond its modal part, with the earlier
    slot's functions as its rows. `arriving` and `leaving` are [slot, ..., state, function], and `decay` is
    [slot, ..., state], from the slot before.
    """
    count, *batch, _, _ = own.shape
    pair_of = {slots: pair for pair, slots in enumerate(zip(*(side.tolist() for side in pairs), strict=True))}
    # Once slot i has joined, the slots before needed[i + 1] have no partner to come.
    needed = np.arange(count + 1)
    np.minimum.at(needed, pairs[1], pairs[0])
    needed = np.minimum.accumulate(needed[::-1])[::-1].tolist()

    blocks: dict[tuple[int, int], Floats] = {}  # of the front's upper triangle
    tails: dict[int, Floats] = {}  # how each slot of the front drives the states
    behind = np.zeros((*batch, decay.shape[-1], decay.shape[-1]))
    for new in range(count):
        fading = decay[new][..., None]
        behind *= fading * _transposed(fading)
        for old, tail in tails.items():
            tail *= fading
            blocks[old, new] = _transposed(tail) @ arriving[new]
            if (old, new) in pair_of:
                blocks[old, new] += mutual(pair_of[old, new])
        echo = behind @ arriving[new]
        own[new] -= _transposed(arriving[new]) @ echo
        blocks[new, new], tails[new] = own[new], leaving[new] - echo

        for pivot in range(needed[new], needed[new + 1]):
            inverse, tail = _inverse(blocks.pop((pivot, pivot))), tails.pop(pivot)
            weighted = tail @ inverse
            behind += weighted @ _transposed(tail)
            row = {slot: blocks.pop((pivot, slot)) for slot in tails}
            for later, block in row.items():
                tails[later] -= weighted @ block
                solved = inverse @ block
                for earlier in range(pivot + 1, later + 1):
                    blocks[earlier, later] -= _transposed(row[earlier]) @ solved
    return behind


def _transposed(blocks: Floats) -> Floats:
    return blocks.swapaxes(-1, -2)


def _inverse(blocks: Floats) -> Floats:
    """Overwrites the blocks. On matrices this small, getri takes two thirds of numpy.linalg.inv's time."""
    flat = np.ascontiguousarray(blocks).reshape(-1, *blocks.shape[-2:])
    work_size, overwrite = 3 * blocks.shape[-1], True  # passed by position: keywords would cost a fifth more
    for block in _transposed(flat):  # in Fortran's order, so LAPACK needs no copy
        factors, pivots, _ = lapack.dgetrf(block, overwrite)
        lapack.dgetri(factors, pivots, work_size, overwrite)
    return flat.reshape(blocks.shape)
