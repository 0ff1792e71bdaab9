"""How Sphinx builds this manual as a site. Run it with `make site`."""

import dataclasses
import inspect
import re

from docutils import nodes
from latex2mathml.converter import convert

import elroi_codes

project = "elroi-codes"
release = version = elroi_codes.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "literal"  # Docstrings put names between single backticks, as Markdown does.
add_module_names = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
autodoc_default_options = {"members": True, "imported-members": True, "member-order": "alphabetical"}
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"


def write_formula(translator, node):
    """Browsers typeset MathML themselves, so the site needs no network, which an observatory may lack."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    translator.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def short_signature(app, what, name, value, options, signature, returned):
    """Leave private arguments out of a signature, and write a default that is a whole object as `...`."""
    if not signature or what not in ("class", "function", "method"):
        return None
    shown = [
        one.replace(annotation=one.empty, default=_Elided() if _is_long(one.default) else one.default)
        for one in inspect.signature(value).parameters.values()
        if one.name != "self" and not one.name.startswith("_")
    ]
    return str(inspect.Signature(shown)), returned


def _is_long(default):
    return default is not inspect.Parameter.empty and (dataclasses.is_dataclass(default) or "<" in repr(default))


class _Elided:
    def __repr__(self):
        return "..."


def link_within_site(source):
    """The README and the contributors' guide lie above this folder, but the site has them beside its other pages."""
    text = source[0].replace("](docs/", "](")
    source[0] = re.sub(r"]\((\.\./)?CONTRIBUTING\.md", "](contributing.md", text)


def setup(app):
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("autodoc-process-signature", short_signature)
    app.connect("source-read", lambda app, page, source: link_within_site(source))
    app.connect("include-read", lambda app, path, page, source: link_within_site(source))
