"""The registry takes from the science only its public names, `_support` and `for_registry`."""

import ast
from importlib import import_module
from pathlib import Path

import elroi_registry
from elroi_codes import Codebook, for_registry

FOLDER = Path(elroi_registry.__file__).parent
NODES = [node for path in FOLDER.rglob("*.py") for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
IMPORTS = {(node.module or "", one.name) for node in NODES if isinstance(node, ast.ImportFrom) for one in node.names}


def test_the_registry_imports_nothing_private():
    for module, name in IMPORTS:
        if module.startswith("elroi_codes") and not module.startswith("elroi_codes._support"):
            assert name in getattr(import_module(module), "__all__", ()), f"{module}.{name}"


def test_the_registry_does_not_look_inside_a_codebook():
    private = {name for name in vars(Codebook) if name.startswith("_") and not name.startswith("__")}
    assert not private & {node.attr for node in NODES if isinstance(node, ast.Attribute)}


def test_the_seam_offers_only_what_is_used():
    assert set(for_registry.__all__) == {name for module, name in IMPORTS if module == for_registry.__name__}
