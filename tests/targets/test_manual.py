"""docs/targets.md agrees with the reader."""

import re
from pathlib import Path

from invdesign.geometry.standards import STANDARD_GUIDES
from invdesign.targets.keys import KEYS
from invdesign.targets.reader import load_target

PAGE = (Path(__file__).parents[2] / "docs" / "targets.md").read_text(encoding="utf-8")


def test_every_key_is_described():
    table = PAGE.partition("## Keys")[2].partition("###")[0]
    assert set(re.findall(r"^\| `(\w+)`", table, re.MULTILINE)) == set(KEYS)


def test_every_example_goal_is_understood():
    sentences = re.findall(r"(?<!also )`(\w[^`]+)`", PAGE.partition("| Kind | Examples |")[2].partition("\n\n")[0])
    assert len(sentences) > 10
    assert all(load_target(sentence).specification.goals for sentence in sentences)


def test_the_table_of_guides_is_current():
    for eia, rcsc, iec, guide, (start, stop), wall in STANDARD_GUIDES:
        size = f"{guide.a_mm:g} × {guide.b_mm:g}"
        assert re.search(rf"{eia} \| {rcsc} \| {iec} \| \w* \| {size} \| {start:g} to {stop:g} \| {wall:g} ", PAGE)
