"""One design that meets a target."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from invdesign.errors import InputError
from invdesign.geometry.clearance import clearance_fault
from invdesign.geometry.design import Design
from invdesign.models.signature import Model
from invdesign.search.judge import assess, judge
from invdesign.search.limits_reached import limits_reached
from invdesign.search.loads import YIELD_ALLOWANCE_DB
from invdesign.search.problem import AMPLE_LOAD, Aim, Problem, hold, margin_aim, objective_aim
from invdesign.search.results import Assessment
from invdesign.search.roots import roots
from invdesign.search.runner import Runner
from invdesign.search.sweep import NULLS
from invdesign.search.tolerance import tolerance
from invdesign.search.workbench import Outcome, Task, Workbench
from invdesign.targets.goals import Band, Goal, Quantity, Specification
from invdesign.targets.target import Target

FIRST_STARTS, ALL_STARTS = 3, 12
CORRECTED = 3  # of the best distinct sketches
# Merits, which are logarithms of loads. Neighbours flatten a coupler, and the cheap model does not see that.
FIRST_PESSIMISM = 0.2  # how much worse the cheap model looks than the full one, until that is measured
CLOSE = 0.03
HOPEFUL = 0.1  # a miss that more starts may mend
HOPELESS = 1.2
GRID_ALLOWANCE_DB = 0.05  # how near a value must be met on a stated grid, or with stated cutters
ADJUSTED_LOAD = 0.8  # a corrected model holds only near its data, so it is not asked for more margin than this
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
        if self.start is not None:  # the cheap model would only lead away from a design that is nearly right
            return [Outcome(task._replace(x=self.start), 0, 1, 0, None)][: first == 0]
        tasks = [task._replace(recipe=number) for number in range(first, end)]
        return [self._note(found) for found in self.bench.sketch(self.runner, f"Sketching {task.count} slots", tasks)]

    def _corrected(self, sketches: list[Outcome], most: int = CORRECTED, done: Outcome | None = None) -> list[Outcome]:
        """What the full model makes of the best few distinct sketches."""
        chosen: list[Outcome] = []
        for sketch in sorted(sketches, key=lambda outcome: outcome.merit):
            ranges = np.ptp(self.bench.encoding(sketch.task.count).bounds, axis=0)
            same = (other for other in chosen if other.task.count == sketch.task.count)
            is_new = all(np.max(abs(other.x - sketch.x) / ranges, initial=0) > 0.03 for other in same)
            if is_new and (len(chosen) < 2 or sketch.merit < chosen[1].merit + HOPEFUL):
                chosen.append(sketch)
        tasks = [sketch.task for sketch in chosen if sketch is not done][:most]
        return list(map(self._note, self.bench.perfect(self.runner, f"Correcting {chosen[0].task.count} slots", tasks)))

    def _meet(self, specification: Specification, counts: list[int], for_margin: bool = True) -> Outcome:
        """The fewest slots that meet the requirements or, failing that, the best attempt."""
        aim = margin_aim(specification, AMPLE_LOAD if self.start is None else ADJUSTED_LOAD)
        values = [goal for goal in specification.requirements if goal.is_value]
        attempts: dict[int, Outcome] = {}
        for count in counts:
            if not len(values) == len(self.bench.encoding(count).free) == 1:
                break
            attempts[count] = self._by_root_finding(Task(count, specification, aim), values[0])
            if self._is_met(attempts[count]):
                return attempts[count]

        @cache
        def sketches(count: int) -> list[Outcome]:
            return self._sketches(Task(count, specification, aim), 0, FIRST_STARTS)

        @cache
        def thoroughly(count: int) -> Outcome:
            more = self._sketches(Task(count, specification, aim), FIRST_STARTS, ALL_STARTS)
            return best_of(
                [attempts[count], *self._corrected(sketches(count) + more, CORRECTED - 1, best_of(sketches(count)))]
            )

        def looks(count: int) -> float:
            return best_of(sketches(count)).merit

        undecided, fewest, pessimism = [count for count in counts if count not in attempts], None, FIRST_PESSIMISM
        while undecided:
            count = next((count for count in undecided if looks(count) < pessimism + CLOSE), 0)
            # The cheap model only proposes: it takes the full one to say that one slot fewer will not do.
            count = count or (undecided[-1] if fewest else min(undecided, key=looks))
            if attempts and looks(count) > max(HOPELESS, pessimism):
                break
            (attempts[count],) = self._corrected(sketches(count), 1)
            pessimism = float(np.clip(looks(count) - attempts[count].merit, -HOPELESS, HOPELESS))
            if not self._is_met(attempts[count]) and min(attempts[count].merit, looks(count)) < HOPEFUL:
                attempts[count] = thoroughly(count)
            if self._is_met(attempts[count]):
                fewest, undecided = count, [other for other in undecided if other < count]
            else:
                undecided = [other for other in undecided if other > count]
        count = fewest or best_of(attempts.values()).task.count
        is_done = not for_margin or len(attempts[count].x) <= 1 or attempts[count].merit < np.log(aim.floor) + CLOSE
        return attempts[count] if is_done else thoroughly(count)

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
        found = best_of(self._corrected(sketches))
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
        width = failed
        for _ in range(1 + BISECTIONS):
            narrowed = with_bandwidth(specification, width)
            found = self._meet(narrowed, [count], for_margin=False)
            if self._is_met(found):
                reached, self.best = width, found
                self.runner.report_best(f"{narrowed.band.width_ghz:.4g} GHz of bandwidth")
            else:
                failed, self.best = width, self.best if reached else found
            if reached == failed:
                return
            width = (reached + failed) / 2

    def _improve(self, outcome: Outcome, aim: Aim, stage: str) -> None:
        """Follow another aim from a design that meets the requirements, and keep the result if it does too."""
        (found,) = self.bench.perfect(self.runner, stage, [outcome.task._replace(aim=aim)])
        self.best = found if self._is_met(found) else outcome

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
        first = tuple(
            g for g in task.specification.requirements if g.quantity in (Quantity.COUPLING, Quantity.TOTAL_LENGTH)
        )
        rest = tuple(goal for goal in task.specification.requirements if goal not in first)
        if not (rest and len(outcome.x) > 1 and any(not goal.is_value for goal in first)):
            return
        task = task._replace(aim=Aim(rest, hold(first), AMPLE_LOAD))
        sketches = [outcome._replace(task=task, merit=-np.inf), *self._sketches(task._replace(x=None), 0, FIRST_STARTS)]
        found = best_of(self._corrected(sketches, 2))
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
