"""The commands as Python functions.

A target is a file's path, a goal as a sentence, or a mapping with the keys of a file. A design is a Design, a Result,
the path of a design.json, or a front (a DataFrame or a pareto.csv) with `row`. With `out`, a function also writes
its command's files there, keeps a checkpoint while it runs, and resumes from one.
"""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd
import skrf

from invdesign.api import jobs
from invdesign.api.inputs import DesignSource, TargetSource, files_among, read_subject
from invdesign.api.results import Result, YieldStudy
from invdesign.api.session import Options
from invdesign.errors import InputError
from invdesign.files.tables import front_table
from invdesign.geometry.design import Design

Folder = str | PathLike[str]


def load_design(path: str | PathLike[str] | pd.DataFrame, row: int | None = None) -> Design:
    """The design in a design.json, or in one row of a pareto.csv or of the table that `explore` returns."""
    return read_subject(path, row).design


def solve(
    target: TargetSource,
    model: str = "fullwave",
    *,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Result:
    """The design that meets a target's goals or, with `met` false, the nearest one."""
    outcome = jobs.solve(target, Options(model, seed, workers, scheduler, out, progress))
    return Result(outcome.found, files_among(target))


def explore(
    target: TargetSource,
    model: str = "fullwave",
    *,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The Pareto front of two or three objectives, with the columns of pareto.csv.

    `load_design(front, row)` gives a row's design. `attrs` holds "warnings", "defaults" and "interrupted".
    """
    front = jobs.explore(target, Options(model, seed, workers, scheduler, out, progress)).found
    table = front_table(front)
    table.attrs.update(
        warnings=list(front.warnings), defaults=dict(front.target.defaults), interrupted=front.interrupted
    )
    return table


def tolerance(
    design: DesignSource,
    target: TargetSource | None = None,
    machining: str | float | None = None,
    trials: int = 500,
    *,
    row: int | None = None,
    model: str = "fullwave",
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> YieldStudy:
    """The yield of a design under machining errors of ± `machining`, in mm or as text with a unit."""
    options = Options(model, seed, workers, scheduler, out, progress)
    outcome = jobs.tolerance(design, row, target, machining, trials, options)
    return YieldStudy(outcome.found, files_among(design, target))


def refine(
    design: DesignSource,
    touchstone: str | PathLike[str] | skrf.Network,
    target: TargetSource | None = None,
    *,
    row: int | None = None,
    ports: Sequence[int] | None = None,
    model: str = "fullwave",
    workers: int = 1,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Result:
    """Correct a design by the four-port file or Network that a solver or a network analyser gave for it.

    `ports` are the file's numbers for the in, through, backward and forward ports. Pass the Result to the next
    round, rather than its bare design: it remembers the earlier rounds.
    """
    if isinstance(touchstone, str | PathLike):
        touchstone = Path(touchstone)
    elif not isinstance(touchstone, skrf.Network):
        raise InputError("touchstone: give the path of a four-port file, or an skrf.Network")
    options = Options(model, workers=workers, scheduler=scheduler, out=out, progress=progress)
    outcome = jobs.refine(design, row, touchstone, target, ports, options)
    return Result(outcome.found, files_among(design, touchstone, target))


def export(
    design: DesignSource,
    to: str | Sequence[str],
    out: Folder = "out",
    *,
    row: int | None = None,
    target: TargetSource | None = None,
    model: str = "fullwave",
) -> list[Path]:
    """Write a design for "hfss", as "dxf" or as "step", and return the files' paths."""
    files, doubts = jobs.export(design, row, [to] if isinstance(to, str) else to, target, model, Path(out))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return files
