"""A report is sent on, so it names files without their folders."""

import json
from pathlib import Path

import pytest

import invdesign
from tests.cli.samples import ONE_SLOT

SENTENCE = "30 +/- 20 dB backward coupling at 10 GHz"


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "secret-customer").mkdir()
    return folder


def design_with(goal, folder):
    data = json.loads(ONE_SLOT.read_text(encoding="utf-8")) | {"goals": [goal]}
    (folder / "mine.json").write_text(json.dumps(data), encoding="utf-8")
    return folder / "mine.json"


def report():
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "secret-customer" not in page
    return page


def test_a_target_file_is_named_without_its_folder(run, folder):
    (folder / "wish.toml").write_text(f'goals = "{SENTENCE}"', encoding="utf-8")
    run("analyse", ONE_SLOT, "--target", folder / "wish.toml")
    assert ">wish.toml<" in report()


def test_a_sentence_is_not_taken_for_a_path(run):
    run("analyse", ONE_SLOT, "--target", SENTENCE)
    assert f'Target: <span class="typed">{SENTENCE}<' in report()


def test_a_design_whose_goals_cannot_be_read_is_named_without_its_folder(run, folder):
    run("analyse", design_with("gibberish", folder))
    assert "passed over. mine.json" in report()


def test_a_design_and_its_imported_result_are_named_without_their_folder(run, folder):
    result = folder / "solver.s4p"
    invdesign.analyse(invdesign.load_design(ONE_SLOT), [9, 10, 11]).write_touchstone(str(result))
    result.write_text(result.read_text(encoding="utf-8") + "20" + " 0" * 32, encoding="utf-8")
    run("refine", design_with(SENTENCE, folder), result)
    assert ">mine.json<" in report() and "solver.s4p: 1 of its frequencies" in report()
