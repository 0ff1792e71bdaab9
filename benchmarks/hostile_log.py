"""The file in which `hostile.py` keeps its results: a line of JSON for the settings, and then one for each capture."""

import json
import os

from elroi_codes import InputError


def resume(path, settings):
    """The results so far, by kind and number. The file is started if need be, and left ready for `append`."""
    header = _line(settings)
    content = path.read_bytes() if path.exists() else b""
    if header.startswith(content):  # It is new, or was cut short before its first result.
        path.write_bytes(header)
        return {}

    *lines, cut_short = content.split(b"\n")
    try:
        earlier, *rows = map(json.loads, lines)
        changed = [key for key in settings if earlier[key] != settings[key]]
        results = {(row["kind"], row["number"]): row for row in rows}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or holds no results of this benchmark; give another file.") from None
    if changed:
        differences = ", and ".join(f"{key} {earlier[key]}, not {settings[key]}" for key in changed)
        raise InputError(f"{path} was made with {differences}; give another file.")
    if cut_short:
        os.truncate(path, len(content) - len(cut_short))
    return results


def append(path, result):
    with path.open("ab") as file:
        file.write(_line(result))


def _line(value):
    return json.dumps(value).encode() + b"\n"
