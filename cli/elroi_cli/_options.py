"""Flags that several commands share, and the flags that follow from the library's own options."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar

import typer

from elroi_codes import CodeShape, InputError
from elroi_codes._support.files import check_output
from elroi_codes._support.options import SWITCH, Topic, options_of, typed_duration, typed_form
from elroi_codes._support.units import parse_count, parse_duration

from ._output import note

if TYPE_CHECKING:
    from elroi_registry import Registry

_Value = TypeVar("_Value")

# Further headings of help, which several commands have. A flag with no topic is listed under "Options".
OUTPUT, WORKERS, ORBIT, VERDICT = "Output", "Workers", "The orbit", "The verdict"


def option(name: str, metavar: str, help: str, topic: str | None = None, default: object = None, **more: Any) -> Any:
    """A flag that takes a value. Give a `default` to show where the parameter's own is `None`, or is not as typed."""
    if default is not None:
        help, more["show_default"] = f"{help}  [default: {typed_form(default)}]", False
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=topic, **more)


def switch(name: str, help: str, topic: str | None = None) -> Any:
    return typer.Option(name, help=help, rich_help_panel=topic)


def _flagged(parse: Callable[[str], _Value]) -> Callable[[str], _Value]:
    def parse_flag(text: str) -> _Value:
        try:
            return parse(str(text))
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    return parse_flag


def duration(name: str, help: str, topic: str | None = None, default: float | str | None = None) -> Any:
    shown = typed_duration(default) if isinstance(default, int | float) else default
    return option(name, "TIME", help, topic, shown, parser=_flagged(parse_duration))


def count(name: str, help: str, topic: str | None = None, default: object = None) -> Any:
    return option(name, "COUNT", help, topic, default, parser=_flagged(parse_count))


Typed: TypeAlias = dict[str, Any]
"""What was typed for some of the library's options, by each one's key. The library parses it."""


@dataclass(frozen=True)
class FlagsOf:
    """Marks a parameter as `Annotated[Typed, FlagsOf(Link)]`, which stands for a flag for each of Link's options."""

    owner: type
    without: Collection[str] = ()

    def parameters(self) -> list[Parameter]:
        parameters = []
        for key, declared in options_of(self.owner).items():
            help, topic = declared.option.help, declared.option.topic
            annotation: Any
            if declared.kind is SWITCH:  # The negative form overrides a station's file.
                annotation = Annotated[bool | None, switch(f"{declared.flag}/--no-{declared.flag[2:]}", help, topic)]
            else:
                flag = option(declared.flag, declared.kind.metavar, help, topic, declared.shown_default)
                annotation = Annotated[str | None, flag]
            if key not in self.without:
                parameters.append(Parameter(key, Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
        return parameters


_SHAPE = CodeShape()

Json = Annotated[bool, switch("--json", "Print one JSON object on one line.", OUTPUT)]
Force = Annotated[bool, switch("--force", "Replace output files that exist.", OUTPUT)]
Out = Annotated[Path | None, option("--out", "FILE", "Write to this file, and not to stdout.", OUTPUT)]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw a figure, as .png, .svg or .pdf.", OUTPUT)]
Seed = Annotated[int | None, option("--seed", "N", "Seed the random numbers, so that the result can be repeated.")]
Bits = Annotated[int | None, option("--n", "N", "The length of an ID, from 3 to 512 bits.", Topic.CODE, _SHAPE.n)]
Weight = Annotated[int | None, option("--w", "N", "The number of ones in an ID.", Topic.CODE, "half the bits")]
Distance = Annotated[
    int | None,
    option("--dmin", "N", "The least distance between IDs under any rotation, in bits.", Topic.CODE, _SHAPE.dmin),
]
IdFormat = Annotated[
    str | None,
    option("--id-format", "hex|bits|sets", "How the ID file is written, if it does not show that itself.", Topic.CODE),
]
RegistryPath = Annotated[Path, option("--registry", "PATH", "The registry's file.", envvar="ELROI_REGISTRY")]
FalseMatch = Annotated[
    float, option("--false-match", "CHANCE", "The greatest chance of a false name, for each capture.", VERDICT)
]
NamedShare = Annotated[float, option("--share", "SHARE", "The share of captures that are to be named.", VERDICT)]
Jobs = Annotated[int, option("--jobs", "N", "The number of local worker processes.", WORKERS)]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address.", WORKERS)]

Orbit = Annotated[
    list[Path] | None,
    option("--orbit", "PATH", "A file of orbits (TLE, 3LE, OMM, OEM or CPF), or a folder. It may be repeated.", ORBIT),
]
Site = Annotated[
    str | None,
    option("--site", "LAT,LON,METRES", "The telescope's place: 35.88,-106.3,2200 or 35:52:48N,106:18W,2200m.", ORBIT),
]
Start = Annotated[str | None, option("--start", "UTC", "The moment of timestamp 0, in ISO 8601.", ORBIT)]
Station = Annotated[
    Path | None,
    option("--station", "FILE", "A TOML file of the station's site, optics and reading flags.", envvar="ELROI_STATION"),
]

DEFAULT_REGISTRY = Path("elroi.db")


def open_registry(path: Path) -> "Registry":
    from elroi_registry import Registry

    return Registry(path)


def check_out(out: Path | None, *, force: bool) -> None:
    if out and str(out) != "-":
        check_output(out, force=force)


def note_even(dmin: int | None, shape: CodeShape) -> None:
    if dmin is not None and dmin != shape.dmin:
        note(f"IDs of equal weight are an even distance apart, so the odd dmin {dmin} means {shape.dmin}.")
