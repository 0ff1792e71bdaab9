"""Make functions into commands: flags that come in groups, and help that is sorted by topic and ends in an example."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

import typer
from typer.core import TyperCommand

_OTHER_TOPIC = "Other options"
_READING = {
    "Reading the file": "--time-column --time-unit --channel-column --xy-columns --ignore-columns --intervals --wrap "
    "--sort --edge --date-order --record --skip-bytes --join --idle",
    "Cuts": "--channel --aperture --window",
}
_ORBIT = {"The orbit": "--orbit --object --site --start --along-track --max-along-track"}
_OUTPUT = {"Output": "--out --plot --report --track-out --force --json", "Workers": "--jobs --scheduler"}
_DECODING = {
    "The IDs to search": "--registry --ids --launch",
    "The clock": "--period --pulse --tolerance-ppm",
    "The verdict": "--method --effort --false-match --all-beacons --combine",
}
_LINK = {
    "The link: the beacon and its host": "--link --peak-power-w --wavelength-nm --line-nm --drift-nm --solid-angle-sr "
    "--host-magnitude --range-km --elevation-deg",
    "The link: the station": "--station --telescope-m --filter-nm --filter-transmission --efficiency --dark-rate "
    "--field-arcsec --sky",
}
_NAMING = {"The code and the search": "--period --pulse --n --w --count --share --false-match"}
# For each command with a long list of flags, its topics.
_TOPICS = {
    "decode": _DECODING | _READING | _ORBIT | _OUTPUT,
    "watch": _DECODING | _READING | _ORBIT | _OUTPUT,
    "link": _LINK | _NAMING | _OUTPUT,
    "plan": {
        "The satellites": "--orbit --object --registry",
        "Where and when": "--site --from --hours --min-elevation --all-passes",
    }
    | _LINK
    | _NAMING
    | {"Output": "--plot --ics --force --json"},
    "inspect": _READING | _OUTPUT,
    "simulate": {
        "The scene": "--preset --seconds --seed",
        "The beacon": "--id --n --name --registry --signal --tumble",
        "Its clock": "--period --pulse --phase --shift --clock-ppm --drift",
        "Its faults": "--restart --off --gap-slots --wiring",
        "Other light": "--background --glints --glint-photons --cloud --laser --laser-period "
        "--second-id --second-signal",
        "The detector": "--afterpulse --dead-time --clock-step --dark",
        "The camera": "--camera --spot --host --wander --wander-period --hot-pixels --hot-pixel-rate --stars "
        "--star-rate",
    }
    | _ORBIT
    | _LINK
    | _OUTPUT,
    "error-rate": {
        "The light": "--signal --background-after-cut --seconds",
        "The code": "--n --w --dmin --registry-size --ids",
        "The estimate": "--method --trials --seed",
    }
    | _OUTPUT,
    "assign": {
        "The objects": "--from --column --encoding --norad --cospar --operator --launch",
        "Their beacons": "--id --period --pulse --another",
        "The history": "--reason --by",
    },
    "update": {
        "One entry": "--name --norad --cospar --operator --launch --period --pulse",
        "Many entries": "--from --column --encoding --dry-run",
        "The history": "--reason --by",
    },
}


class _Command(TyperCommand):
    """Typer's plain help, with a long list of flags parted by topic, and the example unwrapped."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        topics = _TOPICS.get(self.name or "", {})
        homes = {flag: topic for topic, flags in topics.items() for flag in flags.split()}
        others = _OTHER_TOPIC if topics else "Options"
        sections: dict[str, list[tuple[str, str]]] = {topic: [] for topic in ("Arguments", *topics, others)}
        for parameter in self.get_params(ctx):
            topic = "Arguments" if parameter.param_type_name == "argument" else homes.get(parameter.opts[0], others)
            if record := parameter.get_help_record(ctx):
                sections[topic].append(record)
        for topic, records in sections.items():
            if records:
                with formatter.section(topic):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")


def _with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with a flag for each field of any parameter that is a dataclass, which Typer cannot read itself."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: one.annotation for name, one in parameters.items() if is_dataclass(one.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{member: given.pop(member) for member in members[name]})
        command(**given)

    flat = [one for name in parameters for one in members.get(name, {name: parameters[name]}).values()]
    call.__signature__ = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in flat])  # type: ignore[attr-defined]
    call.__annotations__ = {one.name: one.annotation for one in flat}
    return call


def add_command(app: typer.Typer, command: Callable[..., None], name: str | None = None) -> None:
    """Add a command, whose docstring is a line that says what it does, any details, and `Example: ...`."""
    help, _, example = inspect.cleandoc(command.__doc__ or "").partition("\n\nExample: ")
    app.command(name, cls=_Command, help=help, short_help=help.partition("\n")[0], epilog=example)(
        _with_flag_groups(command)
    )
