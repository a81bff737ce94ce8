import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from invdesign.errors import InputError
from invdesign.geometry.design import Design, Population
from invdesign.geometry.guide import Guide
from invdesign.geometry.slot import Slot
from invdesign.models import closed_form
from invdesign.models.closed_form import PAPER, POINT

REFERENCE = Path(__file__).parents[1] / "reference"
WR90, SMALLER = Guide(22.86, 10.16), Guide(18, 8)
BAND = np.linspace(8.8, 12.4, 7)


def row(length, width, count=1, spacing=0.0, offset=11.43, rotation=0.0, coupled=WR90, wall=0.0):
    return Design(WR90, coupled, wall, [Slot(i * spacing, offset, length, width, rotation) for i in range(count)])


def scatter(model, design, frequency=BAND):
    return model.scatter(Population.of([design]), np.atleast_1d(frequency).astype(float))[0]


FIGURE_5 = row(6.9, 2.1, 3, 19.85)
FIGURE_6 = row(8.875, 2.66, 3, 7.05, 22.86 / 4, 45)
IRREGULAR = Design(WR90, SMALLER, 0, [Slot(3, 8, 6, 1.5, 20), Slot(14, 13, 7, 2, -35), Slot(22, 10, 5, 1, 70)])

slots = st.builds(
    lambda z, offset, length, ratio, rotation: Slot(z, offset, length, ratio * length, rotation),
    *(st.floats(*span) for span in [(-50, 50), (9, 14), (0.5, 13), (0.1, 0.35), (-180, 180)]),
)
designs = st.builds(
    Design,
    st.just(WR90),
    st.sampled_from([WR90, SMALLER, Guide(22.86, 1)]),
    st.just(0.0),
    st.lists(slots, min_size=1, max_size=8),
)


@pytest.mark.parametrize(
    ("model", "design", "frequency", "backward_db", "forward_db"),
    [
        (PAPER, row(5, 1.5), 10, -37.81, -47.73),
        (PAPER, row(10, 2.5), 10, -21.71, -29.37),
        (PAPER, row(10, 2.55, coupled=SMALLER), 10.6, -19.34, -28.84),
        (PAPER, FIGURE_5, 10, -19.95, -30.07),
        (POINT, FIGURE_5, 10, -19.57, -29.69),
        (PAPER, FIGURE_6, 9, None, -21.47),
        (POINT, FIGURE_6, 9, None, -20.97),
    ],
)
def test_the_papers_examples_are_reproduced(model, design, frequency, backward_db, forward_db):
    backward, forward = 20 * np.log10(abs(scatter(model, design, frequency)[0, 2:, 0]))
    assert forward == pytest.approx(forward_db, abs=0.01)
    assert backward_db is None or backward == pytest.approx(backward_db, abs=0.01)


def test_closed_form_means_equal_quadrature_along_the_arms():
    nodes, weights = np.polynomial.legendre.leggauss(24)
    beta = WR90.beta(BAND)
    found = closed_form._mode_fields(Population.of([IRREGULAR]), WR90, beta, averaged=True)
    for index, slot in enumerate(IRREGULAR.slots):
        rho, phi = nodes * slot.length_mm / 2, np.radians(slot.rotation_deg)
        x = slot.offset_mm + np.concatenate([-rho * np.sin(phi), rho * np.cos(phi)])
        z = np.concatenate([rho * np.cos(phi), rho * np.sin(phi)])
        for field, mean in zip((np.sin, np.cos), found, strict=True):
            expected = (field(np.pi * x / 22.86) * np.exp(-1j * beta[:, None] * z)) @ np.tile(weights, 2) / 4
            np.testing.assert_allclose(mean[0, index], expected, atol=1e-13)


def test_paper_model_tends_to_the_point_model_for_small_slots():
    design = row(0.05, 0.015, 2, 9, offset=7, rotation=20, coupled=SMALLER)
    np.testing.assert_allclose(scatter(PAPER, design), scatter(POINT, design), rtol=1e-4)


