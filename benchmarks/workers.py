"""The gain from one worker to more, for `explore` and `tolerance`.

Whole commands are timed, with their start-up and their files. Every process has one BLAS thread.

    python benchmarks/workers.py [--workers 2] [--trials 5000] [--repeats 3]
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DESIGN = Path(__file__).parents[1] / "tests" / "reference" / "tapered-six.json"
DESIGN_GOALS = "19 +/- 2.5 dB forward coupling from 8.2 to 12.4 GHz, directivity >= 25 dB"
TRADE_OFF = """
guide = "WR-90"
wall = "1 mm"
slots = 6
goals = ["20 dB forward coupling at 10 GHz", "maximise directivity", "maximise bandwidth around 10 GHz"]
"""


def timed(words: list[str], workers: int, table: str) -> tuple[float, bytes]:
    """The seconds that a command takes, and the table that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "target.toml").write_text(TRADE_OFF, encoding="utf-8")
        command = [sys.executable, "-m", "invdesign", *words, "--workers", str(workers)]
        start = time.perf_counter()
        ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        seconds = time.perf_counter() - start
        if ran.returncode or "cluster failed" in ran.stderr:
            raise SystemExit(f"{' '.join(command)} failed:\n{ran.stderr}")
        return seconds, Path(folder, "out", table).read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--trials", type=int, default=5000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    study = ["tolerance", str(DESIGN.resolve()), "--target", DESIGN_GOALS, "--trials", str(given.trials)]
    jobs = {
        "explore, six slots": (["explore", "target.toml"], "pareto.csv"),
        f"tolerance, six slots, {given.trials} trials": (study, "yield.csv"),
    }
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; median of {given.repeats}"
    )
    print(f"\n| job | 1 worker | {given.workers} workers | gain | same file |\n|---|---|---|---|---|")
    for name, (words, table) in jobs.items():
        # In turns, so that a drift in the machine's load falls on both alike.
        runs = [timed(words, workers, table) for _ in range(given.repeats) for workers in (1, given.workers)]
        alone, together = (statistics.median(seconds for seconds, _ in runs[side::2]) for side in (0, 1))
        same = "yes" if len({content for _, content in runs}) == 1 else "NO"
        print(f"| {name} | {alone:.1f} s | {together:.1f} s | {alone / together:.2f}× | {same} |", flush=True)


if __name__ == "__main__":
    main()
