"""Each command: one library call, and its result as tables or as JSON."""

import json
import re
import sys
from argparse import Namespace
from pathlib import Path

from invdesign.api import jobs
from invdesign.api.outputs import Finding
from invdesign.api.session import Options, Outcome
from invdesign.api.streams import write_line
from invdesign.cli import records, tables
from invdesign.cli.status import Status
from invdesign.cli.terminal import Terminal
from invdesign.search.results import Assessment, Front, Spread


def run(arguments: Namespace) -> Status:
    if arguments.command == "export":
        return _export(arguments)
    outcome = _outcome(arguments)
    status = _status(arguments, outcome.found)
    if arguments.json:
        _print_json(arguments, status, records.finding_record(outcome.found), list(outcome.files))
    else:
        terminal = Terminal()
        tables.show_finding(terminal, outcome.found, with_response=arguments.command == "analyse")
        tables.show_files(terminal, outcome.files)
    return status


def _outcome(given: Namespace) -> Outcome[Assessment] | Outcome[Front] | Outcome[Spread]:
    if given.command == "analyse":
        options = Options(given.model, out=given.out, progress=True)
        return jobs.analyse(given.design, given.row, given.target, given.band, given.points, options)
    options = Options(given.model, given.seed, given.workers, given.scheduler, given.out, True, given.resume)
    if given.command == "tolerance":
        return jobs.tolerance(given.design, given.row, given.target, given.machining, given.trials, options)
    if given.command == "refine":
        ports = None if given.ports is None else re.findall(r"[^\s,;]+", given.ports)
        return jobs.refine(given.design, given.row, Path(given.touchstone), given.target, ports, options)
    target = " ".join(given.target)  # a sentence may have come without quotes
    return jobs.solve(target, options) if given.command == "solve" else jobs.explore(target, options)


def _export(given: Namespace) -> Status:
    files, warnings = jobs.export(given.design, given.row, given.to, given.target, given.model, Path(given.out))
    if given.json:
        _print_json(given, Status.DONE, {"warnings": warnings}, files)
    else:
        terminal = Terminal()
        tables.show_warnings(terminal, warnings)
        tables.show_files(terminal, files)
    return Status.DONE


def _status(arguments: Namespace, found: Finding) -> Status:
    if found.interrupted:
        return Status.INTERRUPTED
    # A study or a plain analysis has done its job whatever it shows.
    if isinstance(found, Spread) or (arguments.command == "analyse" and arguments.target is None):
        return Status.DONE
    return Status.DONE if found.met else Status.GOALS_MISSED


def _print_json(arguments: Namespace, status: Status, record: records.Record, files: list[Path]) -> None:
    whole = {"command": arguments.command, "status": status, **record, "files": [str(path) for path in files]}
    write_line(json.dumps(whole, indent=1), sys.stdout)