@pytest.mark.parametrize("name", ["fig2", "fig4", "fig5", "fig6-separated", "unequal-offset"])
def test_all_sixteen_entries_point_the_way_of_finite_element_results(name):
    data = json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))
    design = Design(Guide(**data["main"]), Guide(**data["coupled"]), 0, [Slot(**slot) for slot in data["slots"]])
    reference = skrf.Network(REFERENCE / f"{name}.s4p")
    frequency = reference.f / 1e9
    plain = np.zeros_like(reference.s)
    for port, guide in ((0, design.main), (2, design.coupled)):
        delay = np.exp(-1j * guide.beta(frequency) * (design.slots[-1].z_mm - design.slots[0].z_mm))
        plain[:, port, port + 1] = plain[:, port + 1, port] = delay
    ours, theirs = scatter(PAPER, design, frequency) - plain, reference.s - plain
    agreement = (ours.conj() * theirs).sum(axis=0).real / np.linalg.norm(ours, axis=0) / np.linalg.norm(theirs, axis=0)
    assert agreement.min() > 0.6


@given(designs, st.sampled_from([POINT, PAPER]))
def test_matrix_is_reciprocal_and_every_input_keeps_its_power(design, model):
    s = scatter(model, design)
    np.testing.assert_array_equal(s, s.transpose(0, 2, 1))
    np.testing.assert_allclose((abs(s) ** 2).sum(axis=1), 1, atol=1e-12)


@given(designs)
def test_turning_the_coupler_end_for_end_swaps_its_ports(design):
    turned = [replace(slot, z_mm=7 - slot.z_mm, rotation_deg=-slot.rotation_deg) for slot in design.slots]
    swap = [1, 0, 3, 2]
    expected = scatter(PAPER, design)[:, swap][:, :, swap]
    np.testing.assert_allclose(scatter(PAPER, replace(design, slots=turned[::-1])), expected, atol=1e-7)


def test_a_population_in_blocks_equals_its_members_alone(monkeypatch):
    members = [FIGURE_5, FIGURE_6]
    alone = [scatter(PAPER, member) for member in members]
    monkeypatch.setattr(closed_form, "BLOCK_SIZE", 12)
    np.testing.assert_allclose(PAPER.scatter(Population.of(members), BAND), alone, atol=1e-14)


@pytest.mark.parametrize(
    ("design", "frequency", "cause"),
    [
        (FIGURE_5, 6, "below the cut-off"),
        (FIGURE_5, 14, "over-moded"),
        (row(5, 1.5, coupled=SMALLER), 8.2, "cut-off of the coupled guide"),
        (row(5, 1.8), 10, "W/L = 0.36"),
        (row(5, 0.45), 10, "W/L = 0.09"),
        (row(5, 1.5, offset=4, coupled=SMALLER), 10, "slot 1 cuts a side wall"),
    ],
)
def test_what_lies_outside_the_model_is_refused(design, frequency, cause):
    with pytest.raises(InputError, match=cause):
        PAPER.review(design, np.array([frequency]))


@pytest.mark.parametrize("design", [FIGURE_5, row(6.123, 0.612), row(6.125, 2.144)])
def test_small_slots_in_a_thin_wall_draw_no_warning_even_on_the_edge_of_the_fits(design):
    assert PAPER.review(design, BAND) == []


@pytest.mark.parametrize(
    ("design", "warning"),
    [
        (replace(FIGURE_5, wall_mm=1.27), "no wall thickness"),
        (FIGURE_6, "overlap by 0.0046"),
        (row(11, 3), "resonates"),
        (row(15, 5, 6, 19.85), "broken down"),
    ],
)
def test_doubtful_designs_are_evaluated_with_a_warning(design, warning):
    assert any(warning in text for text in PAPER.review(design, BAND))
