"""The front of designs that trade two or three objectives against each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from invdesign.errors import InputError
from invdesign.geometry.clearance import clearance_fault
from invdesign.models.signature import Model
from invdesign.search.evolution import Tradeoff, evolve
from invdesign.search.judge import assess, judge
from invdesign.search.ladder import Rung, ladder
from invdesign.search.problem import margin_aim
from invdesign.search.results import Assessment, Front, FrontPoint
from invdesign.search.runner import Runner
from invdesign.search.solve import best_of, on_its_grid, solve, with_bandwidth, with_yield
from invdesign.search.sweep import OF_NO_FREQUENCY
from invdesign.search.workbench import Outcome, Task, Workbench
from invdesign.targets.goals import Band, Goal, Quantity, Specification
from invdesign.targets.sentences import goal_text
from invdesign.targets.target import Target

MOST_COUNTS = 6  # numbers of slots tried, out of a range
POPULATION, GENERATIONS = 80, 25
EXCHANGES = 2
SMOOTHINGS, RESERVE_EVERY = 3, 6
DISTINCT = 0.04  # of a variable's range
LAGGING = 0.06  # of merit: half a decibel
YIELD_TRIALS = 200
HOPELESS_EXCESS = 1.0  # a sketch that breaks a held goal by this much is not worth the full model's time


def explore(target: Target, model: Model, runner: Runner, seed: int = 0) -> Front:
    objectives = target.specification.objectives
    if not 2 <= len({goal.quantity for goal in objectives}) == len(objectives) <= 3:
        raise InputError(
            f'{target.source}: goals: explore takes two or three different objectives, such as "maximise directivity" '
            f'and "maximise bandwidth around 10 GHz", and these have {len(objectives)}; for one or none, use '
            "`invdesign solve`"
        )
    bench = Workbench(on_its_grid(target), model, seed)
    sketches: list[Outcome] = []
    points: list[FrontPoint] = []
    try:
        reserves = _sketch_front(bench, runner, sketches)
        _polish_front(bench, runner, sketches, reserves, points)
        points = list(_front(bench, points).points) if points else []
        for i, point in enumerate(points):
            points[i] = _with_yield(point, bench, runner)
    except KeyboardInterrupt:
        if not points:  # a few sketches, judged by the full model, are better than nothing
            few = [sketch.task for sketch in sketches[:: max(len(sketches) // 8, 1)]]
            points = [point for outcome in bench.round(Runner(), "Rounding", few) for point in _point(bench, outcome)]
        if not points:
            raise
        return replace(_front(bench, points), interrupted=True)
    return _front(bench, points or [_nearest(bench, runner)])


def _sketch_front(bench: Workbench, runner: Runner, sketches: list[Outcome]) -> list[Task]:
    """Fills `sketches` with the cheap model's best for each rung, so that an interrupted run has them too.

    Returns each rung's classical design, which the full model may yet prefer.
    """
    specification, counts = bench.target.specification, bench.counts()
    counts = [counts[i] for i in np.unique(np.linspace(0, len(counts) - 1, MOST_COUNTS).round().astype(int))]
    if any(goal.quantity == Quantity.YIELD for goal in specification.objectives):
        typical = [Task(counts[-1], specification, margin_aim(specification))]
        bench.sample_machining(bench.sketch(runner, "Sampling machining errors", typical)[0].task)
    rungs = ladder(bench, runner, counts)

    # Each rung tries the classical array and one other, so that the ladder as a whole tries many.
    tasks = [
        Task(counts[(i + turn * len(counts) // 2) % len(counts)], *rung, recipe=turn * (1 + i))
        for i, rung in enumerate(rungs)
        for turn in range(2)
    ]
    first = bench.sketch(runner, "Starting from classical designs", tasks)
    sketches += map(best_of, zip(first[::2], first[1::2], strict=True))

    pool = {count: [outcome.x for outcome in first if outcome.task.count == count] for count in counts}
    families = [[outcome.task for outcome in sketches if outcome.task.count == count] for count in counts]
    families = [family for family in families if family and len(bench.encoding(family[0].count).free)]
    step = partial(_evolve, bench, rungs, max(GENERATIONS // max(len(families), 1), 5))
    for offspring, family in zip(runner.map("Evolving the front", step, families), families, strict=True):
        pool[family[0].count] += map(np.array, offspring)

    for _ in range(EXCHANGES):
        rivals = [_rival(bench, sketch, pool) for sketch in sketches]
        for i, rival in enumerate(bench.sketch(runner, "Trying the neighbours' designs", rivals)):
            sketches[i] = best_of([sketches[i], rival])
            pool[rival.task.count].append(rival.x)
    return [outcome.task for outcome in first[::2]]


def _evolve(bench: Workbench, rungs: list[Rung], generations: int, family: list[Task]) -> list[list[float]]:
    bands = sorted({rung.specification for rung in rungs}, key=lambda specification: specification.band.width_ghz)
    genes = np.array([np.r_[task.x, bands.index(task.specification) + 0.5] for task in family])
    problem = bench.problem(family[0])
    span = np.ptp(problem.encoding.population(genes[:, :-1]).z_mm)
    return evolve(Tradeoff(problem, bands, bench.waves, span), genes, POPULATION, generations, bench.seed).tolist()


def _rival(bench: Workbench, sketch: Outcome, pool: dict[int, list]) -> Task:
    """The design found for any rung that does best on this one, leaving out those that this rung has passed."""
    candidates = []
    for count, members in pool.items():
        if not members:
            continue
        xs, task = np.array(members), sketch.task._replace(count=count)
        problem = bench.problem(task).sampled_for(xs[0])
        population = problem.encoding.population(xs)
        merit = problem.standing(population, problem.cheap(population)).merit
        if count == sketch.task.count:
            distance = np.max(abs(xs - sketch.x) / np.ptp(problem.encoding.bounds, axis=0), axis=1, initial=0)
            merit = merit + 1e3 * ((distance < DISTINCT) & (merit > sketch.merit - 0.01))
        candidates.append((merit.min(), task._replace(x=xs[merit.argmin()].tolist())))
    return min(candidates, key=lambda pair: pair[0])[1]


def _polish_front(
    bench: Workbench, runner: Runner, sketches: list[Outcome], reserves: list[Task], points: list[FrontPoint]
) -> None:
    """Adds to `points` as it goes, so that an interrupted run has them too."""
    polished: dict[int, Outcome] = {}
    tried: list[tuple[int, Task]] = []
    jobs = [(rung, sketch.task) for rung, sketch in enumerate(sketches) if sketch.excess < HOPELESS_EXCESS]
    jobs += [(rung, reserves[rung]) for rung, task in jobs[::-RESERVE_EVERY] if _differ(bench, task, reserves[rung])]
    for stage in ["Polishing the front"] + ["Smoothing the front"] * SMOOTHINGS:
        tried += jobs
        for outcome, (rung, _) in zip(bench.perfect(runner, stage, [task for _, task in jobs]), jobs, strict=True):
            if rung not in polished or outcome.merit < polished[rung].merit:
                polished[rung] = outcome
                points += _point(bench, outcome)
                runner.report_best(f"{len(polished)} designs")
        jobs = [job for job in _second_chances(polished) if job not in tried]


def _differ(bench: Workbench, one: Task, other: Task) -> bool:
    ranges = np.ptp(bench.encoding(one.count).bounds, axis=0)
    return one.count != other.count or bool(np.any(abs(np.subtract(one.x, other.x)) > DISTINCT * ranges))


def _second_chances(polished: dict[int, Outcome]) -> Iterator[tuple[int, Task]]:
    """A rung that falls behind its two neighbours is in a poor local optimum: it starts again from theirs."""
    for rung, own in polished.items():
        neighbours = [polished[other] for other in (rung - 1, rung + 1) if other in polished]
        if len(neighbours) < 2:
            continue
        before, after = (outcome.task for outcome in neighbours)
        is_in_line = before.aim.held == after.aim.held or before.specification == after.specification
        expected = max(np.mean([outcome.merit for outcome in neighbours]), np.log(own.task.aim.floor))
        if is_in_line and own.merit > expected + LAGGING:
            yield from ((rung, own.task._replace(count=task.count, x=task.x)) for task in (before, after))


def _point(bench: Workbench, outcome: Outcome) -> list[FrontPoint]:
    """The outcome as a row, if it can be cut and meets the requirements."""
    assert outcome.design is not None
    if clearance_fault(outcome.design, bench.target.space.min_web_mm):
        return []
    assessment = replace(assess(outcome.design, bench.model, outcome.task.specification), target=bench.target)
    return [_front_point(assessment, bench.model)] if assessment.met else []


def _front_point(assessment: Assessment, model: Model) -> FrontPoint:
    specification = assessment.specification
    assert specification is not None
    band = specification.band
    always = (
        Goal("", Quantity.COUPLING, sense="maximise", band=Band(band.centre_ghz, band.centre_ghz)),
        Goal("", Quantity.DIRECTIVITY, sense="maximise"),
        Goal("", Quantity.BANDWIDTH, sense="maximise"),
    )
    others = tuple(goal for goal in specification.objectives if goal.quantity != Quantity.COUPLING)
    uncapped = replace(specification, goals=always + others, directivity_ceiling_db=np.inf)
    # Six decimals, so that rows which look equal in the file are equal.
    figures = {v.goal.quantity.column: round(v.achieved, 6) for v in judge(assessment.design, uncapped, model)}
    return FrontPoint(assessment, figures, resolved_goals(specification))


def resolved_goals(specification: Specification) -> tuple[str, ...]:
    """Sentences that say the same without a bandwidth to search."""
    sentences = []
    for goal in specification.goals:
        if goal.quantity != Quantity.BANDWIDTH:
            text = goal_text(
                goal if goal.quantity in OF_NO_FREQUENCY else replace(goal, band=specification.band_of(goal))
            )
            sentences.append(text.replace("coupling", f"{specification.direction} coupling"))
    return tuple(sentences)


def _with_yield(point: FrontPoint, bench: Workbench, runner: Runner) -> FrontPoint:
    assessment = with_yield(point.assessment, bench, runner, YIELD_TRIALS)
    if assessment.interrupted:
        raise KeyboardInterrupt
    found = {v.goal.quantity.column: v.achieved for v in assessment.verdicts if v.goal.quantity == Quantity.YIELD}
    return replace(point, assessment=assessment, figures={**point.figures, **found})


def _nearest(bench: Workbench, runner: Runner) -> FrontPoint:
    """With no design that meets the requirements, the one that comes nearest, over the narrowest band."""
    specification = bench.target.specification
    if any(goal.quantity == Quantity.BANDWIDTH for goal in specification.objectives):
        specification = with_bandwidth(specification, 0.05 * specification.band.width_ghz)
    required = replace(bench.target, specification=replace(specification, goals=specification.requirements))
    found = solve(required, bench.model, runner, bench.seed)
    assessment = assess(found.design, bench.model, specification)
    return _front_point(replace(assessment, target=bench.target, stopped_by=found.stopped_by), bench.model)


def _front(bench: Workbench, points: Sequence[FrontPoint]) -> Front:
    objectives = bench.target.specification.objectives
    signs = np.array([-1 if goal.sense == "maximise" else 1 for goal in objectives])
    costs = np.nan_to_num(signs * [[point.figures[goal.quantity.column] for goal in objectives] for point in points])
    costs, distinct = np.unique(costs, axis=0, return_index=True)
    kept = tuple(points[i] for i in distinct[np.sort(find_non_dominated(costs))])
    return Front(bench.target, bench.model.name, kept, kept[-1].assessment.warnings)
