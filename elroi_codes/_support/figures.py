"""Make and save figures without touching matplotlib's global state."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import InputError
from .files import PathLike, check_output, whole_file
from .text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#9a9a9a"
_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_TITLE_CHARACTERS_PER_INCH = 10  # About what fits at the default size of type.


def new_figure(width: float, height: float, title: str) -> "Figure":
    """A figure, sized in inches, whose title is taken as plain text, whatever it holds."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    shown = printable(title)
    room = int(_TITLE_CHARACTERS_PER_INCH * width)
    if len(shown) > room:
        shown = shown[:room] + "..."
    figure.suptitle(shown, parse_math=False)
    return figure


def check_figure_path(path: PathLike, *, force: bool) -> str:
    """The format that `path` asks for; refuse it if it cannot be written."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path} does not name a figure format; end it in .png, .svg or .pdf.")
    check_output(path, force=force)
    return kind


def render(figure: "Figure", kind: str) -> bytes:
    """The content of a file of this `kind` that shows the figure."""
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        figure.savefig(out, format=kind, dpi=100, metadata={"Software": None} if kind == "png" else None)
    return out.getvalue()


def save_figure(figure: "Figure", path: PathLike, *, force: bool) -> None:
    """Write the figure, whole or not at all, in the format that the ending of `path` names."""
    image = render(figure, check_figure_path(path, force=force))
    with whole_file(path, force=force) as scratch:
        scratch.write_bytes(image)
