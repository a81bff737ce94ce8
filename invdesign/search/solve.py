"""One design that meets a target."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from invdesign.errors import InputError
from invdesign.geometry.clearance import clearance_fault
from invdesign.geometry.design import Design
from invdesign.models.signature import Model
from invdesign.search.judge import assess, judge
from invdesign.search.limits_reached import limits_reached
from invdesign.search.loads import NULLS, YIELD_ALLOWANCE_DB
from invdesign.search.problem import AMPLE_LOAD, Aim, Problem, hold, margin_aim, objective_aim
from invdesign.search.results import Assessment
from invdesign.search.roots import roots
from invdesign.search.runner import Runner
from invdesign.search.tolerance import tolerance
from invdesign.search.workbench import Outcome, Task, Workbench
from invdesign.targets.goals import Band, Goal, Quantity, Specification
from invdesign.targets.target import Target

FIRST_STARTS, ALL_STARTS = 3, 12
CORRECTED = 3  # of the best distinct sketches
PROMISING_LOAD, HOPELESS_LOAD = 1.25, 4.0  # on the cheap model: worth correcting at once, and never
GRID_ALLOWANCE_DB = 0.05  # how near a value must be met on a stated grid, or with stated cutters
BISECTIONS = 9
YIELD_TRIALS = 400
UNASKED_DIRECTIVITY = Goal("directivity", Quantity.DIRECTIVITY, low=40)


def solve(target: Target, model: Model, runner: Runner, seed: int = 0) -> Assessment:
    objectives = target.specification.objectives
    if len(objectives) > 1:
        raise InputError(
            f"{target.source}: goals: solve takes one objective at most, and these have {len(objectives)}; "
            "use `invdesign explore`, or turn all but one into bounds"
        )
    search = Search(Workbench(on_its_grid(target), model, seed), runner)
    try:
        search.run()
    except KeyboardInterrupt:
        return replace(search.salvage(), interrupted=True)
    return search.result()


def adjust(design: Design, target: Target, model: Model, runner: Runner) -> Assessment:
    """Solve a target again from a design, keeping its number of slots and staying near it."""
    count, odd = divmod(len(design.slots), target.space.rows)
    fewest, most = target.space.slots
    if odd or ("slots" not in target.defaults and not fewest <= count <= most):
        raise InputError(
            f"{target.source}: slots and rows: the design's {len(design.slots)} slots are not of this target; "
            "give the target that the design was made for"
        )
    bench = Workbench(on_its_grid(replace(target, space=replace(target.space, slots=(count, count)))), model, 0)
    search, encoding = Search(bench, runner), bench.encoding(bench.counts()[0])
    search.start = encoding.vector(encoding.sizes_of(design)).tolist()
    search.run()
    return search.result()


def on_its_grid(target: Target) -> Target:
    if not (target.workshop.resolution_mm or target.workshop.cutters_mm):
        return target
    return replace(target, specification=replace(target.specification, value_allowance_db=GRID_ALLOWANCE_DB))


def with_bandwidth(specification: Specification, width_ghz: float) -> Specification:
    """The band narrowed about its centre, to round figures."""
    widest = specification.band
    step = 10 ** np.floor(np.log10(widest.width_ghz / 2000))
    half = min(max(round(width_ghz / 2 / step), 1) * step, widest.width_ghz / 2)
    return replace(specification, band=Band(*(round(float(widest.centre_ghz + side * half), 9) for side in (-1, 1))))


def with_yield(assessment: Assessment, bench: Workbench, runner: Runner, trials: int) -> Assessment:
    """Fill in a yield objective, by a Monte Carlo study on the full model."""
    specification, machining = assessment.specification, bench.target.workshop.machining_mm
    if not (specification and machining and any(goal.quantity == Quantity.YIELD for goal in specification.goals)):
        return assessment
    required = replace(specification, goals=specification.requirements, value_allowance_db=YIELD_ALLOWANCE_DB)
    spread = tolerance(assessment.design, required, bench.model, machining, trials, runner, bench.seed)
    verdicts = tuple(
        replace(verdict, achieved=100 * spread.share_met) if verdict.goal.quantity == Quantity.YIELD else verdict
        for verdict in assessment.verdicts
    )
    return replace(assessment, verdicts=verdicts, interrupted=spread.interrupted)


def best_of(outcomes: Iterable[Outcome]) -> Outcome:
    return min(outcomes, key=lambda outcome: outcome.merit)


@dataclass
class Search:
    bench: Workbench
    runner: Runner
    start: list[float] | None = None  # instead of the classical starts
    best: Outcome | None = None  # what an interrupted search has to show

    def run(self) -> None:
        specification, counts = self.bench.target.specification, self.bench.counts()
        objective = next(iter(specification.objectives), None)
        if objective is None:
            self.best = self._meet(specification, counts)
            if self._is_met(self.best):
                self._seek_directivity(self.best)
        elif objective.quantity == Quantity.BANDWIDTH:
            self._widen(specification, counts[-1])
        elif objective.quantity == Quantity.YIELD:
            self.best = self._meet(specification, counts)
            for _ in range(2 * self._is_met(self.best)):
                self.bench.sample_machining(self.best.task)
                self._improve(self.best, objective_aim(specification, objective), "Raising the yield")
        else:
            self.best = self._optimise(specification, objective, counts)
        assert self.best is not None
        if not self._is_met(self.best):
            self._come_nearest(self.best)

    def result(self) -> Assessment:
        assert self.best is not None and self.best.design is not None
        bench, task, design = self.bench, self.best.task, self.best.design
        if fault := clearance_fault(design, bench.target.space.min_web_mm):
            raise InputError(
                f"{bench.target.source}: cutters and resolution: rounded to them, {fault}; "
                "allow a narrower cutter, a finer resolution or a wider spacing"
            )
        assessment = replace(assess(design, bench.model, task.specification), target=bench.target)
        if not assessment.met:
            limits = limits_reached(bench.target, bench.encoding(task.count), self.best.x, bench.model.name)
            assessment = replace(assessment, stopped_by=limits)
        return with_yield(assessment, bench, self.runner, YIELD_TRIALS)

    def salvage(self) -> Assessment:
        if self.best is None:
            raise KeyboardInterrupt
        self.runner = Runner()  # what follows is no part of the search that a checkpoint resumes
        if self.best.design is None:
            (self.best,) = self.bench.round(self.runner, "Rounding", [self.best.task])
        return replace(self.result(), stopped_by=())

    def _is_met(self, outcome: Outcome) -> bool:
        if outcome.design is None or clearance_fault(outcome.design, self.bench.target.space.min_web_mm):
            return False
        return all(verdict.met for verdict in judge(outcome.design, outcome.task.specification, self.bench.model))

    def _note(self, outcome: Outcome) -> Outcome:
        """Keep the best so far among searches with one aim; a rounded design outranks a sketch."""
        best = self.best
        if best is None or (
            best.task.aim == outcome.task.aim
            and best.task.specification == outcome.task.specification
            and (outcome.design is None, outcome.merit) < (best.design is None, best.merit)
        ):
            self.best = outcome
            self.runner.report_best(_summary(outcome))
        return outcome

    def _sketches(self, task: Task, first: int, end: int) -> list[Outcome]:
        tasks = [task._replace(recipe=number) for number in range(first, end)]
        if self.start is not None:
            tasks = [task._replace(x=self.start)][: first == 0]
        return [self._note(found) for found in self.bench.sketch(self.runner, f"Sketching {task.count} slots", tasks)]

    def _corrected(self, sketches: list[Outcome]) -> Outcome:
        """The best that the full model makes of the best few distinct sketches."""
        chosen: list[Outcome] = []
        for sketch in sorted(sketches, key=lambda outcome: outcome.merit):
            ranges = np.ptp(self.bench.encoding(sketch.task.count).bounds, axis=0)
            same = (other for other in chosen if other.task.count == sketch.task.count)
            is_new = all(np.max(abs(other.x - sketch.x) / ranges, initial=0) > 0.03 for other in same)
            if is_new and len(chosen) < CORRECTED and (not chosen or sketch.merit < chosen[0].merit + 0.3):
                chosen.append(sketch)
        tasks = [sketch.task for sketch in chosen]
        return best_of(map(self._note, self.bench.perfect(self.runner, f"Correcting {tasks[0].count} slots", tasks)))

    def _meet(self, specification: Specification, counts: list[int], starts: int = ALL_STARTS) -> Outcome:
        """The fewest slots that meet the requirements or, failing that, the best attempt."""
        aim, attempts = margin_aim(specification), []
        values = [goal for goal in specification.requirements if goal.is_value]
        passed_over: list[list[Outcome]] = []
        promising = np.log(PROMISING_LOAD)

        def attempt(sketches: list[Outcome]) -> Outcome:
            more = self._sketches(sketches[0].task._replace(x=None), FIRST_STARTS, starts)
            attempts.append(self._corrected(sketches + more))
            return attempts[-1]

        for count in counts:
            task = Task(count, specification, aim)
            if len(values) == len(self.bench.encoding(count).free) == 1:
                attempts.append(self._by_root_finding(task, values[0]))
            elif best_of(sketches := self._sketches(task, 0, FIRST_STARTS)).merit > promising:
                passed_over.append(sketches)
                continue
            else:
                # What the full model makes of this sketch says how much better the next one must look.
                promising = min(promising, max(best_of(sketches).merit - attempt(sketches).merit, -0.3) + 0.03)
            if self._is_met(attempts[-1]):
                break
        else:
            if passed_over:
                attempt(min(passed_over, key=lambda sketches: best_of(sketches).merit))
            if not (attempts and self._is_met(attempts[-1])):
                return best_of(attempts)
        # The cheap model can be too pessimistic, so only the full one may say that one slot fewer will not do.
        fewest = attempts[-1]
        for sketches in reversed([each for each in passed_over if each[0].task.count < fewest.task.count]):
            if best_of(sketches).merit > np.log(HOPELESS_LOAD) or not self._is_met(attempt(sketches)):
                break
            fewest = attempts[-1]
        return fewest

    def _by_root_finding(self, task: Task, goal: Goal) -> Outcome:
        step = partial(_roots, self.bench, goal)
        (found,) = self.runner.map(f"Root-finding with {task.count} slots", step, [task])
        rounded = list(self.bench.round(self.runner, "Rounding", [task._replace(x=[root]) for root in found]))
        return self._note(next(filter(self._is_met, rounded), rounded[0]))

    def _optimise(self, specification: Specification, objective: Goal, counts: list[int]) -> Outcome:
        aim, sketches = objective_aim(specification, objective), []
        for count in counts:
            sketches += self._sketches(Task(count, specification, aim), 0, FIRST_STARTS)
            leader = best_of(sketches)
            has_peaked = leader.excess < 0.01 and count >= leader.task.count + 3
            if has_peaked or leader.merit < np.log(aim.floor) + 1e-3:
                break
        sketches += self._sketches(Task(leader.task.count, specification, aim), FIRST_STARTS, ALL_STARTS)
        found = self._corrected(sketches)
        if self._is_met(found):
            return found
        # The objective led where the requirements cannot follow: start from a design that meets them instead.
        self.best = None
        self.best = self._meet(specification, counts)
        if self._is_met(self.best):
            self._improve(self.best, aim, f"Improving {objective.quantity}")
        return self.best

    def _widen(self, specification: Specification, count: int) -> None:
        reached, failed = 0.0, specification.band.width_ghz
        widths = failed
        for _ in range(1 + BISECTIONS):
            narrowed = with_bandwidth(specification, widths)
            found = self._meet(narrowed, [count], FIRST_STARTS + 2)
            if self._is_met(found):
                reached, self.best = widths, found
                self.runner.report_best(f"{narrowed.band.width_ghz:.4g} GHz of bandwidth")
            else:
                failed, self.best = widths, self.best if reached else found
            if reached == failed:
                return
            widths = (reached + failed) / 2

    def _improve(self, outcome: Outcome, aim: Aim, stage: str) -> None:
        """Follow another aim from a design that meets the requirements, and keep the result if it does too."""
        (sketch,) = self.bench.sketch(self.runner, stage, [outcome.task._replace(aim=aim)])
        starts = [outcome.task._replace(aim=aim), sketch.task][: 2 if self.start is None else 1]
        found = [each for each in list(self.bench.perfect(self.runner, stage, starts)) if self._is_met(each)]
        self.best = best_of(found) if found else outcome

    def _seek_directivity(self, outcome: Outcome) -> None:
        """A coupler should be directional even when no goal says so; that may cost a little of the margin."""
        task = outcome.task
        requirements = task.specification.requirements
        is_asked = any(goal.quantity in (Quantity.DIRECTIVITY, Quantity.ISOLATION) for goal in requirements)
        if is_asked or self.start is not None or len(outcome.x) <= max(len(task.aim.held), 1):
            return
        load = outcome.load * (1 + (1 - outcome.load) / 4)
        self._improve(outcome, Aim((UNASKED_DIRECTIVITY,), hold(requirements, load), 1.0), "Improving directivity")

    def _come_nearest(self, outcome: Outcome) -> None:
        """When not all can be met, keep the coupling and the length, and come as near as may be to the rest."""
        task = outcome.task
        first = tuple(g for g in task.specification.requirements if g.quantity in (Quantity.COUPLING, Quantity.TOTAL_LENGTH))
        rest = tuple(goal for goal in task.specification.requirements if goal not in first)
        if not (rest and len(outcome.x) > 1 and any(not goal.is_value for goal in first)):
            return
        task = task._replace(aim=Aim(rest, hold(first), AMPLE_LOAD))
        found = self._corrected(self._sketches(task._replace(x=None), 0, FIRST_STARTS) + self.bench.sketch(self.runner, "Coming nearest", [task]))
        if found.design and not clearance_fault(found.design, self.bench.target.space.min_web_mm):
            self.best = found


def _roots(bench: Workbench, goal: Goal, task: Task) -> list[float]:
    problem = Problem(bench.encoding(task.count), task.specification, task.aim, bench.model, None)
    return roots(replace(problem, frequency_ghz=np.array([task.specification.band_of(goal).centre_ghz])), goal)


def _summary(outcome: Outcome) -> str:
    """Such as "10 slots, 4 % inside the tightest goal"."""
    slots, objective = f"{outcome.task.count} slots", next((g for g in outcome.task.aim.minimised if g.sense), None)
    if outcome.excess > 0.01:
        return f"{slots}, goals not yet met"
    if objective:
        is_level = objective.quantity in (*NULLS, Quantity.COUPLING)
        figure = abs(20 * np.log10(outcome.load)) if is_level else outcome.load
        return f"{slots}, {objective.quantity} {figure:.4g} {objective.quantity.unit}"
    return f"{slots}, {abs(1 - outcome.load):.0%} {'inside' if outcome.load <= 1 else 'outside'} the tightest goal"
