"""Make functions into commands: flags that come in groups, and help that is sorted by topic and ends in an example."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from elroi_codes import InputError

from ._options import OUTPUT, WORKERS, FlagsOf
from ._output import warn

_MOST_FLAGS_IN_ONE_LIST = 14  # A command that has more lists them by topic.


class _Command(TyperCommand):
    """Typer's plain help, with a long list of flags parted by topic, and the example unwrapped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """If a flag that takes one value is repeated, Typer would drop the first value without a word."""
        *_, given = self.make_parser(ctx).parse_args(args=list(args))
        for flag in dict.fromkeys(given):
            if flag.metavar and not flag.multiple and given.count(flag) > 1:
                if flag.metavar in ("FILE", "PATH"):
                    raise InputError(f"{flag.opts[0]} takes one file, but is given more than once; keep one.")
                warn([f"{flag.opts[0]} is given more than once, and only the last is used. It takes {flag.metavar}."])
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        has_topics = sum(each.param_type_name == "option" for each in parameters) > _MOST_FLAGS_IN_ONE_LIST
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for parameter in parameters:
            if parameter.param_type_name == "argument":
                topic = "Arguments"
            else:
                topic = (getattr(parameter, "rich_help_panel", None) or "Other options") if has_topics else "Options"
            if record := parameter.get_help_record(ctx):
                label = record[0].partition(" <")[0]  # Typer adds an argument's Python type.
                sections[topic].append((label, record[1]))
        places = {"Arguments": -1, OUTPUT: 1, WORKERS: 2, "Other options": 3}  # The rest keep their order.
        for topic in sorted(sections, key=lambda topic: places.get(topic, 0)):
            with formatter.section(topic):
                formatter.write_dl(sections[topic])

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")


class CommandsByUser(TyperGroup):
    """Lists the commands under a heading for each kind of user."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for name, command in self.commands.items():
            sections[getattr(command, "rich_help_panel", "")].append(
                (name.ljust(width), command.get_short_help_str(99))
            )
        for users, records in sections.items():
            with formatter.section(users):
                formatter.write_dl(records)


def _group_of(parameter: Parameter) -> tuple[list[Parameter], Callable[..., object]] | None:
    """If a parameter stands for several flags, those flags and the function that gathers their values."""
    if is_dataclass(group := parameter.annotation) and callable(group):
        return list(inspect.signature(group).parameters.values()), group
    for mark in getattr(parameter.annotation, "__metadata__", ()):
        if isinstance(mark, FlagsOf):
            return mark.parameters(), lambda **typed: {key: text for key, text in typed.items() if text is not None}
    return None


def _with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flags of each group in place of the group, which Typer cannot read itself."""
    parameters = inspect.signature(command).parameters
    groups = {name: group for name, parameter in parameters.items() if (group := _group_of(parameter))}

    @wraps(command)
    def call(**given: Any) -> None:
        for name, (members, gather) in groups.items():
            given[name] = gather(**{member.name: given.pop(member.name) for member in members})
        command(**given)

    flat = [flag for name in parameters for flag in (groups[name][0] if name in groups else [parameters[name]])]
    call.__signature__ = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flat])  # type: ignore[attr-defined]
    call.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return call


def add_command(app: typer.Typer, command: Callable[..., None], name: str, users: str | None = None) -> None:
    """Add a command, whose docstring is a line that says what it does, any details, and `Example: ...`."""
    help, _, example = inspect.cleandoc(command.__doc__ or "").partition("\n\nExample: ")
    summary = help.partition("\n")[0]
    register = app.command(name, cls=_Command, help=help, short_help=summary, epilog=example, rich_help_panel=users)
    register(_with_flag_groups(command))
