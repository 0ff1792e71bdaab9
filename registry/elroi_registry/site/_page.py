"""The page to search. It is one file, with its data, style and script inside, so it needs no server and no request."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from importlib import resources
from itertools import groupby
from operator import itemgetter
from typing import Any

import jinja2

from elroi_codes._support.text import printable
from elroi_codes._support.units import format_duration

from ..storage._store import Store
from . import _manifest

_SCRIPTS = ("search.js", "page.js")
_HISTORY = """SELECT serial, id, at, action, reason, author, period_s, pulse_s,
    state, name, norad, cospar, operator, launch FROM history ORDER BY serial, number"""


def render(copy: Store, published_at: str, registrar: str | None, fingerprints: Sequence[str]) -> str:
    """The page for a published copy. `fingerprints` are of the keys that sign it, the old one first."""
    style = _template("page.css")
    script = "\n".join(_template(name) for name in _SCRIPTS)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_template("index.html")).render(
        shape=copy.shape,
        published_at=published_at,
        registrar=registrar and printable(registrar),
        fingerprints=fingerprints,
        states=Counter(dict(copy.db.execute("SELECT state, count(*) FROM entries GROUP BY state").fetchall())),
        files=_manifest,
        data=_data(copy),
        style=style,
        style_hash=_policy_hash(style),
        script=script,
        script_hash=_policy_hash(script),
    )


def _template(name: str) -> str:
    return (resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _policy_hash(text: str) -> str:
    """How a content security policy names the one style or script that may be used."""
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"


def _data(copy: Store) -> dict[str, Any]:
    """The registry as `readRegistry` in search.js takes it: each entry is its ID, and the steps of its history.

    Whole lists of objects share an occasion (when, what, why and who) and a clock, so a step gives those by number.
    """
    occasions: dict[tuple[str | None, ...], int] = {}
    clocks: dict[tuple[float, float], int] = {}
    entries = []
    for (_, issued), rows in groupby(copy.db.execute(_HISTORY), key=itemgetter(0, 1)):
        steps = []
        for _, _, at, action, reason, by, period_s, pulse_s, *details in rows:
            occasion = occasions.setdefault((at, action, reason, by), len(occasions))
            clock = clocks.setdefault((period_s, pulse_s), len(clocks))
            steps.append([occasion, clock, *details])
        entries.append([issued, steps])
    return {
        "n": copy.shape.n,
        "w": copy.shape.w,
        "occasions": list(occasions),
        "clocks": [
            f"{format_duration(period_s)} period, {format_duration(pulse_s)} pulse" for period_s, pulse_s in clocks
        ],
        "entries": entries,
    }
