"""One cross slot and its outline."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

ROUND_RATIO = 0.999  # the W/L from which a slot is a round hole


class Vertex(NamedTuple):
    """A corner of an outline; `arc_deg` is the turn of the edge that leaves it, positive from +x towards +z."""

    x_mm: float
    z_mm: float
    arc_deg: float


@dataclass(frozen=True)
class Slot:
    """Two equal round-ended arms crossing at right angles; as wide as long, it is a round hole.

    `offset_mm` is measured from the main guide's side wall. Positive rotation turns the arm along +z towards -x.
    """

    z_mm: float
    offset_mm: float
    length_mm: float
    width_mm: float
    rotation_deg: float = 0.0

    def outline(self) -> list[Vertex]:
        """The closed rim as lines and arcs, running from +x towards +z."""
        radius, reach = self.width_mm / 2, (self.length_mm - self.width_mm) / 2
        # One arm, pointing along +x, as points x + jz.
        if reach <= 0:
            arm = [(complex(radius), 90.0)]
        elif reach > radius * (1 + 1e-9):
            arm = [(complex(radius, -radius), 0.0), (complex(reach, -radius), 180.0), (complex(reach, radius), 0.0)]
        else:  # so wide that the round ends of neighbouring arms meet
            corner = (reach + math.sqrt(2 * radius**2 - reach**2)) / 2
            arm = [(complex(corner, -corner), 2 * math.degrees(math.atan2(corner, corner - reach)))]
        turn = cmath.exp(1j * math.radians(self.rotation_deg))
        placed = [(point * turn * 1j**quarter, arc) for quarter in range(4) for point, arc in arm]
        return [Vertex(self.offset_mm + point.real, self.z_mm + point.imag, arc) for point, arc in placed]
