import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skrf

import invdesign
from tests.cli.samples import GOAL, ONE_SLOT, SIX, SIX_GOALS, THREE_SLOTS, TRADE_OFF, names, saved


def coupling_at_10_ghz(path, port):
    network = skrf.Network(path)
    return -network.s_db[np.argmin(abs(network.f - 10e9)), port - 1, 0]


def test_solve_writes_its_files_and_shows_what_it_wrote(run):
    ran = run("solve", saved(THREE_SLOTS))
    assert ran.status == 0
    assert names() == ["design.json", "report.html", "response.s4p", "slots.csv"]
    assert coupling_at_10_ghz("out/response.s4p", 3) == pytest.approx(20, abs=0.01)
    stored = json.loads(Path("out/design.json").read_bytes())
    assert (stored["model"], stored["goals"], stored["target"]["slots"]) == ("fullwave", [GOAL], 3)
    lines = [line.split() for line in ran.out.splitlines()]
    assert all([key, *text.split()] in lines for key, text in stored["defaults"].items())
    (first,) = (line for line in lines if line[:1] == ["1"])
    assert [float(cell) for cell in first[1:]] == list(stored["slots"][0].values())
    assert any(GOAL in line and line.endswith("met") for line in ran.out.splitlines())
    assert str(Path("out", "report.html")) in ran.out
    assert "\x1b" not in ran.out + ran.err and " \n" not in ran.out


def test_a_closed_form_result_has_the_full_wave_view_beside_it(run):
    ran = run("solve", saved(THREE_SLOTS), "--model", "paper", "--json")
    assert (ran.status, ran.json["met"], ran.json["fullwave"]["met"]) == (0, True, False)
    assert ran.json["design"]["slots"][0]["length_mm"] == pytest.approx(6.9, abs=0.1)
    direct = -invdesign.analyse(invdesign.load_design("out/design.json"), 10).s_db[0, 2, 0]
    assert ran.json["fullwave"]["goals"][0]["achieved"] == pytest.approx(direct, abs=1e-3)
    assert f"{direct:.2f} dB" in run("solve", "target.toml", "--model", "paper").out


def test_a_design_that_the_full_wave_model_refuses_gets_a_warning(run):
    ran = run("analyse", ONE_SLOT, "--json")
    design = ran.json["design"]
    design["slots"].append(design["slots"][0] | {"z_mm": 1})
    ran = run("analyse", saved(json.dumps(design), "overlap.json"), "--model", "point", "--json")
    assert (ran.status, ran.json["fullwave"]) == (0, None)
    assert "full-wave model cannot check" in ran.json["warnings"][-1]


def test_a_goal_out_of_reach_exits_3_with_the_nearest_design_and_its_limit(run):
    ran = run("solve", saved(THREE_SLOTS + 'length = "2 .. 4 mm"'), "--model", "paper")
    assert ran.status == 3
    assert invdesign.load_design("out/design.json").slots[0].length_mm == pytest.approx(4)
    assert "missed" in ran.out and "length" in ran.out.partition("What stopped the search")[2]


def test_analyse_sweeps_the_band_that_it_is_given(run):
    ran = run("analyse", SIX, "--band", "8,2 – 12,4 GHz", "--points", 22)
    assert (ran.status, names()) == (0, ["design.json", "report.html", "response.s4p"])
    ours, theirs = skrf.Network("out/response.s4p"), skrf.Network(str(SIX.with_suffix(".s4p")))
    assert ours.f == pytest.approx(theirs.f)
    assert ours.s[:, 3, 0] == pytest.approx(theirs.s[:, 3, 0], rel=0.02)
    assert f"{-ours.s_db[0, 3, 0]:.2f} dB" in ran.out
    assert invdesign.load_design("out/design.json") == invdesign.load_design(SIX)


def test_analyse_judges_stored_goals_but_fails_only_for_a_target(run):
    run("solve", saved(THREE_SLOTS), "--model", "paper")
    before = Path("out/design.json").read_bytes()
    ran = run("analyse", "out/design.json", "--json")
    assert (ran.status, ran.json["met"], ran.json["goals"][0]["goal"]) == (0, False, GOAL)
    assert Path("out/design.json").read_bytes() == before
    assert run("analyse", "out/design.json", "--target", "target.toml", "--out", "judged").status == 3


