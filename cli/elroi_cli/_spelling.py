"""The library's messages name Python arguments between backticks; here they are respelled as flags."""

import ast
import re

from elroi_codes._support.options import options_of
from elroi_codes.capture import Selection
from elroi_codes.link import Link
from elroi_codes.simulate import Scene, Source

from ._shell import quote

# Arguments of the library's functions whose flag is their own name, with dashes.
_SAME = """another combine count distinct_images dmin effort encoding false_match family force generator hours ids jobs
id_format join launch max_bytes method registry_size scheduler sign site start timer_hz tolerance_ppm trust"""
FLAGS = {
    **{each.name: each.flag for owner in (Link, Selection, Source, Scene) for each in options_of(owner).values()},
    **{name: f"--{name.replace('_', '-')}" for name in _SAME.split()},
    "columns": "--column",
    "max_along_track_s": "--max-along-track",
    "norad": "--object",
    "path": "--registry",
    "periods_s": "--period",
    "timeout_s": "--timeout",
}
PHRASES = {
    "count=None": "--count max",
    "generate(extend=...)": "`generate --extend`",
    "Request(name, id=...)": "`assign NAME --id`",
    "assign_from": "`assign --from`",
    "update_from": "`update --from`",
    "Registry.create": "`registry init`",
    "draw_capture": "`inspect --plot`",
    "decode_files": "`decode`",
}
_MENTION = re.compile(r"(?<!\w)`((\w+)=(?:'([^'`\\]*)'|([0-9]+))|[^`]*)`")
_COLUMN = re.compile(r"""columns=(\{'\w+': (?:None|[1-9][0-9]*|'[^'\\]*'|"[^"\\]*")\})""")


def _respelled(mention: re.Match[str]) -> str:
    whole, name, text, number = mention.groups()
    if column := _COLUMN.fullmatch(whole):
        ((field, heading),) = ast.literal_eval(column[1]).items()
        return "--column " + quote(f"{field}={heading or ''}")
    if name in FLAGS:
        return f"{FLAGS[name]} {quote(number or text)}"
    return PHRASES.get(whole) or FLAGS.get(whole) or mention[0]


def as_flags(message: str) -> str:
    """A message of the library's, as it reads on the command line.

    >>> as_flags("pass `time_column='pps count+2'` and `time_unit`, or `sort`.")
    "pass --time-column 'pps count+2' and --time-unit, or --sort."
    >>> as_flags("pass `columns={'name': 'Sat name'}` or `columns={'norad': None}`.")
    "pass --column 'name=Sat name' or --column norad=."
    """
    return _MENTION.sub(_respelled, message)
