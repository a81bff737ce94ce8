"""The six jobs, from what a user gives to what is found and written. Each imports the search that it needs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import skrf

from invdesign.api import outputs
from invdesign.api.inputs import (
    DesignSource,
    TargetSource,
    files_among,
    read_subject,
    target_for,
    target_if_any,
    whole_number,
)
from invdesign.api.progress import Notices, showing_progress
from invdesign.api.second_opinion import with_second_opinions
from invdesign.api.session import Options, Outcome, run
from invdesign.errors import InputError, blame
from invdesign.files.design_json import design_text
from invdesign.files.dxf import wall_dxf
from invdesign.files.folder import check_folder
from invdesign.files.hfss.export import hfss_files
from invdesign.files.step import coupler_step
from invdesign.files.touchstone import read_touchstone, source_name
from invdesign.geometry.arrays import Floats
from invdesign.geometry.clearance import clearance_fault
from invdesign.geometry.design import Design
from invdesign.geometry.guide import mode_fault
from invdesign.geometry.standards import usual_band
from invdesign.limits import MAX_FREQUENCIES, MAX_TRIALS
from invdesign.models.catalogue import model_named
from invdesign.models.fullwave.model import FULLWAVE
from invdesign.models.signature import Model
from invdesign.search.judge import RESPONSE_POINTS, assess
from invdesign.search.reach import within_reach
from invdesign.search.results import Assessment, Front, Spread
from invdesign.search.runner import Runner, one_thread
from invdesign.targets.defaults import USUAL_MACHINING_MM
from invdesign.targets.goals import Band, Specification
from invdesign.targets.keys import GOAL_KEYS
from invdesign.targets.reader import load_target
from invdesign.targets.target import Target
from invdesign.targets.units import parse_band, parse_length
from invdesign.text import suggest

EXPORTS = {"hfss": ("hfss.py", "hfss-seeds.csv"), "dxf": ("wall.dxf",), "step": ("coupler.step",)}


def solve(source: TargetSource, options: Options) -> Outcome[Assessment]:
    target, model = load_target(source), model_named(options.model)

    def search(runner: Runner) -> Assessment:
        from invdesign.search.solve import solve

        return replace(solve(target, model, runner, options.seed), target=target)

    job = ("solve", target.settings, target.defaults, model.name)
    return run(search, job, options, files_among(source), outputs.DESIGN_FILES)


def explore(source: TargetSource, options: Options) -> Outcome[Front]:
    target, model = load_target(source), model_named(options.model)

    def search(runner: Runner) -> Front:
        from invdesign.search.explore import explore

        return explore(target, model, runner, options.seed)

    job = ("explore", target.settings, target.defaults, model.name)
    return run(search, job, options, files_among(source), outputs.FRONT_FILES)


def tolerance(
    design: DesignSource,
    row: int | None,
    source: TargetSource | None,
    machining: str | float | None,
    trials: int,
    options: Options,
) -> Outcome[Spread]:
    trials = whole_number(trials, "--trials", 1, MAX_TRIALS)
    subject, model = read_subject(design, row), model_named(options.model)
    target, warnings = target_for(subject, source)
    if not target.specification.goals:
        raise InputError(f"{target.source}: goals: a yield needs a goal to meet; add a bound or a window")
    target = _for_judging(target)
    if machining is not None:
        machining_mm = parse_length(str(machining), "--machining")
    else:
        machining_mm = target.workshop.machining_mm or USUAL_MACHINING_MM
        if "machining" not in target.settings:
            target = replace(target, defaults={**target.defaults, "machining": f"{machining_mm:g} mm"})

    def search(runner: Runner) -> Spread:
        from invdesign.search.tolerance import tolerance

        with blame(subject.name):
            spread = tolerance(subject.design, target.specification, model, machining_mm, trials, runner, options.seed)
        return replace(spread, nominal=_held_to(target, spread.nominal, warnings))

    job = ("tolerance", subject.design, target.settings, target.defaults, model.name, machining_mm, trials)
    return run(search, job, options, files_among(design, source), outputs.YIELD_FILES)


def refine(
    design: DesignSource,
    row: int | None,
    touchstone: Path | skrf.Network,
    source: TargetSource | None,
    ports: Sequence[int] | None,
    options: Options,
) -> Outcome[Assessment]:
    subject, model = read_subject(design, row), model_named(options.model)
    target, warnings = target_for(subject, source)
    with one_thread():  # the model keeps the tables that it makes here, and they must equal a worker's
        imported, notes = read_touchstone(touchstone, subject.design, _port_order(ports), FULLWAVE)
    rounds = subject.stored.rounds

    def search(runner: Runner) -> Assessment:
        from invdesign.search.refine import refine

        with blame(f"{subject.name} with {source_name(touchstone)}"):
            refined = refine(subject.design, imported, target, model, rounds, runner)
        return _held_to(target, refined, (*warnings, *notes))

    job = ("refine", subject.design, rounds, imported, target.settings, target.defaults, model.name)
    return run(search, job, options, files_among(design, touchstone, source), outputs.DESIGN_FILES)


def analyse(
    design: str, row: int | None, source: str | None, band: str | None, points: int | None, options: Options
) -> Outcome[Assessment]:
    subject, model = read_subject(design, row), model_named(options.model)
    frequency = None if band is None and points is None else _sweep(subject.design, band, points)
    target, warnings = target_if_any(subject, source)
    folder, inputs = Path(options.out or ""), files_among(design, source)
    in_place = any(path.samefile(design) for path in files_among(folder / "design.json"))
    check_folder(folder, inputs, [name for name in outputs.ANALYSIS_FILES if not (in_place and name == "design.json")])

    with showing_progress(options.progress) as progress:
        progress.advance("Analysing", 0, 1)
        with blame(subject.name):
            found = assess(subject.design, model, _goals_of(target, subject.design, model), frequency)
        found = with_second_opinions(_held_to(target and _for_judging(target), found, warnings), progress)
        stored = subject.stored if source is None else outputs.stored_design(found)
        stored = replace(stored, model=model.name, rounds=subject.stored.rounds)
        files = ({} if in_place else {"design.json": design_text(stored)}) | outputs.response_files(found)
        return Outcome(found, outputs.write(files, subject.design, folder, inputs, progress.say))


def export(
    design: DesignSource, row: int | None, to: Sequence[str], source: TargetSource | None, model: str, folder: Path
) -> tuple[list[Path], tuple[str, ...]]:
    """The files written, and warnings."""
    kinds, chosen = _export_kinds(to), model_named(model)
    subject, inputs = read_subject(design, row), files_among(design, source)
    target, warnings = target_if_any(subject, source)
    check_folder(folder, inputs, [name for kind in kinds for name in EXPORTS[kind]])
    min_web_mm = target.space.min_web_mm if target else 0.0
    if fault := clearance_fault(subject.design, min_web_mm):
        warnings += (f"Check this design before it is cut: {fault}.",)
    files: dict[str, str | bytes] = {}
    if "hfss" in kinds:
        with blame(subject.name):
            specification = _goals_of(target, subject.design, chosen)
            files |= hfss_files(subject.design, specification, chosen, subject.neighbours(), min_web_mm)
    if "dxf" in kinds:
        files["wall.dxf"] = wall_dxf(subject.design)
    if "step" in kinds:
        files["coupler.step"] = coupler_step(subject.design)
    return outputs.write(files, subject.design, folder, inputs, Notices().say), warnings


def _goals_of(target: Target | None, design: Design, model: Model) -> Specification | None:
    """A bandwidth that is still open becomes the widest in which the design meets its requirements."""
    if target is None:
        return None
    model.review(design, np.array([target.specification.band.centre_ghz]))
    return within_reach(design, target.specification, model)


def _held_to(target: Target | None, assessment: Assessment, warnings: Sequence[str]) -> Assessment:
    return replace(assessment, target=target, warnings=(*warnings, *assessment.warnings))


def _for_judging(target: Target) -> Target:
    """Without the defaults that only a search for dimensions would use."""
    kept = (*GOAL_KEYS, outputs.BAND_REACHED)
    return replace(target, defaults={key: text for key, text in target.defaults.items() if key in kept})


def _sweep(design: Design, band_text: str | None, points: int | None) -> Floats:
    count = RESPONSE_POINTS if points is None else whole_number(points, "--points", 1, MAX_FREQUENCIES)
    if band_text is None:
        band = Band(*usual_band(design.main, design.coupled))
    else:
        band = parse_band(band_text, "--band")
        if fault := mode_fault(design.main, design.coupled, *band):
            raise InputError(f"--band: {fault}")
    return np.unique(np.linspace(*band, count) if count > 1 else band.centre_ghz)


def _port_order(ports: Sequence[int] | None) -> tuple[int, int, int, int] | None:
    if ports is None:
        return None
    try:
        first, through, backward, forward = map(int, ports)
    except (TypeError, ValueError):
        raise InputError("--ports: give the file's in, through, backward and forward ports, such as 1,3,2,4") from None
    return first, through, backward, forward


def _export_kinds(names: Sequence[str]) -> list[str]:
    kinds = [kind for name in names for kind in str(name).casefold().replace(",", " ").split()]
    for kind in kinds or [""]:
        if kind not in EXPORTS:
            raise InputError(
                f"--to: unknown format {kind[:40]!r}{suggest(kind, EXPORTS)}; choose from {', '.join(EXPORTS)}"
            )
    return kinds
