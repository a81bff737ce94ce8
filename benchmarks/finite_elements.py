"""Loads the independent finite-element solver, which is not part of this project, from its path."""

import importlib.util
import json
from pathlib import Path
from types import ModuleType

import numpy as np

from invdesign.files.design_json import StoredDesign, design_text
from invdesign.geometry.arrays import Complexes, Floats
from invdesign.geometry.design import Design


def load_solver(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location("fem", path)
    if spec is None or spec.loader is None:
        raise SystemExit(f"{path} is not a Python file")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def solve(solver: ModuleType, design: Design, frequency_ghz: Floats, rim: float, order: int = 3) -> Complexes:
    """`rim` is the element size on the slot rims, in slot lengths."""
    return solver.solve(json.loads(design_text(StoredDesign(design))), frequency_ghz, rim=rim, order=order)[0]


def solve_converged(solver: ModuleType, design: Design, frequency_ghz: Floats, rim: float = 1 / 40) -> Complexes:
    """Two meshes, extrapolated to no element size: the error goes as h at a knife edge and h^(4/3) at a corner."""
    if design.wall_mm > 0.3 * design.main.a_mm:
        # The mesh is fine only at the rims, so deep in a slot only a higher order resolves its inner corners.
        return solve(solver, design, frequency_ghz, 2 * rim, order=5)
    coarse, fine = (solve(solver, design, frequency_ghz, size) for size in (2 * rim, rim))
    is_thin = design.wall_mm < rim * min(slot.length_mm for slot in design.slots)
    return fine + (fine - coarse) / (2 ** (1 if is_thin else 4 / 3) - 1)


def coupled_error(s: Complexes, reference: Complexes) -> float:
    """The complex error of S31 and S41 over the stronger of the two, at the worst frequency."""
    return float(np.max(abs(s - reference)[:, 2:, 0].max(axis=1) / abs(reference)[:, 2:, 0].max(axis=1)))
