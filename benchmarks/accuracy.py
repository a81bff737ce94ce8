"""Both models against the finite-element references. Writes docs/accuracy.png.

python -m benchmarks.accuracy
"""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import skrf

import invdesign
from benchmarks.finite_elements import coupled_error

ROOT = Path(__file__).parents[1]
SHOWN = ("fig5-real-wall", "tapered-six")
COLOURS = {"fullwave": "#1f5fa8", "paper": "#d9822b"}


def main() -> None:
    warnings.simplefilter("ignore")
    figure, axes = plt.subplot_mosaic([list(SHOWN), ["errors"] * 2], figsize=(11, 7.5), layout="constrained")
    errors: dict[str, dict[str, float]] = {model: {} for model in COLOURS}
    paths = sorted((ROOT / "tests" / "reference").rglob("*.json"), key=lambda path: (len(path.parts), path.stem))
    for path in paths:
        design, reference = invdesign.load_design(path), skrf.Network(str(path.with_suffix(".s4p")))
        frequency = reference.f / 1e9
        for model, colour in COLOURS.items():
            try:
                found = invdesign.analyse(design, frequency, model=model)
            except invdesign.InputError:  # the closed-form fits do not cover wide slots and round holes
                continue
            errors[model][path.stem] = 100 * coupled_error(found.s, reference.s)
            if path.stem in SHOWN:
                axes[path.stem].plot(frequency, found.s_db[:, 2, 0], color=colour, ls="--", label=f"{model} S31")
                axes[path.stem].plot(frequency, found.s_db[:, 3, 0], color=colour, label=f"{model} S41")
        if path.stem in SHOWN:
            axes[path.stem].plot(frequency, reference.s_db[:, 2, 0], "k.", frequency, reference.s_db[:, 3, 0], "k.")
            axes[path.stem].lines[-1].set_label("finite elements")
            axes[path.stem].set(title=path.stem, xlabel="Frequency (GHz)", ylabel="dB")
    axes[SHOWN[1]].legend(loc="lower right", ncols=3, fontsize=8)

    for model, found in errors.items():
        axes["errors"].semilogy(list(found), list(found.values()), "o", color=COLOURS[model], label=model)
        for is_random in (False, True):
            group = {name: error for name, error in found.items() if name.startswith("random") == is_random}
            worst = ", ".join(f"{name} {group[name]:.2f} %" for name in sorted(group, key=group.get)[:-4:-1])
            print(f"{model}, {len(group)} cases: median {np.median(list(group.values())):.2f} %; worst {worst}")
    axes["errors"].axhline(2, color="grey", lw=1, ls=":", label="2 %")
    axes["errors"].set(ylabel="Worst error of S31 and S41 (%)")
    axes["errors"].tick_params("x", rotation=90, labelsize=8)
    axes["errors"].legend(ncols=3, loc="upper left")
    for each in axes.values():
        each.grid(alpha=0.25)
    figure.savefig(ROOT / "docs" / "accuracy.png", dpi=90)


if __name__ == "__main__":
    main()
