"""A result as people and scripts take it: labelled lines, JSON values, a figure and a page."""

import base64
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING

from ... import __version__
from ..._support.errors import InputError
from ..._support.figures import render
from ..._support.files import PathLike, write_text
from ..._support.text import printable
from .._result import Result
from . import _present

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...capture import Capture
    from .._decoder import Decoder
    from ._figure import FigureData

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 75rem; margin: 2rem auto; padding: 0 1rem }
h1 { border-left: .5rem solid #9a9a9a; padding-left: .75rem; overflow-wrap: anywhere }
h1.identified { border-color: #0072b2 }
th { text-align: left; vertical-align: top; padding-right: 1.5rem; white-space: nowrap }
td { overflow-wrap: anywhere }
img { width: 100% }
"""


class Report:
    """A decoder's result, for showing. `FileResult.report` makes one for a file.

    Args:
        result: What the decoder gave.
        name: What to call the capture.
        owners: For each ID, where known, its registry `Entry`, or anything with `name`, `norad` and `state`.
        capture: The photons that were decoded; only the figure and the page need them.
        decoder: The decoder that gave the result; only the figure and the page need it.
        wording: Rewrites each message and warning, as the command line does to spell arguments as flags.

    >>> from elroi_codes import Codebook
    >>> from elroi_codes.decode import Decoder
    >>> from elroi_codes.simulate import PRESETS, simulate
    >>> scene = PRESETS["ground"]
    >>> capture, decoder = simulate(scene, seed=1), Decoder(Codebook([scene.sources[0].id]))
    >>> report = Report(decoder.decode(capture), capture=capture, decoder=decoder)
    >>> report.to_dict()["status"]
    'identified'
    >>> report.write_html("ground.html")
    """

    def __init__(
        self,
        result: Result,
        *,
        name: str = "capture",
        owners: _present.Owners | None = None,
        capture: "Capture | None" = None,
        decoder: "Decoder | None" = None,
        wording: Callable[[str], str] = str,
    ) -> None:
        self._result, self._name, self._owners = _present.reworded(result, wording), name, owners or {}
        self._capture, self._decoder = capture, decoder
        self._view: FigureData | None = None
        self._checksum: str | None = None

    @property
    def headline(self) -> str:
        """The verdict in a few words, such as `identified BOREAS`."""
        return _present.headline(self._result, self._owners)

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The (label, text) of each line that `decode` prints under the headline."""
        return _present.facts(self._result, self._owners)

    @property
    def warnings(self) -> list[str]:
        """The result's warnings, and any way in which a beacon's clock differs from its owner's entry."""
        return _present.warnings_of(self._result, self._owners)

    @property
    def progress_line(self) -> str:
        """One line on how the evidence stands, as `watch` prints at each look."""
        return _present.progress_line(self._result)

    def to_dict(self) -> dict[str, object]:
        """The result as JSON values.

        Returns:
            The keys and values that `decode --json` prints.
        """
        return _present.as_json(self._name, self._result, self._owners)

    def figure(self) -> "Figure":
        """Draw the paper's diagnostics for the best beacon or, if there is none, the photons at the nominal clock.

        Returns:
            A matplotlib figure, which `savefig` writes to a file.
        """
        from ._figure import draw, view_of

        if self._view is None:
            if self._capture is None or self._decoder is None:
                raise InputError(
                    "A figure needs the photons; give `capture` and `decoder`, or decode with `diagnostics`."
                )
            self._view = view_of(self._capture, self._result, self._decoder.codebook, self._decoder.clocks[0])
        return draw(self._view, self._result, f"{self._name}: {self.headline}")

    def write_html(
        self,
        path: PathLike,
        *,
        settings: Mapping[str, object] | None = None,
        more_facts: Iterable[tuple[str, str]] = (),
        force: bool = False,
        verdict: tuple[str, bool] | None = None,
    ) -> None:
        """Write one self-contained page, with the verdict, the warnings, the figure and the input.

        Args:
            path: The file to write, whole or not at all.
            settings: Labelled values to list with the input; those that are None are left out.
            more_facts: The (label, text) of lines to add to the verdict's.
            force: Whether to replace a file that exists.
            verdict: A headline to put in place of the decoder's, and whether it is good news.
        """
        result = self._result
        inputs = {"Capture": self._name, "SHA-256": self._checksum, "Photons": f"{result.photons:,}"}
        rows = {**inputs, **(settings or {}), "Software": f"elroi-codes {__version__}"}
        listed = [(label, str(value)) for label, value in rows.items() if value is not None]
        facts = [*self.facts, *more_facts, *(("Warning", note) for note in self.warnings)]
        headline, status = self.headline, result.status
        if verdict:
            headline, status = verdict[0], "identified" if verdict[1] else "unregistered"
        page = report_page(status, headline, facts, render(self.figure(), "png"), listed)
        write_text(path, page, force=force)


def _text(value: str) -> str:
    return escape(printable(value))


def _table(rows: Iterable[tuple[str, str]]) -> str:
    cells = (f'<tr><th scope="row">{_text(label)}</th><td>{_text(value)}</td></tr>\n' for label, value in rows)
    return f"<table>\n{''.join(cells)}</table>"


def report_page(
    status: str,
    headline: str,
    facts: Iterable[tuple[str, str]],
    png: bytes,
    settings: Iterable[tuple[str, str]],
) -> str:
    title = _text(headline[:1].upper() + headline[1:])
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>ELROI: {title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1 class="{_text(status)}">{title}</h1>
{_table(facts)}
<h2>Figures</h2>
<img alt="The decoder's diagnostic figures" src="data:image/png;base64,{base64.b64encode(png).decode()}">
<h2>Input and settings</h2>
{_table(settings)}
</body>
</html>
"""
