"""Why a search got no further, in the target's own keys."""

import numpy as np

from invdesign.geometry.arrays import Floats
from invdesign.search.engine.encoding import SIZES, Encoding
from invdesign.targets.target import Target

NEAR = 2e-3  # of a range, or of the broad side
THICK_WALL = 0.08  # of the broad side; WR-90's own is 0.056


def limits_reached(target: Target, encoding: Encoding, x: Floats, model_name: str) -> tuple[str, ...]:
    """The bounds and webs that x lies against; then the choices that the target left no freedom in."""
    space, (low, high) = target.space, encoding.bounds
    keys = {name: name for name in SIZES} | {"width": "width_ratio" if space.width_is_ratio else "width"}
    reached = []
    for name, key in keys.items():
        own, unit = encoding.variables(name), {"rotation": " deg", "width_ratio": ""}.get(key, " mm")
        allowed = {end for span in getattr(space, name).spans for end in span}
        for side, bound in (("lower", low), ("upper", high)):
            for value in np.unique(bound[own][abs(x - bound)[own] < NEAR * (high - low)[own]]):
                whose = "" if value in allowed else f" (set by the side walls or the {model_name} model)"
                reached.append(f"{key} is at its {side} limit, {value:.5g}{unit}{whose}")

    tight = encoding.spare_metal(encoding.population(x))[0] < NEAR * space.main.a_mm / 4
    for place, webs in (("beside a side wall", tight[: encoding.count]), ("between slots", tight[encoding.count :])):
        if webs.any():
            reached.append(f"min_web: only {space.min_web_mm:g} mm of metal is left {place}")

    fewest, most = space.slots
    reached.append(
        f"slots is fixed at {most}" if fewest == most else f"no number of slots from {fewest} to {most} will do"
    )
    fixed = [key for name, key in keys.items() if len(encoding.places[name]) and not len(encoding.variables(name))]
    if fixed:
        reached.append(f"not searched: {', '.join(fixed)}" + (f"; taper is {space.taper}" * (space.taper != "free")))
    if space.wall_mm > THICK_WALL * space.main.a_mm:
        reached.append(
            f"the wall, {space.wall_mm:g} mm, is thick for this guide: a thinner one couples more, and flatter"
        )
    if target.workshop.cutters_mm or target.workshop.resolution_mm:
        reached.append("dimensions are rounded to the target's cutters and resolution")
    return tuple(reached)
