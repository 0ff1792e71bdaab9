"""What the readers that rest on an optional library share."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from .._errors import InputError, quoted
from ._selection import Selection


def optional(module: str, name: str, kind: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{name} is a {kind} file, which needs {module.partition('.')[0]}; "
            "install the `formats` extra, elroi-codes[formats]."
        ) from None


@contextmanager
def damage_explained(name: str, kind: str) -> Iterator[None]:
    """Libraries raise all manner of things at a damaged file; make them one sentence."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} is a damaged {kind} file ({quoted(str(error), 100)}); copy it again.") from None


def refuse_time_flags(name: str, selection: Selection) -> None:
    if selection.time_column or selection.time_unit:
        raise InputError(f"{name} states its own times and their unit; leave out --time-column and --time-unit.")
