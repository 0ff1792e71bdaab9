"""What the readers of binary files share: optional libraries, and damage made into one sentence."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from ..._support.errors import InputError, quoted
from ..columns import Batch, Table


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
    """Libraries raise all manner of things at a damaged file, and at some sound ones; make them one sentence."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{name} is a damaged {kind} file, or of a kind that is not read ({quoted(str(error), 100)}); copy it "
            "again, or save its times as Parquet, NumPy or CSV."
        ) from None


def guarded(table: Table, kind: str) -> Table:
    """The table, with damage that shows only as its rows are read explained too."""
    batches = table.batches

    def explained(wanted: Sequence[int]) -> Iterator[Batch]:
        with damage_explained(table.name, kind):
            yield from batches(wanted)

    table.batches = explained
    return table


def cut_short(records: int) -> str:
    return f"The file is cut short; its {records:,} whole records were read."
