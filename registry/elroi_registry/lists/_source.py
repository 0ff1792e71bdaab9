"""Open a list in any layout, and give its one table of objects."""

import os
import re
from collections.abc import Sequence
from typing import TypeAlias

from elroi_codes._support.files import PathLike, display_name, open_input, read_bytes
from elroi_codes._support.table import (
    MAX_PREAMBLE_LINES,
    SNIFF_CHARACTERS,
    WHOLE_LINE,
    best_header,
    commonest_separator,
    split_cells,
    split_lines,
    split_rows,
)
from elroi_codes._support.text import Text, read_text
from elroi_codes.for_registry import Record, not_a_list, read_structured

from .._entry import MAX_TEXT
from ._find_table import choose_table, header_score, split_tables
from ._formatting import apply_formatting
from ._table import Given, Line, ListTable, check_size
from ._workbook import MAX_WORKBOOK_BYTES, ZIP_MAGIC, Workbook, read_workbook
from ._wrapper import add_wrapper

Source: TypeAlias = Text | Workbook

# What servers send in place of a catalogue. With one name a line, it would pass for an object.
_ERROR_REPLY = re.compile(
    r"\b(error|invalid|forbidden|unauthori[sz]ed|denied|unavailable|not found|no .*(data|found|results?|records?)"
    r"|bad (gateway|request)|time[d ]*out|too many|rate limit|log(ged)? ?in|moved permanently|not updated)\b",
    re.IGNORECASE,
)


def read_source(path: PathLike, encoding: str | None) -> Source:
    """A workbook's sheets, or else the file's text."""
    if os.fspath(path) != "-" and os.path.isfile(path):  # A pipe can be read only once.
        with open_input(path) as stream:
            is_archive = stream.read(len(ZIP_MAGIC)) == ZIP_MAGIC
        if is_archive:
            return read_workbook(display_name(path), read_bytes(path, MAX_WORKBOOK_BYTES))
    return read_text(path, encoding=encoding)


def read_table(source: Source, given: Given) -> ListTable:
    """The table of objects in a file."""
    if isinstance(source, Workbook):
        sheets = (split_tables(source.name, sheet.rows.items(), given, title) for title, sheet in source.sheets.items())
        table = choose_table(source.name, [table for tables in sheets for table in tables], given)
        apply_formatting(table, source.sheets[table.sheet or ""])
        return table
    if records := read_structured(source, str.strip):
        table = _from_records(source.name, records)
        add_wrapper(table, source.content, is_name_given="name" in given.columns)
        return table
    lines = split_lines(source.content)
    if header := best_header(lines, lambda cells: header_score(cells, given)):
        best, separator = header
        headings = split_cells(lines[best], separator)
        if lines[best].startswith("# "):  # The header would otherwise be read as a comment.
            lines[best] = lines[best].replace("# ", "#", 1)
        start = _first_header(lines, separator, given)
    elif _ERROR_REPLY.search(source.content.lstrip()[:MAX_TEXT].partition("\n")[0]) and not given.wanted:
        raise not_a_list(source, "a manifest or catalogue")
    else:
        start, (separator, headings) = 0, commonest_separator(lines)
    rows = split_rows(source.name, lines, start, separator, len(headings))
    return choose_table(source.name, split_tables(source.name, rows, given), given)


def _first_header(lines: Sequence[str], separator: str, given: Given) -> int:
    """Where to start reading. A title is passed over, but in a single column it cannot be told from the names."""
    if separator == WHOLE_LINE:
        return 0
    return next(index for index, line in enumerate(lines) if header_score(split_cells(line, separator), given))


def _from_records(name: str, records: Sequence[Record]) -> ListTable:
    headings = list(dict.fromkeys(key for record in records for key in record.fields))
    check_size(name, len(records), len(headings))
    rows = [
        Line(record.line, [record.fields.get(key, "").strip() for key in headings], problem=record.problem)
        for record in records
    ]
    return ListTable(name, headings, rows, structured=True)


def is_id_file(source: Source) -> bool:
    """Whether a file is a bare list of IDs, rather than a table or a list of objects."""
    if isinstance(source, Workbook):
        return False
    opening = source.content[:SNIFF_CHARACTERS]
    if not re.search(r"[^\W\d_]", re.sub(r"#.*|^ *\w+ *=", "", opening, flags=re.MULTILINE)):
        return True  # With no word but in comments and labels, it is rows of bits or sets of positions.
    if opening.lstrip().startswith(("[", "{", "<")):
        return False
    nothing_given = Given({}, {})
    for line in split_lines(source.content[:SNIFF_CHARACTERS])[:MAX_PREAMBLE_LINES]:
        # A comment such as `# Satellite` reads like a header, but heads no IDs.
        cells = [cell for cell in re.split(r"[,;\t|]", line.partition("#")[0]) if cell.strip(" \xa0\"'")]
        if len(cells) > 1 or header_score(cells, nothing_given):
            return False
    return True
