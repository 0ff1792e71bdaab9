"""The library's messages name Python arguments between backticks; here they are respelled as flags."""

import ast
import re

from ._shell import quote

# Arguments whose flag is their own name, with dashes.
_SAME = """another aperture channel_column combine count date_order dmin drift_nm edge effort encoding false_match
family filter_nm force generator hours ignore_columns intervals jobs join launch line_nm method record registry_size
scheduler sign site skip_bytes sort start time_column time_unit tolerance_ppm trust wrap xy_columns"""
FLAGS = {name: f"--{name.replace('_', '-')}" for name in _SAME.split()} | {
    "channels": "--channel",
    "columns": "--column",
    "ids": "--ids",
    "distinct_images": "--distinct-images",
    "max_along_track_s": "--max-along-track",
    "max_bytes": "--max-bytes",
    "norad": "--object",
    "off_s": "--off",
    "path": "--registry",
    "period_s": "--period",
    "periods_s": "--period",
    "pulse_s": "--pulse",
    "restart_s": "--restart",
    "timeout_s": "--timeout",
    "window_s": "--window",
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
