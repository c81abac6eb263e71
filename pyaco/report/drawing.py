"""What all figures share. Matplotlib is imported only once something is drawn."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness, and then a purple and a grey.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a5195", "#777777")
INK, FAINT, TOUR, ADDED, REMOVED = "#1c2733", "#c3cbd4", "#2f6fae", "#009e73", "#d55e00"
DPI = 130

_LONGEST_TEXT = 64
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    # Publishers refuse the default, Type 3.
    "pdf.fonttype": 42,
}


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    return ax


def literal(text: str, longest: int = _LONGEST_TEXT) -> str:
    """Text that Matplotlib shows as it is, shortened in the middle."""
    if len(text) > longest:
        text = f"{text[: longest // 2 - 1]}…{text[-(longest // 2) :]}"
    # A legend leaves out a label that starts with an underscore.
    return " " * text.startswith("_") + text.replace("$", r"\$")


def set_title(ax: Axes, text: str, longest: int = _LONGEST_TEXT) -> None:
    ax.set_title(literal(text, longest), usetex=False)


def add_legend(ax: Axes, **options: Any) -> None:
    style = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}
    for text in ax.legend(**style | options).get_texts():
        text.set_usetex(False)


def prepare_iterations(ax: Axes, quantity: str, changes: Sequence[int]) -> None:
    """`changes` are the iterations after which one came."""
    ax.set(xlabel="iteration", ylabel=quantity)
    ax.margins(x=0.005)
    ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(useOffset=False)
    if len(changes) <= 60:
        for iteration in changes:
            ax.axvline(iteration, color=FAINT, linewidth=0.6, zorder=0)


def show_placeholder(ax: Axes, text: str) -> None:
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center")


@dataclass(frozen=True)
class RenderedFigure:
    name: str
    caption: str
    png: bytes
    pdf: bytes
    width: int
    """On a page, in CSS pixels."""

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"

    def files(self) -> dict[str, bytes]:
        return {f"figures/{self.name}.png": self.png, f"figures/{self.name}.pdf": self.pdf}


def render_figure(
    name: str, caption: str, inches: tuple[float, float], draw: Callable[[Figure], object]
) -> RenderedFigure:
    """Its bytes depend on neither the date nor the user's matplotlibrc."""
    from matplotlib.figure import Figure

    with _report_style():
        figure = Figure(inches, layout="constrained")
        draw(figure)
        png = small_png(figure, DPI)
        figure.set_layout_engine("none")
        pdf = io.BytesIO()
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return RenderedFigure(name, caption, png, pdf.getvalue(), round(inches[0] * 110))


def small_png(figure: Figure, dpi: int) -> bytes:
    """With a palette, which takes a third of the bytes."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure.set_dpi(dpi)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    packed = io.BytesIO()
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(packed, "png", optimize=True)
    return packed.getvalue()


@contextmanager
def _report_style() -> Iterator[None]:
    from matplotlib import style

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # A name in another script shows as boxes, and the caption has it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
