"""Draw what pyaco does, from a real run. Needs the `study` extra.

python examples/overview.py docs/overview.png
"""

import sys

from matplotlib.figure import Figure

import pyaco
from pyaco.report import plot_best_lengths, plot_tour


def main() -> None:
    # A slow exchange, so that the colonies' lines can be told apart.
    settings = pyaco.Settings(topology="ring", schedule="long", magnitude=0.3)
    result = pyaco.run("random:120", settings, frequency=150, environments=5)
    figure = Figure((11, 3.3), layout="constrained")
    before, after, lengths = figure.subplots(
        1, 3, width_ratios=(1, 1, 1.9), gridspec_kw={"wspace": 0.04}
    )
    plot_tour(result, 1, ax=before).set_title("Ants find a short tour")
    plot_tour(result, 2, ax=after).set_title("Cities change; the tour follows")
    plot_best_lengths(result, ax=lengths).set_title("The colonies recover after each change")

    # Leave out the top of the first descent, which would dwarf the recoveries.
    repaired = [curve[0][1] for each in result.environments[1:] for curve in each.curves]
    bottom = 0.985 * min(each.best_length for each in result.environments)
    lengths.set_ylim(bottom, 1.04 * max(repaired))
    for each in result.environments[:-1]:
        lengths.text(each.last_iteration, bottom, " change", color="dimgrey", va="bottom")
    figure.savefig(sys.argv[1], dpi=120)


if __name__ == "__main__":
    main()