def test_stored_goals_that_cannot_be_read_do_not_stop_an_analysis(run):
    design = json.loads(SIX.read_bytes()) | {"goals": ["a very good coupler, please"]}
    ran = run("analyse", saved(json.dumps(design), "design.json"), "--points", 3, "--json")
    assert (ran.status, ran.json["goals"]) == (0, [])
    assert "passed over" in ran.json["warnings"][0]


def test_tolerance_prints_the_yield_of_its_table(run):
    target = saved(f'wall = 1.1\nmachining = "0.1 mm"\ngoals = "{SIX_GOALS}, directivity >= 25 dB"')
    ran = run("tolerance", SIX, "--target", target, "--trials", 12)
    assert (ran.status, names()) == (0, ["report.html", "yield.csv"])
    table = pd.read_csv("out/yield.csv")
    assert "±0.1 mm" in ran.out and f"({table.met.sum()} of 12 trials; 95 % confidence" in ran.out
    assert "matter most" in ran.out and "target's wall is 1.1 mm" in ran.out
    record = run("tolerance", SIX, "--target", SIX_GOALS, "--trials", 4, "--json").json
    assert (record["machining_mm"], record["trials"], record["defaults"]["machining"]) == (0.02, 4, "0.02 mm")


def test_refine_corrects_a_design_and_remembers_each_round(run):
    """The full-wave model stands in for the outside solver, with its ports 2 and 3 exchanged."""
    run("solve", saved(THREE_SLOTS), "--model", "paper", "--out", "round0")
    for number in (1, 2, 3):
        design = f"round{number - 1}/design.json"
        measured = invdesign.analyse(invdesign.load_design(design), np.linspace(9, 11, 5))
        measured.renumbered([1, 2], [2, 1]).write_touchstone("solver.s4p")
        ran = run("refine", design, "solver.s4p", "--ports", "1,3,2,4", "--out", f"round{number}")
        assert ran.status == 0
    assert len(json.loads(Path("round3/design.json").read_bytes())["rounds"]) == 3
    corrected = invdesign.analyse(invdesign.load_design("round3/design.json"), 10)
    assert corrected.s_db[0, 2, 0] == pytest.approx(-20, abs=0.05)


def test_a_row_of_a_front_serves_as_a_design_with_its_own_band(run):
    ran = run("explore", saved(TRADE_OFF), "--model", "paper")
    assert (ran.status, names()) == (0, ["pareto.csv", "report.html"])
    front = pd.read_csv("out/pareto.csv")
    assert f"{len(front)} designs on the front" in ran.out and "Full-wave directivity" in ran.out
    row = len(front) // 2
    for target in ([], ["--target", "target.toml"]):
        ran = run("analyse", "out/pareto.csv", "--row", row, "--model", "paper", *target, "--out", "row", "--json")
        (directivity,) = (goal for goal in ran.json["goals"] if goal["quantity"] == "directivity")
        assert directivity["achieved"] == pytest.approx(front.directivity_db[row], abs=0.05)
    assert run("export", "out/pareto.csv", "--row", row, "--to", "hfss").status == 0
    assert len(Path("out/hfss-seeds.csv").read_bytes().splitlines()) > 3


def test_a_solved_bandwidth_is_the_one_that_later_commands_judge(run):
    target = saved(TRADE_OFF.replace("maximise directivity", "directivity >= 20 dB"))
    solved = run("solve", target, "--model", "paper", "--json").json
    again = run("analyse", "out/design.json", "--model", "paper", "--json").json
    assert solved["met"] and again["met"]
    assert again["goals"] == [pytest.approx(goal) for goal in solved["goals"] if goal["quantity"] != "bandwidth"]
    bare = saved(json.dumps(solved["design"]), "bare.json")
    found = run("analyse", bare, "--target", target, "--model", "paper", "--json").json
    assert found["goals"][-1]["achieved"] == pytest.approx(solved["goals"][-1]["achieved"], rel=0.05)


def test_export_writes_every_format_that_is_named(run):
    pytest.importorskip("ezdxf")
    ran = run("export", SIX, "--to", "HFSS", "--to", "dxf", "--json")
    assert ran.status == 0
    assert sorted(Path(path).name for path in ran.json["files"]) == names() == ["hfss-seeds.csv", "hfss.py", "wall.dxf"]


def test_a_sentence_needs_no_quotes_and_may_begin_with_a_minus(run):
    assert run("solve", *GOAL.split(), "--model", "point", "--json").json["goals"][0]["goal"] == GOAL
    assert run("solve", f"-{GOAL}", "--model", "point").status == 0
