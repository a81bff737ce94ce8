import pandas as pd
import pytest

from invdesign.api.inputs import MOST_NEIGHBOURS, read_subject
from invdesign.files.tables import front_table
from tests.files.samples import front_of, row_of

DESIGNS = [row_of(count) for count in range(1, 13)]


def test_a_filtered_and_sorted_front_offers_all_its_rows_as_seeds():
    kept = front_table(front_of(DESIGNS)).iloc[[11, 8, 10, 9]]
    assert read_subject(kept, 8).neighbours() == DESIGNS[8:]


def test_a_damaged_row_is_no_seed():
    table = front_table(front_of(DESIGNS[:3]))
    table.loc[1, "wall_mm"] = None
    assert read_subject(table, 0).neighbours() == [DESIGNS[0], DESIGNS[2]]


@pytest.mark.parametrize("is_numbered", [True, False])
def test_a_long_front_offers_a_spread_with_both_its_ends(is_numbered):
    table = pd.concat([front_table(front_of(DESIGNS[:1]))] * 200).assign(row=range(200), wall_mm=range(200))
    seeds = read_subject(table if is_numbered else table.drop(columns="row"), 5).neighbours()
    assert (len(seeds), seeds[0].wall_mm, seeds[-1].wall_mm) == (MOST_NEIGHBOURS, 0, 199)
