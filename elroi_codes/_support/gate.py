"""What a Dask worker runs before each task, to tell whether it has the same toolkit as its client.

The worker may have no toolkit, or another Python. So this file travels as text, and imports only the standard library.
"""

import hashlib
import pickle
import platform
from importlib import import_module, metadata, util
from pathlib import Path
from typing import Any

_FORMATS_EXTRA = ("astropy", "h5py", "ptufile")


def describe() -> dict[str, Any]:
    """What this process has. `code` is a checksum of the toolkit's source, since git holds many of each version."""
    found: dict[str, Any] = {
        "host": platform.node(),
        "python": ".".join(platform.python_version_tuple()[:2]),
        "lacks": [name for name in _FORMATS_EXTRA if not _is_installed(name)],
    }
    try:
        toolkit = vars(import_module("elroi_codes"))
    except Exception as error:
        return found | {"import_error": str(error)}
    if "_as_loaded" not in toolkit:  # An upgrade changes the files, but not a process that has loaded them.
        toolkit["_as_loaded"] = {"version": _version(), "code": _checksum(Path(toolkit["__path__"][0]))}
    return found | dict(toolkit["_as_loaded"])


def _is_installed(name: str) -> bool:
    try:
        return util.find_spec(name) is not None
    except (ImportError, ValueError):
        return False


def _version() -> str:
    try:
        return metadata.version("elroi-codes")
    except metadata.PackageNotFoundError:
        return "of no known version"


def _checksum(folder: Path) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        if all(part.isidentifier() for part in name.removesuffix(".py").split("/")):  # Not an editor's spare copy.
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def run(client: dict[str, Any], task: bytes, shared: bytes) -> tuple[str, dict[str, Any], Any]:
    """This worker's address and description; and the task's result, if the worker is like its `client`."""
    address, found = import_module("distributed").get_worker().address, describe()
    if any(found.get(fact) != client[fact] for fact in ("python", "code")):
        return address, found, None
    try:
        return address, found, pickle.loads(task)(shared)
    except ImportError as error:
        return address, found | {"import_error": str(error)}, None
    except Exception as error:
        error.add_note(f"It arose on the Dask worker at {address}.")
        raise
