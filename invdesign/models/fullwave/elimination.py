"""Block Gaussian elimination along the guide, in a time proportional to the number of slots.

The matrix is banded, for close slots, plus semi-separable, for the guide's modes. A front holds the slots that
still have a close partner to come, and the modal states through which all that is behind acts on all that is ahead.
"""

from collections.abc import Callable

import numpy as np

from invdesign.geometry.arrays import Floats, Integers


def eliminate(
    own: Floats, mutual: Callable[[int], Floats], pairs: tuple[Integers, Integers], arriving: Floats, leaving: Floats, decay: Floats
) -> Floats:
    """leavingᵀ B⁻¹ leaving, at the last slot: [..., state, state].

    `own` is [slot, ..., function, function]; `mutual` gives a pair's block beyond its modal part; `arriving` and
    `leaving` are [slot, ..., function, state]; `decay` is [slot, ..., state], from the slot before.
    """
    count, *batch, size, _ = own.shape
    states = arriving.shape[-1]
    earlier, later = pairs
    partners: list[list[int]] = [[] for _ in range(count)]
    for pair, slot in enumerate(later.tolist()):
        partners[slot].append(pair)
    # After slot i has joined, the front keeps the slots from needed[i + 1] on.
    needed = np.arange(count + 1)
    np.minimum.at(needed, later, earlier)
    needed = np.minimum.accumulate(needed[::-1])[::-1].tolist()

    front = np.zeros((*batch, states, states))
    for slot in range(count):
        oldest = needed[slot]
        old = (slot - oldest) * size
        new, ahead = slice(old, old + size), slice(old + size, None)
        carried = front[..., old:, :] * decay[slot][..., None]
        carried[..., old:] *= decay[slot][..., None, :]
        felt = arriving[slot] @ carried
        for pair in partners[slot]:
            start = (earlier[pair] - oldest) * size
            felt[..., start : start + size] += mutual(pair)

        grown = np.empty((*batch, old + size + states, old + size + states))
        grown[..., :old, :old] = front[..., :old, :old]
        grown[..., new, :old] = felt[..., :old]
        grown[..., new, new] = own[slot] + felt[..., old:] @ arriving[slot].swapaxes(-1, -2)
        grown[..., ahead, :old] = carried[..., :old]
        grown[..., ahead, new] = (leaving[slot] + felt[..., old:]).swapaxes(-1, -2)
        grown[..., ahead, ahead] = carried[..., old:]
        grown[..., :old, old:] = grown[..., old:, :old].swapaxes(-1, -2)
        grown[..., new, ahead] = grown[..., ahead, new].swapaxes(-1, -2)

        done = (needed[slot + 1] - oldest) * size
        front = grown[..., done:, done:]
        if done:
            front = front - grown[..., done:, :done] @ (np.linalg.inv(grown[..., :done, :done]) @ grown[..., :done, done:])
    return -front
