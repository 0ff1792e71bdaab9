"""Lists of objects in any published layout, as plain records: TLE, 3LE, JSON, XML, KVN, SATCAT or a table.

The registry takes names and numbers from these records, and the decoder takes elements. Fields that have
only a position, as in a TLE, get the names that an OMM has for them.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias
from xml.parsers import expat

from .._support.errors import InputError, quoted
from .._support.table import SNIFF_CHARACTERS, column_key, read_table
from .._support.text import Text, unix_lines
from . import _tle

Spell: TypeAlias = Callable[[str], str]

_OPENING_CHARACTERS = 4000  # JSON, XML and KVN show themselves at once; this leaves room for a few comments.
_TLE_COMMENT = re.compile(r"#(?![0-9])|[-=*_#]+$")  # Or a rule between sets. A name may be `#1`.
# CelesTrak's fixed-width SATCAT: a designator, a number, three one-letter flags, a name and an owner.
_SATCAT_LINE = re.compile(r"^[0-9]{4}-[0-9]{3}[A-Z][A-Z ]{2}  [0-9]{5} [M ][* ][-+A-Z? ] \S", re.MULTILINE)
_SATCAT_FIELDS = {
    "OBJECT_ID": slice(0, 11),
    "NORAD_CAT_ID": slice(13, 18),
    "OBJECT_NAME": slice(23, 47),
    "OWNER": slice(49, 54),
}
_KVN_LINE = re.compile(r"^\s*([A-Z][A-Z_0-9]*)\s*=\s*(.*?)\s*$")
_GPREDICT_LINE = re.compile(r"^[ \t]*(NAME|TLE1|TLE2) ?=(.*)", re.MULTILINE)
_XML_RECORDS = {"segment", "item", "row"}

_key = lru_cache(maxsize=1024)(column_key)  # Every record repeats the same few keys.


@dataclass(frozen=True, slots=True)
class Record:
    """One object: its fields that have a value, the line it starts on, and why it is unusable if it is."""

    line: int
    fields: dict[str, str]
    problem: str | None = None


def read_records(text: Text, header_score: Callable[[Sequence[str]], int], expected: str) -> list[Record]:
    """Tell the layout by content. `header_score` finds a table's header; `expected` names the file in an error."""
    if records := read_structured(text, _key):
        return records
    table = read_table(text, header_score)
    if table is None:
        raise not_a_list(text, expected)
    if repeated := [key for key in table.keys if table.keys.count(key) > 1 and header_score([key])]:
        raise InputError(f"{text.name} has two columns headed {quoted(repeated[0])}; rename one.")
    if records := [_table_record(table.keys, line, cells) for line, cells in table.rows]:
        return records
    raise no_objects(text.name)


def read_structured(text: Text, spell: Spell) -> list[Record] | None:
    """The records of any layout but a table, for which this gives `None`. `spell` makes a field's key of its name."""
    start = text.content.lstrip()[:_OPENING_CHARACTERS]
    if re.match(r'\[\s*[\[\]{"]|\{\s*["}]', start):
        records = list(_json_records(text, spell))
    elif start.startswith("<"):
        records = _xml_records(text, spell)
    elif re.search(r"^\s*CCSDS_OMM_VERS\s*=", unix_lines(start), re.MULTILINE):
        records = _kvn_records(text, spell)
    elif {key for key, _ in _GPREDICT_LINE.findall(unix_lines(start))} >= {"TLE1", "TLE2"}:
        values = [found[2] if (found := _GPREDICT_LINE.match(line)) else "" for line in _lines(text.content)]
        records = list(_tle_records(values, spell))
    elif _tle.ELEMENT_LINE.search("\n".join(map(_tle.in_columns, _lines(text.content[:SNIFF_CHARACTERS])))):
        records = list(_tle_records(_lines(text.content), spell))
    elif _SATCAT_LINE.search(unix_lines(start)):
        records = list(_satcat_records(text, spell))
    else:
        return None
    if not records:
        raise no_objects(text.name)
    return records


