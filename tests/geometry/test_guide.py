import numpy as np
import pytest
import skrf
from skrf.media import RectangularWaveguide

from invdesign.geometry.guide import Guide, mode_fault, single_mode_band

WR90 = Guide(22.86, 10.16)


def scikit_rf_mode(guide, m, n):
    frequency = skrf.Frequency(8.2, 12.4, 5, "GHz")
    return RectangularWaveguide(frequency, a=guide.a_mm / 1e3, b=guide.b_mm / 1e3, m=m, n=n, rho=None)


def test_phase_constant_agrees_with_scikit_rf():
    mode = scikit_rf_mode(WR90, 1, 0)
    np.testing.assert_allclose(WR90.beta(mode.frequency.f / 1e9), mode.beta / 1e3, rtol=1e-8)


@pytest.mark.parametrize("guide", [WR90, Guide(22.86, 2), Guide(22.86, 15)])
def test_band_runs_from_the_first_cut_off_to_the_second(guide):
    cutoffs = sorted(scikit_rf_mode(guide, m, n).f_cutoff / 1e9 for m, n in [(1, 0), (2, 0), (0, 1)])
    assert single_mode_band(guide, guide) == pytest.approx(cutoffs[:2])


@pytest.mark.parametrize(
    ("coupled", "lowest", "highest", "cause"),
    [
        (WR90, WR90.cutoff_ghz, 10, "below the cut-off of the main"),
        (WR90, 10, WR90.overmoded_ghz, "over-moded"),
        (WR90, np.nan, 10, "cut-off"),
        (Guide(18, 8), 8.2, 10, "below the cut-off of the coupled"),
        (Guide(7.112, 3.556), 10, 10, "share no single-mode band"),
        (Guide(10.16, 22.86), 10, 10, "share no single-mode band"),
    ],
)
def test_a_band_that_is_not_single_mode_has_a_named_fault(coupled, lowest, highest, cause):
    assert cause in mode_fault(WR90, coupled, lowest, highest)


def test_the_standard_band_has_no_fault():
    assert mode_fault(WR90, WR90, 8.2, 12.4) is None
