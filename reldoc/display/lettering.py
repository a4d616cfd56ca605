"""Putting a user's names on a figure as plain text, in any script for which there is a font."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.font_manager import fontManager
from matplotlib.transforms import ScaledTranslation

_CJK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans JP",
    "Source Han Sans JP",
    "Hiragino Sans",
    "Yu Gothic",
    "Meiryo",
    "MS Gothic",
    "IPAexGothic",
    "IPAGothic",
    "TakaoGothic",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Arial Unicode MS",
)


def plain() -> dict[str, Any]:
    """Return the properties of text that is shown as it was typed."""
    # Naming a font that is not installed makes Matplotlib complain at every draw.
    installed = {font.name for font in fontManager.ttflist}
    fallback = [name for name in _CJK_FONTS if name in installed][:1]
    families = [*mpl.rcParams["font.family"], *fallback]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def short(text: str, most: int = 40) -> str:
    """Return the text on one line of at most `most` characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def label(ax: Axes, *, x: str, y: str, title: str = "") -> None:
    ax.set_xlabel(x, **plain())
    ax.set_ylabel(y, **plain())
    if title:
        ax.set_title(title, fontsize="medium", **plain())


def two_decimals(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], *, below: bool = False) -> None:
    """Add a legend: under the axes if that is asked for and the figure will make room."""
    place: dict[str, Any] = {}
    figure = ax.figure.figure
    if below and figure.get_layout_engine():
        under = ax.transAxes + ScaledTranslation(0, -0.45, figure.dpi_scale_trans)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
        place["ncols"] = 2 if ax.get_position().width * figure.get_figwidth() > 4.5 else 1
    box = ax.legend(
        [handle for handle, _ in entries],
        ["?"] * len(entries),
        fontsize="small",
        frameon=True,
        framealpha=0.85,
        edgecolor="none",
        **place,
    )
    # Set afterwards, since a legend may drop a label that starts with an underscore.
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=words, **plain())
