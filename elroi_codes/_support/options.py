"""Declare an option once, as a field of `Link`, `Selection`, `Source` or `Scene`.

    line_nm: Annotated[float, OptionSpec(Topic.LINK_BEACON, "The line width, in nm.", limits=(0, 1000))] = 1.0

From that line come the field's entry in the docstring, the check of its limits, the flag `--line-nm` with its help
and default, the key in a station's file, and the spelling of `line_nm` as a flag in messages.

This file imports nothing heavy, and nor may those that declare options, since `--help` loads them all.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args

from .errors import InputError, quoted
from .units import check_range, format_duration, parse_duration

_Class = TypeVar("_Class", bound=type)


class Topic(StrEnum):
    """The headings of help under which the library's options are listed."""

    READING = "The file's layout"
    TIMES = "The file's times"
    CUTS = "Cuts"
    CODE = "The clock and the code"
    LINK_BEACON = "The link: the beacon and its host"
    LINK_STATION = "The link: the station"
    SCENE = "The scene"
    BEACON = "The beacon"
    CLOCK = "The beacon's clock"
    FAULTS = "The beacon's faults"
    OTHER_LIGHT = "Other light"
    DETECTOR = "The detector"
    CAMERA = "The camera"


class Kind(NamedTuple):
    """How a value is typed: the word that stands for it in help, how it is read, and what a message calls it."""

    metavar: str
    parse: Callable[[str], Any]
    description: str


NUMBER = Kind("NUMBER", float, "a plain number")
WHOLE_NUMBER = Kind("N", int, "a whole number")
DURATION = Kind("TIME", parse_duration, 'a duration, such as "500us"')
TEXT = Kind("TEXT", str, "text")
SWITCH = Kind("", bool, "true or false")


def text(metavar: str) -> Kind:
    return TEXT._replace(metavar=metavar)


def comma_list(metavar: str, parse: Callable[[str], Any], description: str, size: int | None = None) -> Kind:
    """A list with commas between its items, of which there must be `size` if that is given."""

    def parse_items(typed: str) -> tuple[Any, ...]:
        items = [item.strip() for item in typed.split(",")]
        if not all(items) or size not in (None, len(items)):
            raise ValueError(typed)
        return tuple(map(parse, items))

    return Kind(metavar, parse_items, description)


def parse_as(kind: Kind, typed: object, label: str) -> Any:
    """The value that a user typed for the flag or the key that messages call `label`."""
    try:
        if kind is not SWITCH:
            return kind.parse(str(typed))
        if isinstance(typed, bool):
            return typed
    except ValueError:
        pass
    raise InputError(f"{label} takes {kind.description}, not {quoted(str(typed))}.")


@dataclass(frozen=True)
class OptionSpec:
    """What users are told of a field, and how they may set it.

    Attributes:
        topic: The heading under which help lists it.
        help: Whole sentences. If there are `limits`, the first must name the quantity, as in `The range, in km.`, since
            it also begins the message on a bad value.
        limits: The least value and any greatest. Beyond them, a unit has most likely slipped.
        kind: How it is typed. Without this, the field's type decides, and a name that ends in `_s` is a duration.
        key: Its flag, with underscores for dashes. Without this, it is the field's name less any `_s` or `_hz`.
        unset: What help gives as the default, where `None` or 0 stands for something.
    """

    topic: Topic
    help: str
    limits: tuple[float, float] | tuple[float] | None = None
    kind: Kind | None = None
    key: str | None = None
    unset: object = None


class Declared(NamedTuple):
    """An option, with all that follows from its field."""

    name: str
    key: str
    kind: Kind
    default: Any
    option: OptionSpec

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")

    @property
    def shown_default(self) -> str | None:
        """The default as a user would type it, if there is one to show."""
        if self.option.unset is not None:
            return typed_form(self.option.unset)
        if self.default in (None, ()) or self.kind is SWITCH:
            return None
        return typed_duration(self.default) if self.kind is DURATION else typed_form(self.default)


def typed_form(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def typed_duration(seconds: float) -> str:
    return format_duration(seconds).replace(" ", "") if seconds else "0"


@cache
def options_of(owner: type) -> dict[str, Declared]:
    """The options that a dataclass declares, by their keys."""
    found = {}
    for field in fields(owner):
        for option in getattr(field.type, "__metadata__", ()):
            key = option.key or re.sub("_(s|hz)$", "", field.name)
            kind = option.kind or _kind_of(field.name, get_args(field.type)[0])
            found[key] = Declared(field.name, key, kind, field.default, option)
    return found


def _kind_of(name: str, annotation: Any) -> Kind:
    if name.endswith("_s"):
        return DURATION
    first_type, *_ = get_args(annotation) or [annotation]  # As in `float | None`.
    return {float: NUMBER, int: WHOLE_NUMBER, str: TEXT, bool: SWITCH}[first_type]


def parse_settings(owner: type, settings: Mapping[str, object]) -> dict[str, Any]:
    """Turn what was typed, by each option's key, into arguments for the dataclass."""
    options, arguments = options_of(owner), {}
    for key, typed in settings.items():
        if key not in options:
            raise InputError(f"{quoted(key)} is not a setting; choose from {', '.join(options)}.")
        arguments[options[key].name] = parse_as(options[key].kind, typed, f"`{options[key].name}`")
    return arguments


def check_limits(value: object) -> None:
    """Refuse a dataclass in which any option is outside its limits."""
    for declared in options_of(type(value)).values():  # type: ignore[arg-type]
        number, option = getattr(value, declared.name), declared.option
        if option.limits and number is not None:
            quantity = re.split(r"\.(?: |$)", option.help)[0]
            try:
                check_range(quantity + ("," if ", in " in quantity else ""), number, *option.limits)
            except InputError as error:
                raise InputError(f"{error} Check `{declared.name}`.") from None


def documents_options(owner: _Class) -> _Class:
    """Add a dataclass's options to its docstring, which must end in a section `Attributes:`."""
    entries = (f"{declared.name}: {declared.option.help}" for declared in options_of(owner).values())
    lines = (textwrap.fill(entry, 116, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries)
    owner.__doc__ = "\n".join([inspect.cleandoc(owner.__doc__ or ""), *lines])
    return owner
