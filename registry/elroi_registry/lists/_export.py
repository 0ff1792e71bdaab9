"""Write entries as CSV, JSON, an ID file or a C header, and undo the guards and marks that those are given.

A cell that a spreadsheet would run as a formula, or a terminal as an escape, gets a leading
apostrophe; behind that apostrophe, backslashes are doubled and controls are spelled out.

An ID file marks the IDs that are not free to issue with comments:

    # n=128 w=64 dmin=24 source=registry
    0x8345f3ca6ca6f0e338f5d598e525a912  # assigned
    0x65b0278a7cad7b5c766f056a470f01cc

Any reader of ID files passes over these marks, and only an import heeds them.
"""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Sequence

from elroi_codes import Clock, Codebook, CodeShape, InputError, format_ids
from elroi_codes._support.text import Text, printable, unix_lines
from elroi_codes._support.units import format_duration

from .._entry import COLUMNS, Entry, is_doubtful_stock

_ESCAPE = re.compile(r"\\(?:[\\tnr]|x[0-9a-f]{2}|u[0-9a-f]{4})")

# How far whole ticks may move a clock. They leave most of the signal's tolerances to the crystal and to the driver.
_PERIOD_ROUNDING, _PULSE_ROUNDING = 10e-6, 0.1

_MARK = re.compile(r"#\W*(assigned|retired|void)\b", re.IGNORECASE)
_IN_USE = re.compile(
    r"\b(flying|flies|in use|(in|on) orbit|assigned to|norad|[0-9]{4}-[0-9]{3}[A-Z]+)\b", re.IGNORECASE
)


def _csv(entries: Sequence[Entry], shape: CodeShape) -> str:
    out = io.StringIO()
    # Text is always quoted, so that a spreadsheet that splits at semicolons finds no formula inside a name.
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    out.write(",".join(COLUMNS) + "\n")
    for entry in entries:
        writer.writerow(guarded(value) if isinstance(value, str) else value for value in entry.to_dict().values())
    return out.getvalue()


def _json(entries: Sequence[Entry], shape: CodeShape) -> str:
    code = {"n": shape.n, "w": shape.w, "dmin": shape.dmin}
    return json.dumps(code | {"entries": [entry.to_dict() for entry in entries]}) + "\n"


def _c_string(text: str) -> str:
    """Octal for all but plain characters, which also rules out trigraphs and the end of a comment."""
    plain = b" !#$%&'()+,-.:;<=>@[]^_{|}~"
    parts = (chr(byte) if bytes([byte]).isalnum() or byte in plain else f"\\{byte:03o}" for byte in text.encode())
    return f'"{"".join(parts)}"'


def _ticks(entry: Entry, timer_hz: float) -> tuple[int, int]:
    """An entry's period and pulse in ticks of a timer. If the timer cannot make them, the error gives what it can."""
    period, pulse = (max(1, round(seconds * timer_hz)) for seconds in (entry.period_s, entry.pulse_s))
    period_error, pulse_error = period / timer_hz / entry.period_s - 1, pulse / timer_hz / entry.pulse_s - 1
    if period >= 2**32:
        raise InputError(f"At {timer_hz:,.10g} Hz, the period of {entry} is too many ticks for 32 bits.")
    if abs(period_error) <= _PERIOD_ROUNDING and abs(pulse_error) <= _PULSE_ROUNDING:
        return period, pulse
    period_s, pulse_s = (format_duration(ticks / timer_hz) for ticks in (period, pulse))
    raise InputError(
        f"A timer of {timer_hz:,.10g} Hz cannot make the clock of {entry}, which is a "
        f"{Clock(entry.period_s, entry.pulse_s)}. The nearest that it can make is a {period_s} period "
        f"({1e6 * period_error:+,.0f} ppm) with a {pulse_s} pulse ({pulse_error:+.0%}). "
        "Use a faster timer, or give the entry that clock with `registry update`."
    )


