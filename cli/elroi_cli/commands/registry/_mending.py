"""The commands that change an entry's state."""

from ... import _options as flags
from ..._options import DEFAULT_REGISTRY, RegistryPath
from ._common import Another, By, Key, Reason, changing, print_entries


def retire(
    key: Key,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Mark an object as out of service.

    Its ID is never reissued, and still matches.

    Example: elroi-codes registry retire AURORA
    """
    with changing(registry) as book:
        print_entries([book.retire(key, reason=reason, by=by)], as_json)


def void(
    key: Key,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Withdraw an entry whose ID never flew.

    It no longer matches or blocks an --id, but nothing near it is ever issued.

    Example: elroi-codes registry void CIRRUS --reason cancelled
    """
    with changing(registry) as book:
        print_entries([book.void(key, reason=reason, by=by)], as_json)


def reinstate(
    key: Key,
    another: Another = False,
    reason: Reason = None,
    by: By = None,
    registry: RegistryPath = DEFAULT_REGISTRY,
    as_json: flags.Json = False,
) -> None:
    """Undo a void or a retirement.

    The ID must still keep its distance from all others.

    Example: elroi-codes registry reinstate CIRRUS
    """
    with changing(registry) as book:
        print_entries([book.reinstate(key, another=another, reason=reason, by=by)], as_json)
