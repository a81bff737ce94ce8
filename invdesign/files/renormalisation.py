"""Undo the renormalisation of a waveguide's S-parameters to 50 Ω, or to any other fixed impedance.

A header cannot tell whether that was done: `R 50` stands over modal data too, and HFSS's port impedances then read
50 Ω instead of the guide's. The reflections can, since a guide of some hundred ohms is badly matched to 50.
"""

import numpy as np
from skrf.network import renormalize_s

from invdesign.files.touchstone_syntax import Sweep
from invdesign.geometry.arrays import Complexes, Floats, Integers
from invdesign.geometry.design import Design
from invdesign.geometry.guide import wavenumber

FREE_SPACE_OHMS = 376.730313
CLEAR_GAIN = 0.5  # the data is changed only if that at least halves what is unexplained in its reflections
BAD_MATCH = 0.25  # an unexplained reflection of 12 dB is no flange or mesh error


def guide_impedances(design: Design, frequency_ghz: Floats) -> dict[str, Floats]:
    """Each definition of a TE10 impedance that solvers use, as [frequency, port]; HFSS's default is first."""
    guides = (design.main, design.main, design.coupled, design.coupled)
    wave = np.stack([FREE_SPACE_OHMS * wavenumber(frequency_ghz) / guide.beta(frequency_ghz) for guide in guides], 1)
    scaled = wave * [guide.b_mm / guide.a_mm for guide in guides]
    return {
        "the guides' power-current impedance Zpi": scaled * np.pi**2 / 8,
        "the guides' power-voltage impedance Zpv": scaled * 2,
        "the guides' voltage-current impedance Zvi": scaled * np.pi / 2,
        "the guides' wave impedance": wave,
    }


def modal_waves(sweep: Sweep, design: Design, samples: Integers, expected: Floats) -> tuple[Complexes, list[str]]:
    """TE10 power waves, and notes for the user. `expected` is |S| at the sampled frequencies, [sample, 4, 4]."""
    reference = np.broadcast_to(sweep.reference, (len(sweep.s), 4))
    candidates = guide_impedances(design, sweep.frequency_ghz)
    if sweep.port_impedance is not None and _is_physical(sweep.port_impedance):
        # A guide's own impedance varies with frequency; a constant one is what the data was renormalised to.
        varies = np.ptp(sweep.port_impedance, axis=0).any()
        if varies or (len(sweep.s) == 1 and not np.allclose(sweep.port_impedance, reference)):
            candidates = {"the port impedances in its comments": sweep.port_impedance}
        else:
            reference = sweep.port_impedance

    def misfit(s: Complexes) -> float:
        return float(np.sqrt(np.mean((abs(s) - expected).diagonal(axis1=1, axis2=2) ** 2)))

    s, notes = sweep.s, []
    if _is_physical(reference):
        misfits = {
            name: misfit(renormalize_s(s[samples], reference[samples], ohms[samples]))
            for name, ohms in candidates.items()
        }
        # The more usual definition wins unless another definition fits distinctly better.
        best = next(name for name, value in misfits.items() if value <= 1.2 * min(misfits.values()))
        if misfits[best] < CLEAR_GAIN * misfit(s[samples]):
            s = renormalize_s(s, reference.copy(), candidates[best])
            note = f"the data had been renormalised to {reference[0, 0]:g} Ω; that was undone with {best}."
            if any(
                CLEAR_GAIN * misfits[name] < misfits[best] and not np.allclose(ohms, candidates[best], rtol=0.02)
                for name, ohms in candidates.items()
            ):
                note += " Another impedance fits nearly as well, so to be sure export without renormalisation."
            notes.append(note)
    if misfit(s[samples]) > BAD_MATCH:
        notes.append(
            "the reflections are far from this design's, and no port impedance explains them. "
            "Check that the file belongs to the design, and export it without renormalisation."
        )
    return s, notes


def _is_physical(ohms: Floats) -> bool:
    return bool(np.all((ohms > 1e-3) & (ohms < 1e9)))
