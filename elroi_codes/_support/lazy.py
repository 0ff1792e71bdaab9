"""Public names whose modules load on first use, so that a command pays only for what it calls."""

from collections.abc import Callable
from importlib import import_module


def lazy_names(package: str, **modules: list[str]) -> Callable[[str], object]:
    """Return a `__getattr__` for `package` that finds each name in the submodule that lists it."""
    homes = {name: module for module, names in modules.items() for name in names}

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{homes[name]}"), name)

    return find
