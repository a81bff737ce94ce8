from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invdesign.geometry.clearance import clearance_fault, pairs_within, side_webs, slot_webs, total_length
from invdesign.geometry.design import Design, Population
from invdesign.geometry.guide import Guide
from invdesign.geometry.slot import Slot
from tests.geometry.shapes import shape, slots

WR90 = Guide(22.86, 10.16)
DRAWING_ERROR = 2e-3


def population(*members, coupled=WR90):
    return Population.of([Design(WR90, coupled, 1, members)])


@settings(max_examples=300)
@given(slots, slots)
def test_web_between_slots_is_the_distance_between_their_outlines(first, second):
    web = slot_webs(population(first, second), np.array([0]), np.array([1]))[0, 0]
    assert max(web, 0) == pytest.approx(shape(first).distance(shape(second)), abs=DRAWING_ERROR)


@given(slots, slots, st.sampled_from([WR90, Guide(18, 8), Guide(28.5, 12.6)]))
def test_side_webs_and_total_length_follow_the_outlines_bounds(first, second, coupled):
    left, front, right, back = np.transpose([shape(first).bounds, shape(second).bounds])
    inset = max(0, (22.86 - coupled.a_mm) / 2)
    both = population(first, second, coupled=coupled)
    assert side_webs(both)[0] == pytest.approx(np.minimum(left, 22.86 - right) - inset, abs=DRAWING_ERROR)
    assert total_length(both)[0] == pytest.approx(back.max() - front.min(), abs=DRAWING_ERROR)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=12), st.integers(0, 10))
def test_near_pairs_are_those_that_brute_force_finds(z, distance):
    found = sorted(tuple(sorted(pair)) for pair in zip(*pairs_within(np.array(z, float), distance), strict=True))
    assert found == [(i, j) for i, j in combinations(range(len(z)), 2) if abs(z[i] - z[j]) <= distance]


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ([Slot(0, 11, 6.9, 2), Slot(7.2, 11, 6.9, 2)], None),
        ([Slot(0, 11, 6.9, 2), Slot(30, 11, 6.9, 2), Slot(7.1, 11, 6.9, 2)], "slots 1 and 3 are 0.2 mm apart"),
        ([Slot(0, 11, 6.9, 2), Slot(6.8, 11, 6.9, 2)], "slots 1 and 2 overlap by 0.1 mm"),
        ([Slot(0, 3.1, 6, 2)], "slot 1 is 0.1 mm from a side wall"),
        ([Slot(0, 2, 6, 2)], "slot 1 cuts a side wall by 1 mm"),
    ],
)
def test_the_worst_place_is_named(members, fault):
    assert clearance_fault(Design(WR90, WR90, 1, members), min_web_mm=0.3) == fault
