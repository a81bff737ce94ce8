"""The figures that engineers quote, from the waves that leave the four ports for an input at port 1."""

import numpy as np

from invdesign.geometry.arrays import Complexes, Floats
from invdesign.targets.goals import Direction, Quantity

FAINTEST = 1e-15  # keeps a perfect null finite, at 300 dB


def coupled_ports(direction: Direction) -> tuple[int, int]:
    """The indices, from 0, of the wanted and the isolated port."""
    return (3, 2) if direction == "forward" else (2, 3)


def amplitude(quantity: Quantity, waves: Complexes | Floats, direction: Direction) -> Floats:
    """The wave ratio behind a quantity. `waves` is [..., 4]: S11, S21, S31, S41."""
    wanted, isolated = coupled_ports(direction)
    if quantity == Quantity.DIRECTIVITY:
        return abs(waves[..., isolated]) / np.maximum(abs(waves[..., wanted]), FAINTEST)
    ports = {Quantity.ISOLATION: isolated, Quantity.INSERTION_LOSS: 1, Quantity.RETURN_LOSS: 0, Quantity.VSWR: 0}
    return abs(waves[..., ports.get(quantity, wanted)])


def curve(quantity: Quantity, waves: Complexes | Floats, direction: Direction) -> Floats:
    """A quantity at each frequency, in its own unit. Ripple gives the coupling that it is the spread of."""
    ratio = np.maximum(amplitude(quantity, waves, direction), FAINTEST)
    if quantity == Quantity.VSWR:
        return (1 + ratio) / np.maximum(1 - ratio, FAINTEST)
    return -20 * np.log10(ratio)
