"""Measurements and their fitted distributions on probability paper."""

import io
import os
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derivations.distributions import t
from derivations.special import Phi, PhiInv
from reldoc.display.figures import BLUE, GREEN, INK, ORANGE, PURPLE, SHADE, STYLE
from reldoc.display.lettering import label, legend, short
from reldoc.errors import InputError
from reldoc.model.fits import Fits
from reldoc.numerics.gate import to_numpy

_LINES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, "-."), (PURPLE, ":"))
_MOST_POINTS = 2000
_TICKS = (1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999, 0.999999)


def probability_plot(fits: Fits, *, ax: Axes | None = None) -> Axes:
    """Plot the values and the four best fits on normal paper, where a normal is a straight line.

    The i-th of n sorted values is drawn at the probability (i - 1/2)/n. Grey marks the
    probabilities that the data do not reach.
    """
    if not isinstance(fits, Fits):
        raise InputError(f"fits: give what reldoc.fit returns, not a {type(fits).__name__}")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    height, probability = to_numpy(t, PhiInv(t)), to_numpy(t, Phi(t))
    heights = height((np.arange(fits.n) + 0.5) / fits.n)
    shown = np.arange(fits.n)
    if fits.n > _MOST_POINTS:
        # Thinned evenly in height, which keeps every point of the tails.
        shown = np.unique(
            np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS))
        )
    reach = max(3.3, heights[-1] + 0.3)
    along = np.linspace(-reach, reach, 200)
    for side in (-1, 1):
        ax.axhspan(side * heights[-1], side * reach, color=SHADE, alpha=0.5, lw=0)
    (dots,) = ax.plot(fits.values[shown], heights[shown], "o", ms=3.5, color=INK, mfc="white")
    entries = [(dots, f"{fits.n:,} values")]
    for fit, (colour, dashes) in zip(fits.fits, _LINES, strict=False):
        (curve,) = ax.plot(
            fit.variable.quantile(probability(along)), along, color=colour, ls=dashes
        )
        entries.append((curve, f"{fit.distribution}, ΔAIC {fit.delta_aic:.1f}"))
    least, greatest = fits.values[[0, -1]]
    left, right = ax.get_xlim()
    ticks = [p for p in _TICKS if abs(height(p)) <= reach]
    ax.set_yticks(height(ticks), [f"{100 * p:.6g}" for p in ticks])
    ax.set_xlim(max(left, 2 * least - greatest), min(right, 2 * greatest - least))
    ax.set_ylim(-reach, reach)
    label(ax, x=short(fits.column, 60), y="probability of a smaller value (%)")
    legend(ax, entries)
    return ax


def save_probability_plot(fits: Fits, path: str | os.PathLike[str]) -> None:
    """Write the plot as .png, .svg or .pdf."""
    target = Path(path)
    kind = target.suffix[1:].lower()
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    picture = io.BytesIO()
    with mpl.rc_context(STYLE):
        figure = Figure()
        probability_plot(fits, ax=figure.add_subplot())
        figure.savefig(picture, format=kind, dpi=150)
    try:
        target.write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror}); check the folder"
        ) from None