def c_header(entries: Sequence[Entry], shape: CodeShape, timer_hz: float | None = None) -> str:
    """A header for firmware. With `timer_hz`, each beacon also has its period and pulse in ticks."""
    if not entries:
        raise InputError("There are no entries to put in a C header; check the selection.")
    for entry in entries:
        if entry.state == "void":
            raise InputError(f"{entry} is void, so its ID must not fly; reinstate it first.")
    size = math.ceil(shape.n / 8)
    padding_bits = 8 * size - shape.n
    rows = []
    for entry in entries:
        sent = ", ".join(f"0x{byte:02x}" for byte in (entry.id.bits << padding_bits).to_bytes(size))
        timing = f"{round(entry.period_s * 1e9)}UL, {round(entry.pulse_s * 1e9)}UL"
        ticks = "" if timer_hz is None else ", {}UL, {}UL".format(*_ticks(entry, timer_hz))
        rows.append(
            f"    {{{{{sent}}},\n     {timing}, {entry.norad or 0}UL, {_c_string(entry.name or '')}{ticks}}},\n"
        )
    timer = "" if timer_hz is None else f"#define ELROI_TIMER_HZ {timer_hz:.15g}\n"
    tick_members = "" if timer_hz is None else "    uint32_t period_ticks;\n    uint32_t pulse_ticks;\n"
    return f"""/* ELROI IDs, {shape}. Send id[0] first, each byte from its top bit, and
   start again after ELROI_ID_BITS bits. */
#ifndef ELROI_IDS_H
#define ELROI_IDS_H

#include <stdint.h>

#define ELROI_ID_BITS {shape.n}
#define ELROI_ID_BYTES {size}
#define ELROI_BEACON_COUNT {len(entries)}
{timer}
struct elroi_beacon {{
    uint8_t id[ELROI_ID_BYTES];
    uint32_t period_ns;
    uint32_t pulse_ns;
    uint32_t norad; /* 0 if there is none */
    const char *name; /* UTF-8 */
{tick_members}}};

static const struct elroi_beacon elroi_beacons[ELROI_BEACON_COUNT] = {{
{"".join(rows)}}};

#endif
"""


def guarded(text: str) -> str:
    """`text` as a cell that does nothing when it is opened or printed."""
    if not re.match(r"[=+\-@']", text) and printable(text) == text:
        return text
    return "'" + printable(text.replace("\\", "\\\\"))


def unguarded(cell: str) -> str:
    """The text that `guarded` made `cell` from; any other cell stands as it is."""
    if not cell.startswith("'"):
        return cell
    text = _ESCAPE.sub(lambda found: found[0].encode().decode("unicode_escape"), cell[1:])
    return text if guarded(text) == cell else cell


def marked_id_file(entries: Sequence[Entry], shape: CodeShape) -> str:
    header, *lines = format_ids(Codebook([entry.id for entry in entries], shape), {"source": "registry"}).splitlines()
    for index, entry in enumerate(entries):
        if entry.state != "stock":
            lines[index] += f"  # {entry.state}"
        elif is_doubtful_stock(entry):
            lines[index] += "  # may be flying"
    return "\n".join([header, *lines, ""])


def comments(text: Text) -> dict[int, str]:
    """The comment on each line that also holds an ID, by the line's number."""
    if "#" not in text.content.partition("\n")[2] and text.content.startswith("#"):  # A header alone.
        return {}
    parts = (line.partition("#") for line in unix_lines(text.content).split("\n"))
    return {number: comment for number, (word, _, comment) in enumerate(parts, 1) if comment.strip() and word.strip()}


def mark(comment: str) -> str | None:
    """The state that a comment gives its ID, if any. People write `flying`, or a designator, for assigned."""
    if found := _MARK.search(f"#{comment}"):
        return found[1].lower()
    return "assigned" if _IN_USE.search(comment) else None


def is_from_a_registry(text: Text) -> bool:
    return "source=registry" in text.content


FORMATS: dict[str, Callable[[Sequence[Entry], CodeShape], str]] = {
    "csv": _csv,
    "json": _json,
    "ids": marked_id_file,
    "c": c_header,
}