def _lines(content: str) -> list[str]:
    return unix_lines(content).replace("\xa0", " ").split("\n")


def not_a_list(text: Text, expected: str) -> InputError:
    """The error for a file that is in no known layout."""
    first_line = text.content.lstrip()[:_OPENING_CHARACTERS].splitlines()[0]
    return InputError(
        f"{text.name} is not {expected}: it begins {quoted(first_line)}. "
        "If that is a server's error reply, download the file again."
    )


def no_objects(name: str) -> InputError:
    """The error for a list that is well formed, and empty."""
    return InputError(f"{name} lists no objects; check how it was made or downloaded.")


def _table_record(keys: list[str], line: int, cells: list[str]) -> Record:
    problem = None
    if any(cells[len(keys) :]):
        problem = f"The row has {len(cells)} cells under {len(keys)} headings; quote cells that hold a separator."
    return Record(line, {key: cell for key, cell in zip(keys, cells, strict=False) if cell}, problem)


def _json_list_opening(name: str, value: object) -> re.Pattern[str]:
    """What comes just before the objects: the outer list's bracket, or that of the one list inside a wrapper."""
    outer_bracket = re.compile(r"\A\s*\[")
    if not isinstance(value, dict) or any(_key(key) in ("norad", "noradcatid") for key in value):
        return outer_bracket
    list_keys = [key for key, item in value.items() if _is_list_of_objects(item)]
    if not list_keys:
        return outer_bracket
    filled = [key for key in list_keys if value[key]]
    if len(filled) > 1:
        raise InputError(f"{name} has lists under both {quoted(filled[0])} and {quoted(filled[1])}; keep one.")
    key = filled[0] if filled else list_keys[0]
    return re.compile(rf"{re.escape(json.dumps(key))}\s*:\s*\[")


