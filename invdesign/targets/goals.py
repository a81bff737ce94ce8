"""What a coupler must do, as plain values."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, NamedTuple

from invdesign.geometry.arrays import Complexes, Floats

Direction = Literal["forward", "backward"]


def stronger_direction(waves: Complexes | Floats) -> Direction:
    """The way that more of the power couples. `waves` is [frequency, 4]: S11 to S41."""
    backward, forward = (abs(waves[:, 2:]) ** 2).sum(axis=0)
    return "backward" if backward > forward else "forward"


class Quantity(StrEnum):
    """What a goal speaks of. Levels are positive dB."""

    COUPLING = "coupling"
    DIRECTIVITY = "directivity"
    ISOLATION = "isolation"
    RETURN_LOSS = "return loss"
    INSERTION_LOSS = "insertion loss"
    VSWR = "VSWR"
    RIPPLE = "ripple"  # peak to peak, of the coupling over a band
    TOTAL_LENGTH = "total length"  # from the first slot's leading edge to the last one's trailing edge
    BANDWIDTH = "bandwidth"  # as an objective only
    YIELD = "yield"  # as an objective only

    @property
    def unit(self) -> str:
        return {"VSWR": "", "total length": "mm", "bandwidth": "GHz", "yield": "%"}.get(self, "dB")

    @property
    def column(self) -> str:
        """Its name in a CSV file, with the unit."""
        unit = self.unit.lower().replace("%", "percent")
        return "_".join([*self.lower().split(), unit]).rstrip("_")


class Band(NamedTuple):
    """A closed span of frequencies; one frequency has start equal to stop."""

    start_ghz: float
    stop_ghz: float

    @property
    def centre_ghz(self) -> float:
        return (self.start_ghz + self.stop_ghz) / 2

    @property
    def width_ghz(self) -> float:
        return self.stop_ghz - self.start_ghz

    def __str__(self) -> str:
        return f"{self.start_ghz:g} to {self.stop_ghz:g} GHz" if self.width_ghz else f"{self.start_ghz:g} GHz"


@dataclass(frozen=True)
class Goal:
    """A value (low equals high), a window, a bound (one of the two) or an objective (neither, and a `sense`)."""

    text: str  # as the user wrote it
    quantity: Quantity
    low: float | None = None
    high: float | None = None
    sense: Literal["maximise", "minimise"] | None = None
    band: Band | None = None  # None: the specification's band. A value goal always has one, of no width.

    @property
    def is_value(self) -> bool:
        return self.low is not None and self.low == self.high


@dataclass(frozen=True)
class Specification:
    """Goals, with what they imply together.

    `band` spans the frequencies that the goals name. Under `maximise bandwidth around F` it is the widest band
    centred on F that may be searched.
    """

    goals: tuple[Goal, ...]
    band: Band
    direction: Direction  # the wanted coupled wave
    directivity_ceiling_db: float = 60.0  # an objective gains nothing beyond it: no workshop holds such a null
    value_allowance_db: float = 0.01  # how near a value goal must be met

    @property
    def objectives(self) -> tuple[Goal, ...]:
        return tuple(goal for goal in self.goals if goal.sense)

    @property
    def requirements(self) -> tuple[Goal, ...]:
        return tuple(goal for goal in self.goals if not goal.sense)

    def band_of(self, goal: Goal) -> Band:
        return goal.band or self.band

    def narrowed(self, width_ghz: float) -> "Specification":
        """With the band narrowed about its centre, to round figures."""
        step = 10 ** math.floor(math.log10(self.band.width_ghz / 2000))
        centre, half = self.band.centre_ghz, min(max(round(width_ghz / 2 / step), 1) * step, self.band.width_ghz / 2)
        return replace(self, band=Band(round(centre - half, 9), round(centre + half, 9)))
