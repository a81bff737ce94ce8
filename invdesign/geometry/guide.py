"""An air-filled rectangular waveguide."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from invdesign.geometry.arrays import Floats

LIGHT_SPEED = 299.792458  # mm GHz


def wavenumber(frequency_ghz: ArrayLike) -> Floats:
    """Free-space k in rad/mm."""
    return 2 * np.pi / LIGHT_SPEED * np.asarray(frequency_ghz, float)


@dataclass(frozen=True)
class Guide:
    """Inside dimensions: the broad side a and the narrow side b."""

    a_mm: float
    b_mm: float

    @property
    def cutoff_ghz(self) -> float:
        """Where TE10 starts to propagate."""
        return LIGHT_SPEED / (2 * self.a_mm)

    @property
    def overmoded_ghz(self) -> float:
        """Where a second mode, TE20 or TE01, starts to propagate."""
        return LIGHT_SPEED / max(self.a_mm, 2 * self.b_mm)

    def beta(self, frequency_ghz: ArrayLike) -> Floats:
        """TE10 phase constant in rad/mm."""
        return np.sqrt(wavenumber(frequency_ghz) ** 2 - (np.pi / self.a_mm) ** 2)

    def __str__(self) -> str:
        return f"{self.a_mm:g} × {self.b_mm:g} mm"


def single_mode_band(main: Guide, coupled: Guide) -> tuple[float, float]:
    """The open interval, in GHz, in which both guides carry TE10 alone."""
    return max(main.cutoff_ghz, coupled.cutoff_ghz), min(main.overmoded_ghz, coupled.overmoded_ghz)


def mode_fault(main: Guide, coupled: Guide, lowest_ghz: float, highest_ghz: float) -> str | None:
    """Why the guides do not both carry TE10 alone between two frequencies, with the cure; None if they do."""
    start, stop = single_mode_band(main, coupled)
    if start >= stop:
        return f"guides of {main} and {coupled} share no single-mode band; choose guides closer in size, with b < a"
    cure = f"stay between {start:.5g} and {stop:.5g} GHz, or choose another guide"
    for name, guide in (("main", main), ("coupled", coupled)):
        if not lowest_ghz > guide.cutoff_ghz:
            return f"{lowest_ghz:g} GHz is below the cut-off of the {name} guide ({guide}); {cure}"
        if not highest_ghz < guide.overmoded_ghz:
            return f"the {name} guide ({guide}) is over-moded at {highest_ghz:g} GHz; {cure}"
    return None