def _is_list_of_objects(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _json_fields(item: dict[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Every value as text. That of an object inside is named `outer.inner`; a list or a flag only shows it is there."""
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _json_fields(value, f"{prefix}{key}.")
        elif value and isinstance(value, str):
            yield prefix + key, value
        elif value:
            yield f"{prefix}{key} {'list' if isinstance(value, list) else 'flag'}", "yes"


def _json_records(text: Text, spell: Spell) -> Iterator[Record]:
    """A list of objects, bare or in a wrapper, or objects one after another. Each is decoded alone to know its line."""
    content = unix_lines(text.content)
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    space, comma = re.compile(r"\s*"), re.compile(r"\s*(,?)\s*")

    def after(pattern: re.Pattern[str], position: int) -> int:
        found = pattern.match(content, position)
        return found.end() if found else position

    position = after(space, 0)
    line, counted_to = 1, 0
    try:
        # The first value is read whole, so that a list that is cut short is not taken in part.
        opening = _json_list_opening(text.name, decoder.raw_decode(content, position)[0]).search(content)
        if opening:
            decoder.decode(content)  # Refuses anything after the end.
            position = after(space, opening.end())
        while position < len(content):
            if opening and content[position] == "]":
                break
            line += content.count("\n", counted_to, position)
            counted_to = position
            item, position = decoder.raw_decode(content, position)
            position = after(comma, position)
            if not isinstance(item, dict):
                raise InputError(f"{text.name}, line {line}: the list holds something that is not an object.")
            if len(item) == 1 and (reply := item.get("error") or item.get("detail")):
                raise InputError(f"{text.name} is a server's error reply, {quoted(str(reply))}; download it again.")
            yield Record(line, {spell(key): value for key, value in _json_fields(item)})
    except json.JSONDecodeError as error:
        raise InputError(f"{text.name}, line {error.lineno}: not valid JSON ({error.msg}); mend it.") from None
    except RecursionError:
        raise InputError(f"{text.name} is nested too deeply to be a list of objects.") from None


def walk_xml(text: Text, visit: Callable[[int, str, str | None], None]) -> None:
    """Visit the line and the tag of each element as it opens, with `None`; and again as it closes, with its text."""
    if re.match(r"\s*<(!doctype\s+)?html", text.content, re.IGNORECASE):
        raise InputError(f"{text.name} is a web page, perhaps a server's error reply; download it again.")
    parser = expat.ParserCreate("utf-8")  # Already decoded, whatever the declaration says.
    pieces: list[str] = []

    def start(tag: str, attributes: object) -> None:
        visit(parser.CurrentLineNumber, tag.rpartition(":")[2], None)
        pieces.clear()

    def end(tag: str) -> None:
        visit(parser.CurrentLineNumber, tag.rpartition(":")[2], "".join(pieces).strip())
        pieces.clear()

    def refuse(*declaration: object) -> None:
        raise InputError(f"{text.name} declares XML entities, which no list of objects needs; remove them.")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(text.content.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"{text.name} is not valid XML ({error}); download it again.") from None


def _xml_records(text: Text, spell: Spell) -> list[Record]:
    """A record starts at each of `_XML_RECORDS`, and takes its fields from the elements that follow."""
    records: list[Record] = []

    def visit(line: int, tag: str, value: str | None) -> None:
        if value is None and tag in _XML_RECORDS:
            records.append(Record(line, {}))
        elif value and records:
            records[-1].fields.setdefault(spell(tag), value)

    walk_xml(text, visit)
    return records


def _kvn_records(text: Text, spell: Spell) -> list[Record]:
    """Lines of `KEY = value [unit]`, in which each message begins with its version."""
    records: list[Record] = []
    for number, line in enumerate(unix_lines(text.content).split("\n"), 1):
        if found := _KVN_LINE.match(line):
            key, value = found.groups()
            if key == "CCSDS_OMM_VERS":
                records.append(Record(number, {}))
            elif records and value:
                without_unit = re.sub(r"(?<=[0-9.])\s*\[[^\]]*\]$", "", value)
                records[-1].fields[spell(key)] = value if key == "OBJECT_NAME" else without_unit
    return records


def _tle_records(all_lines: list[str], spell: Spell) -> Iterator[Record]:
    """Pairs of lines 1 and 2, each perhaps under a line with the object's name."""
    numbered = enumerate(map(str.strip, all_lines), 1)
    lines = [(number, _tle.in_columns(line)) for number, line in numbered if line and not _TLE_COMMENT.match(line)]
    # A line cut short still shows its kind, and must not pass for the next set's name.
    kinds = [line[0] if _tle.LINE_START.match(line) else "name" for _, line in lines]
    neighbours = zip([None, *kinds], kinds, [*kinds[1:], None], strict=False)
    for index, (before, kind, after) in enumerate(neighbours):
        start, line = lines[index]
        fields = {}
        if kind == "1" and before == "name":
            start, name = lines[index - 1]
            fields[spell("OBJECT_NAME")] = re.sub(r"^0 +", "", name)  # A 3LE numbers the name's line 0.
        if kind == "1" and after == "2":
            _, second = lines[index + 1]
            fields[spell("NORAD_CAT_ID")], fields[spell("OBJECT_ID")] = line[_tle.NUMBER], line[_tle.DESIGNATOR]
            fields[spell("TLE_LINE1")], fields[spell("TLE_LINE2")] = line, second
            yield Record(start, fields, _tle.tle_problem(line, second))
        elif kind == "1" or (kind == "2" and before != "1"):
            yield Record(start, fields, "The element set lacks one of its two lines.")


def _satcat_records(text: Text, spell: Spell) -> Iterator[Record]:
    for number, line in enumerate(unix_lines(text.content).split("\n"), 1):
        if _SATCAT_LINE.match(line) and len(line) > _SATCAT_FIELDS["OWNER"].start:
            yield Record(number, {spell(name): line[columns].strip() for name, columns in _SATCAT_FIELDS.items()})
        elif line.strip():
            yield Record(number, {}, "The line is cut short, or is not in the columns of a fixed-width SATCAT.")
