"""Describe what programs can depend on: public names and signatures, flags, and JSON keys.

Run with a release's Python, it prints what `tests/project/released/VERSION-interface.json` holds.
"""

import contextlib
import dataclasses
import inspect
import json
import re
import tempfile
from importlib import import_module
from pathlib import Path

import typer

from elroi_cli._app import app
from replay import printed

PACKAGES = [
    "elroi_codes",
    *(f"elroi_codes.{name}" for name in ("design", "capture", "simulate", "catalogue", "orbit", "link", "decode")),
    "elroi_registry",
]
PASS = "--orbit iss.tle --site 35.88,-106.3,2200 --start 2008-09-21T01:56:37Z --registry demo.db"
# Between them, run in turn in the demo's folder, these print every JSON key.
JSON_COMMANDS = [
    "validate ids.txt --dmin 40",
    "compare --count 100 --seconds 0.1",
    "error-rate --signal 3.3 --background-after-cut 0.36 --seconds 60 --trials 100",
    "inspect pass.csv",
    f"decode pass.csv {PASS}",
    "decode iss.tle pass.csv --registry demo.db",
    "watch pass.csv --idle 0 --registry demo.db",
    "registry init",
    "registry import ids.txt",
    "registry assign --from iss.tle",
    "registry assign --from iss.tle --launch L",
    "registry list",
    "registry show 25544",
    "registry lookup 0x7ab7d778cb1b5a4c633203388fd00ed1 --registry demo.db",
    "registry update 25544 --operator NASA",
    "registry retire 25544",
    "registry history 25544",
    "registry check",
    "registry backup copy.db",
    "registry void 25544",
    "registry reinstate 25544",
    "registry update --from changes.csv --registry demo.db",
    "registry publish site",
    "registry pull site --registry observer.db",
    "tradeoff --signal 20 --background 90 --count 100",
    "link --range-km 600",
    "plan --orbit iss.tle --object 25544 --site 35.88,-106.3,2200 --from 2008-09-21T00:00Z",
]


def parameters(function):
    """Each parameter as `name`, `name=default`, or with a leading `*` if it is given by keyword only."""
    found = []
    for one in inspect.signature(function).parameters.values():
        if not one.name.startswith("_") and one.name not in ("self", "cls"):
            is_plain = isinstance(one.default, int | float | str | tuple | None)
            default = "" if one.default is one.empty else f"={one.default!r}" if is_plain else "=..."
            mark = {one.KEYWORD_ONLY: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
            found.append(f"{mark}{one.name}{default}")
    return found


def python_names():
    """By dotted name, the parameters of what can be called, and None for anything else."""
    names = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            names[path] = parameters(value) if callable(value) and not is_error else None
            if inspect.isclass(value) and not is_error:
                fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
                for member in {*vars(value), *fields}:
                    own = getattr(value, member, None)
                    is_method = inspect.isroutine(own) and member not in fields
                    if not member.startswith("_"):
                        names[f"{path}.{member}"] = parameters(own) if is_method else None
                    elif member in ("__len__", "__iter__", "__getitem__", "__contains__", "__enter__"):
                        names[f"{path}.{member}"] = None
    return dict(sorted(names.items()))


def commands(command=None, path=""):
    """Each command by its words."""
    command = command or typer.main.get_command(app)
    if not getattr(command, "commands", None):
        return {path.strip(): command}
    return {k: v for name, child in command.commands.items() for k, v in commands(child, f"{path} {name}").items()}


def flags():
    """Each flag with its default. A flag that leaves its default to the library shows that default in its help."""

    def spellings(flag):
        shown = re.findall(r"\[default: (.*)\]", flag.help or "")
        shown += [f"{flag.default:g}"] if isinstance(flag.default, float) else []  # 5.0 was once written as 5.
        return {f"{flag.opts[0]}={default}" for default in (flag.default, *shown)}

    return {
        path: sorted(word for one in command.params if one.param_type_name == "option" for word in spellings(one))
        for path, command in commands().items()
    }


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for one in value for key in _keys(one, prefix)}
    if isinstance(value, dict):
        return {path for key, one in value.items() for path in (prefix + key, *_keys(one, f"{prefix}{key}."))}
    return set()


def json_keys():
    """The keys that each command prints. The current folder must hold the demo's files."""
    Path("changes.csv").write_text("norad,operator\n25544,Someone\n")
    lines = [f"{line} --json" for line in JSON_COMMANDS]
    return {line: sorted(_keys([json.loads(one) for one in printed(line)[1].splitlines()])) for line in lines}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        printed("demo .")
        parts = {"python": python_names(), "flags": flags(), "json": json_keys()}
    lines = {
        part: ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items()) for part, rows in parts.items()
    }
    print("{\n" + ",\n".join(f' "{part}": {{\n{text}\n }}' for part, text in lines.items()) + "\n}")
