"""How often, and how quickly, full-band synthesis succeeds across guides and seeds.

python -m benchmarks.synthesis
"""

import argparse
import time

import numpy as np

import invdesign
from invdesign.geometry.standards import STANDARD_GUIDES, StandardGuide

GUIDES = ("WR-284", "WR-90", "WR-62", "WR-28", "WR-10", "WR-3")
CHECK_POINTS = 1001


def requests(standard: StandardGuide) -> dict[str, tuple[dict[str, object], tuple[float, float], float, float]]:
    """Targets, each with its band, its window in dB and its least directivity."""
    scale = standard.guide.a_mm / 22.86
    scaled = round(8.2 / scale, 4), round(12.4 / scale, 4)

    def window(flatness: float, band: tuple[float, float]) -> str:
        return f"20 ± {flatness} dB forward coupling from {band[0]} to {band[1]} GHz"

    ten = {"guide": standard.eia, "wall": round(scale, 4), "slots": 10, "width_ratio": 0.3, "rotation": 45}
    return {
        "ten slots": (ten | {"goals": [window(0.6, scaled), "directivity >= 45 dB"]}, scaled, 0.6, 45),
        "bare sentence": ({"goals": window(0.7, standard.band_ghz)}, standard.band_ghz, 0.7, 0),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--guides", nargs="+", default=GUIDES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", choices=["ten slots", "bare sentence"])
    arguments = parser.parse_args()
    print("| request | guide | seed | slots | ± dB | directivity, dB | seconds | met |\n" + "|---" * 8 + "|")
    for standard in (each for each in STANDARD_GUIDES if each.eia in arguments.guides):
        for name, (target, band, flatness, least) in requests(standard).items():
            for seed in range(arguments.seeds if arguments.only in (None, name) else 0):
                start = time.perf_counter()
                design = invdesign.solve(target, seed=seed).design
                seconds = time.perf_counter() - start
                levels = invdesign.analyse(design, np.linspace(*band, CHECK_POINTS)).s_db[:, :, 0]
                error, directivity = abs(levels[:, 3] + 20).max(), (levels[:, 3] - levels[:, 2]).min()
                figures = f"{len(design.slots)} | {error:.2f} | {directivity:.1f} | {seconds:.0f}"
                met = "yes" if error <= flatness and directivity >= least else "no"
                print(f"| {name} | {standard.eia} | {seed} | {figures} | {met} |", flush=True)


if __name__ == "__main__":
    main()
