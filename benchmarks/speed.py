"""The full-wave model's speed and memory, beside a finite-element solver at equal accuracy.

python -m benchmarks.speed --baseline fem.py
"""

import argparse
import statistics
import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

import invdesign
from benchmarks import finite_elements
from invdesign import Design, Guide, Slot

SIX = Path(__file__).parents[1] / "tests" / "reference" / "tapered-six.json"
BAND = np.linspace(8.2, 12.4, 22)
FIRST_CALL = """
import sys, time, numpy, invdesign
design = invdesign.load_design(sys.argv[1])
start = time.perf_counter()
invdesign.analyse(design, numpy.linspace(8.2, 12.4, 22))
print(time.perf_counter() - start)
"""


def jiggled(design: Design, random: np.random.Generator) -> Design:
    """Every dimension of every slot is new, so that no cache and no symmetry can help."""
    slots = []
    for slot in design.slots:
        z, offset, length, width, rotation = random.uniform(-0.1, 0.1, 5)
        sizes = slot.z_mm + z, slot.offset_mm + offset, slot.length_mm + length, slot.width_mm + width
        slots.append(Slot(*sizes, slot.rotation_deg + 10 * rotation))
    return replace(design, slots=tuple(slots))


def seconds(design: Design, frequency: np.ndarray, repeats: int) -> float:
    """The median of several calls."""
    random, times = np.random.default_rng(0), []
    for new in (jiggled(design, random) for _ in range(repeats)):
        start = time.perf_counter()
        invdesign.analyse(new, frequency)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes(design: Design, frequency: np.ndarray) -> float:
    tracemalloc.start()
    invdesign.analyse(design, frequency)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, help="the finite-element solver")
    baseline = parser.parse_args().baseline
    six = invdesign.load_design(SIX)

    cold = subprocess.run([sys.executable, "-c", FIRST_CALL, SIX], capture_output=True, text=True, check=True)
    print(f"first call of a process, with its imports: {float(cold.stdout):.2f} s")
    invdesign.analyse(six, BAND)
    low = Guide(22.86, 7)
    print(f"first call for another guide: {seconds(replace(six, main=low, coupled=low), BAND, 1):.2f} s")
    ours = seconds(six, BAND, 300)
    print(f"tapered-six at 22 frequencies: {1e3 * ours:.2f} ms")

    print("| slots | frequencies | time, ms | memory, MB |\n|---|---|---|---|")
    for count, points in ((6, 22), (20, 22), (60, 22), (200, 22), (40, 201)):
        row = replace(six, slots=tuple(replace(six.slots[i % 6], z_mm=9.2 * i) for i in range(count)))
        frequency = np.linspace(8.2, 12.4, points)
        print(f"| {count} | {points} | {1e3 * seconds(row, frequency, 9):.0f} | {peak_megabytes(row, frequency):.0f} |")

    if baseline:
        solver, times = finite_elements.load_solver(baseline), []
        for _ in range(3):
            start = time.perf_counter()
            finite_elements.solve(solver, six, BAND, rim=1 / 20, order=2)
            times.append(time.perf_counter() - start)
        theirs = statistics.median(times)
        print(f"finite elements: {theirs:.2f} s, which is {theirs / ours:.0f} times ours")


if __name__ == "__main__":
    main()
