"""A design beside its goals."""

import numpy as np
from numpy.typing import NDArray

from invdesign.geometry.arrays import Complexes, Floats
from invdesign.geometry.clearance import total_length
from invdesign.geometry.design import Design, Population
from invdesign.geometry.standards import usual_band
from invdesign.models.signature import Model
from invdesign.search.quantities import curve
from invdesign.search.results import Assessment, Response, Verdict
from invdesign.search.sweep import OF_NO_FREQUENCY, dense_sweep, inside
from invdesign.targets.goals import Goal, Quantity, Specification

CHECK_DENSITY = 4  # a verdict looks this much more densely than a search
RESPONSE_POINTS = 201


def limits_of(goal: Goal, specification: Specification) -> tuple[float, float]:
    """The least and the greatest figure that meets a goal."""
    allowance = specification.value_allowance_db * goal.is_value
    return -np.inf if goal.low is None else goal.low - allowance, np.inf if goal.high is None else goal.high + allowance


def _figures(
    goal: Goal, specification: Specification, population: Population, frequency_ghz: Floats, waves: Complexes
) -> tuple[Floats, Floats]:
    """[design, sample] of a goal's quantity, and of how good that is: the margin, where the goal has limits."""
    band = specification.band_of(goal)
    if goal.quantity == Quantity.TOTAL_LENGTH:
        figures = total_length(population)[:, None]
    elif goal.quantity in OF_NO_FREQUENCY:  # a yield is known only after a Monte Carlo study
        known = specification.band.width_ghz if goal.quantity == Quantity.BANDWIDTH else np.nan
        figures = np.full((len(population), 1), known)
    else:
        figures = curve(goal.quantity, waves[:, inside(band, frequency_ghz)], specification.direction)
        if goal.quantity == Quantity.RIPPLE:
            figures = np.ptp(figures, axis=1, keepdims=True)
    if goal.sense:
        return figures, figures if goal.sense == "maximise" else -figures
    low, high = limits_of(goal, specification)
    return figures, np.minimum(figures - low, high - figures)


def worst_values(
    specification: Specification, population: Population, frequency_ghz: Floats, waves: Complexes
) -> tuple[Floats, NDArray[np.bool_]]:
    """[design, goal]: the worst value of each goal, and whether it is met. `waves` is [design, frequency, 4]."""
    worst, passed = [], []
    for goal in specification.goals:
        figures, merit = _figures(goal, specification, population, frequency_ghz, waves)
        worst.append(figures[np.arange(len(figures)), merit.argmin(axis=1)])
        passed.append((merit.min(axis=1) >= 0) | bool(goal.sense))
    return np.transpose(worst), np.transpose(passed)


def judge(design: Design, specification: Specification, model: Model) -> tuple[Verdict, ...]:
    population = Population.of([design])
    frequency, waves = dense_sweep(model, population, specification, CHECK_DENSITY)
    verdicts = []
    for goal in specification.goals:
        figures, merit = (rows[0] for rows in _figures(goal, specification, population, frequency, waves[None]))
        worst = int(merit.argmin())
        achieved, margin = float(figures[worst]), None if goal.sense else float(merit[worst])
        has_place = goal.quantity not in (*OF_NO_FREQUENCY, Quantity.RIPPLE)
        at_ghz = float(frequency[inside(specification.band_of(goal), frequency)][worst]) if has_place else None
        ceiling = specification.directivity_ceiling_db
        capped = goal.quantity == Quantity.DIRECTIVITY and bool(goal.sense) and achieved >= ceiling
        met = margin is None or margin >= 0
        if goal.low is not None and goal.is_value and not met:  # a miss counts from the value itself
            margin = -abs(achieved - goal.low)
        verdicts.append(Verdict(goal, ceiling if capped else achieved, at_ghz, margin, met, capped))
    return tuple(verdicts)


def assess(
    design: Design,
    model: Model,
    specification: Specification | None = None,
    frequency_ghz: Floats | None = None,
    points: int = RESPONSE_POINTS,
) -> Assessment:
    """Without frequencies, the response spans the guides' usual band and passes through the goals' own."""
    bands = [specification.band, *map(specification.band_of, specification.goals)] if specification else []
    named = np.array([edge for band in bands for edge in band])
    if frequency_ghz is None:
        frequency_ghz = _response_grid(design, model, named, points)
    warnings = model.review(design, np.union1d(frequency_ghz, named))
    response = Response(frequency_ghz, model.scatter(Population.of([design]), frequency_ghz)[0])
    verdicts = judge(design, specification, model) if specification else ()
    return Assessment(design, model.name, response, specification, verdicts, tuple(warnings))


def _response_grid(design: Design, model: Model, named: Floats, points: int) -> Floats:
    edges = np.r_[usual_band(design.main, design.coupled), named]
    grid = np.linspace(edges.min(), edges.max(), points).round(9)
    if not len(named):
        return grid
    # Slots that suit goals low in the band can be too long for the model at its top.
    longest = max(slot.length_mm for slot in design.slots)
    covered = [model.longest_mm(design.main, design.coupled, f) >= longest for f in grid]
    return np.union1d(grid[covered & (abs(grid[:, None] - named).min(axis=1) > 1e-6)], named)
