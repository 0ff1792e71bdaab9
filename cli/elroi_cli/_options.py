"""Flags that several commands share, and the parsing of their values."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from elroi_codes import CodeShape, InputError
from elroi_codes._support.files import check_output
from elroi_codes._support.units import parse_count, parse_duration

from ._output import note

if TYPE_CHECKING:
    from elroi_registry import Registry

_Value = TypeVar("_Value")


def option(name: str, metavar: str, help: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help, **settings)


def switch(name: str, help: str) -> Any:
    return typer.Option(name, help=help)


def _flagged(parse: Callable[[str], _Value]) -> Callable[[str], _Value]:
    def parse_flag(text: str) -> _Value:
        try:
            return parse(str(text))
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    return parse_flag


def duration(name: str, help: str) -> Any:
    return option(name, "TIME", help, parser=_flagged(parse_duration))


def count(name: str, help: str) -> Any:
    return option(name, "COUNT", help, parser=_flagged(parse_count))


Json = Annotated[bool, switch("--json", "Print one JSON object on one line.")]
Force = Annotated[bool, switch("--force", "Replace output files that exist.")]
Out = Annotated[Path | None, option("--out", "FILE", "Write here rather than to stdout.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw a figure: .png, .svg or .pdf.")]
Seed = Annotated[int | None, option("--seed", "N", "Makes the result repeatable.")]
Bits = Annotated[int | None, option("--n", "N", "Bits in an ID, 3 to 512 (usually 128).")]
Weight = Annotated[int | None, option("--w", "N", "Ones in an ID (usually half the bits).")]
Distance = Annotated[int | None, option("--dmin", "N", "Least distance under rotation (usually 24).")]
RegistryPath = Annotated[Path, option("--registry", "PATH", "The registry file.", envvar="ELROI_REGISTRY")]
Period = Annotated[float | None, duration("--period", "Nominal clock period, such as 500us.")]
Pulse = Annotated[float | None, duration("--pulse", "Pulse width, such as 2us.")]
FalseMatch = Annotated[float, option("--false-match", "CHANCE", "The chance of a false name that is allowed.")]
Jobs = Annotated[int, option("--jobs", "N", "Local worker processes.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address.")]

Orbit = Annotated[Path | None, option("--orbit", "FILE", "Orbits: TLE, 3LE, OMM, CCSDS OEM or ILRS CPF.")]
Object = Annotated[str | None, option("--object", "NORAD", "The object in --orbit; without it, any may be.")]
Site = Annotated[
    str | None, option("--site", "LAT,LON,METRES", "The telescope: 35.88,-106.3,2200 or 35:52:48N,106:18W,2200m.")
]
Station = Annotated[
    Path | None,
    option("--station", "FILE", "TOML of defaults for the site, link and reading flags.", envvar="ELROI_STATION"),
]
Start = Annotated[str | None, option("--start", "UTC", "The moment of timestamp 0, in ISO 8601.")]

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
