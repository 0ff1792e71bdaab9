"""The `elroi-codes` command. It parses, calls and prints; nothing imports it."""

from ._app import main

__all__ = ["main"]
