"""The whole job, from nothing."""

import shlex
from collections.abc import Iterator
from contextlib import chdir
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from elroi_codes import InputError

from .. import _options as flags
from .._exit import exit_code
from .._output import say
from .._shell import quote
from ._station import site_from

# The pass is a real one of the International Space Station; the beacon and its small host are simulated.
_ORBIT = """ISS (ZARYA)
1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537
"""
# These two are made up, and cross the sky at the same time, so that a schedule has something to choose.
_NEIGHBOURS = """EXAMPLE A
1 99001U          08264.51782528  .00000000  00000-0  00000-0 0  2923
2 99001  51.6416 243.0000 0006703 130.5360 323.0000 15.72125391563533
EXAMPLE B
1 99002U          08264.51782528  .00000000  00000-0  00000-0 0  2924
2 99002  51.6416 252.0000 0006703 130.5360 327.0000 15.72125391563538
"""
_STATION = """site = "35.88 N, 106.3 W, 2200 m"
telescope-m = 0.2
min-elevation = 20
"""
# A registry draws its stock at random. This list names three of the generated IDs, so that every run is the same.
_MANIFEST = """name,id
AURORA,0x1bbd1447e3b347e8f3084a125da61ccf
BOREAS,0x7ab7d778cb1b5a4c633203388fd00ed1
CIRRUS,0x2a1753e48c5f6ce238faec844c81f3b3
"""
_FROM, _HOURS = "2008-09-21T00:00Z", 12
_CAPTURE = timedelta(seconds=180)
_FILES = (
    *("ids.txt", "rideshare.csv", "demo.db", "iss.tle", "station.toml", "passes.png", "pass.csv", "decode.png"),
    *("predictions/iss.tle", "predictions/neighbours.tle"),
)


def _steps() -> Iterator[str]:
    """The commands, in the demo's folder. The capture is centred on the peak of the plan's first pass."""
    from elroi_codes.link import plan, read_station
    from elroi_codes.orbit import read_elements

    yield "generate --count 1000 --seed 1 --out ids.txt"
    yield "registry init --registry demo.db"
    yield "registry import ids.txt --registry demo.db"
    yield "registry assign --from rideshare.csv --launch RIDESHARE-1 --registry demo.db"
    sky = "--orbit iss.tle --station station.toml"
    yield f"plan {sky} --object 25544 --from {_FROM} --hours {_HOURS} --plot passes.png --registry demo.db"
    site = site_from(None, read_station("station.toml"))
    first = plan(read_elements("iss.tle"), site, start=_FROM, hours=_HOURS).passes[0]
    sky += f" --start {first.peak - _CAPTURE / 2:%Y-%m-%dT%H:%M:%SZ}"
    beacon = f"--name BOREAS --clock-ppm 37 --along-track 1.5 --seconds {_CAPTURE.seconds}"
    yield f"simulate {beacon} --link {sky} --seed 1 --out pass.csv --registry demo.db"
    yield f"decode pass.csv {sky} --plot decode.png --registry demo.db"


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the files.")] = Path("elroi-demo"),
    force: flags.Force = False,
) -> None:
    """Run the whole job, from designing IDs to a name.

    It designs IDs, registers three satellites, plans a pass, simulates it and decodes it.

    Example: elroi-codes demo my-demo
    """
    if (present := [name for name in _FILES if (folder / name).exists()]) and not force:
        raise InputError(f"{folder / present[0]} already exists; pass --force to run the demo there again.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in present:
            (folder / name).unlink()
        (folder / "rideshare.csv").write_text(_MANIFEST)
        (folder / "iss.tle").write_text(_ORBIT)
        (folder / "predictions").mkdir(exist_ok=True)
        (folder / "predictions/iss.tle").write_text(_ORBIT)
        (folder / "predictions/neighbours.tle").write_text(_NEIGHBOURS)
        (folder / "station.toml").write_text(_STATION)
    except OSError as error:
        raise InputError(f"{folder} cannot hold the demo ({error.strerror}); name another folder.") from None
    say(f"$ cd {quote(str(folder))}")
    with chdir(folder):
        for step in _steps():
            say(f"$ elroi-codes {step}")
            if code := exit_code(context.find_root().command, shlex.split(step)):
                raise typer.Exit(code)
    say(f"The figures are {folder / 'passes.png'} and {folder / 'decode.png'}.")
