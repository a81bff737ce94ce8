"""A coupler as an immutable value, and many of them as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from invdesign.geometry.arrays import Floats, Integers
from invdesign.geometry.drawing import design_html
from invdesign.geometry.guide import Guide
from invdesign.geometry.slot import Slot

SLOT_FIELDS = tuple(field.name for field in fields(Slot))


@dataclass(frozen=True)
class Design:
    """Two guides, centre line over centre line, and the slots in their common broad wall."""

    main: Guide
    coupled: Guide
    wall_mm: float
    slots: tuple[Slot, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "slots", tuple(self.slots))

    def _repr_html_(self) -> str:
        return design_html(self)


@dataclass(frozen=True, eq=False)
class Population:
    """Designs with the same guides and number of slots. The wall is [design]; the rest are [design, slot]."""

    main: Guide
    coupled: Guide
    wall_mm: Floats
    z_mm: Floats
    offset_mm: Floats
    length_mm: Floats
    width_mm: Floats
    rotation_deg: Floats

    @classmethod
    def of(cls, designs: Sequence[Design]) -> "Population":
        columns = (
            np.array([[getattr(slot, name) for slot in design.slots] for design in designs], float)
            for name in SLOT_FIELDS
        )
        return cls(designs[0].main, designs[0].coupled, np.array([d.wall_mm for d in designs], float), *columns)

    def __len__(self) -> int:
        return len(self.wall_mm)

    @property
    def span_mm(self) -> float:
        """From the first slot's centre to the last one's, in the longest design."""
        return float(np.ptp(self.z_mm, axis=1).max())

    def take(self, members: slice | Integers) -> "Population":
        return replace(self, **{name: getattr(self, name)[members] for name in ("wall_mm", *SLOT_FIELDS)})

    def design(self, member: int) -> Design:
        columns = (getattr(self, name)[member].tolist() for name in SLOT_FIELDS)
        return Design(self.main, self.coupled, float(self.wall_mm[member]), tuple(map(Slot, *columns)))
