"""What the docstrings of the public names say, and what they leave out."""

import dataclasses
import inspect
import re
from importlib import import_module

PACKAGES = (
    "elroi_codes",
    *(f"elroi_codes.{name}" for name in ("design", "capture", "simulate", "catalogue", "orbit", "link", "decode")),
    "elroi_registry",
)
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises):\n((?:(?: {4}.*)?(?:\n|$))+)", re.MULTILINE)
_ENTRY = re.compile(r"^ {4}\**(\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)


def public_objects():
    """Yields (package, dotted name, object) for each public name and each public member of a class, once each."""
    for package in map(import_module, PACKAGES):
        for name in sorted(package.__all__):
            value = getattr(package, name)
            if package.__name__ == "elroi_codes.capture" and name in import_module("elroi_codes.simulate").__all__:
                continue
            if not callable(value):
                continue
            yield package, name, value
            for member, own in vars(value).items() if inspect.isclass(value) else ():
                if not member.startswith("_") and (
                    inspect.isroutine(own) or hasattr(own, "fget") or hasattr(own, "attrname")
                ):
                    yield package, f"{name}.{member}", getattr(value, member)


def sections(value):
    """The text of each section of a docstring, by its title."""
    return dict(_SECTION.findall(inspect.getdoc(value) or ""))


def entries(section):
    """The description of each name in a section."""
    return {name: " ".join(text.split()) for name, text in _ENTRY.findall(section)}


def arguments(value):
    """The public parameters of a function or a class; none for a property or an exception."""
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    if not callable(value) or is_error:
        return []
    found = inspect.signature(value).parameters.values()
    return [one for one in found if one.name != "self" and not one.name.startswith("_")]


def undocumented():
    """Yields each public object, argument or returned value that its docstring leaves out."""
    for package, name, value in public_objects():
        path, found = f"{package.__name__}.{name}", sections(value)
        if not value.__doc__ or (dataclasses.is_dataclass(value) and value.__doc__.startswith(f"{name}(")):
            yield path
        described = entries(found.get("Args", "")) | entries(found.get("Attributes", ""))
        yield from (f"{path}({one.name})" for one in arguments(value) if not described.get(one.name))
        gives_a_value = inspect.isroutine(value) and inspect.signature(value).return_annotation not in (None, "None")
        if gives_a_value and not found.keys() & {"Returns", "Yields"}:
            yield f"{path} -> ?"
