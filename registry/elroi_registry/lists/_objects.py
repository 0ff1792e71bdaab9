"""Tell which rows are objects, one to a row, and which are only sections, totals, notes or placeholders.

A row that has a name and the details that the other rows have is an object, whatever its name. Only a row that lacks
them can be anything else, and only then do its words count.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.text import is_blank
from elroi_codes.for_registry import is_final, is_made_up, is_made_up_designator

from .._entry import MAX_TEXT, Stated, some_of
from ._columns import ListLayout
from ._headings import identifies, is_also_a_value, is_heading
from ._table import Line

_THINGS = r"(satellites|sats|payloads|spacecraft|cubesats|smallsats|microsats|nanosats|objects|items|units|passengers)"
_TOTAL_WORD = (
    r"((grand |sub[- ]?)?totals?|sum|count|average|all|overall"
    r"|totale|totaal|totalt|(gesamt|zwischen)?summe|(ins)?gesamt|somme|suma|итого|всего|[合総总小][計计]|합계)"
)
_PLACE = r"(port|deployer|dispenser|section|batch|group|stage|slot|ring|plate|deck|bay|pod|stack|plane|launch|side)"
_NUMBERED_PLACE = rf"{_PLACE} #?([0-9]+|[a-z][0-9]*)( \(.*\))?"
_ORDINAL = r"(primary|secondary|hosted|rideshare|main|upper|lower|top|bottom|first|second|third|forward|aft)"
# These are never a name, so they count even where the other rows have no details either, as in a single column.
_SURE_LABELS = {
    "a total": rf"\W*{_TOTAL_WORD}(\s*[:=(].*|\W*|\s+[0-9.,]+( .*)?| {_THINGS}\b.*)|[0-9]+ {_THINGS}( total)?\W*",
    "a note": r"([*†‡§¹²³]|//|[-=_~#]{2}|#[^\W\d]|https?://|(last )?updated |as of ).*|\S+@\S+|.*:|notes?:.*|end|\W*",
    "the heading of a section": (
        rf"{_NUMBERED_PLACE}|{_ORDINAL} ({_PLACE}|payload)|(\S+ )?{_THINGS}|.*manifest|empty|vacant"
    ),
}
# These could be a name, so they count only on a row that lacks the others' details.
_LIKELY_LABELS = {
    "a total": rf"\W*{_TOTAL_WORD} .*|.* (sub-?)?totals?\W*|(number|no\.) of .*|[0-9]+ {_THINGS} .*",
    "a note": r"\(.*\)|.*: .*|(prepared|approved|generated|page|end of) .*|([^\s(]+ ){5}[^(].*",  # Or six words.
    "the heading of a section": rf"{_PLACE} .*|.* ({_PLACE}|{_THINGS}|list)( \(.*\))?|spare|reserved",
}
_FIGURE = re.compile(r"([0-9]{1,9}(?:[.,][0-9]+)?)( ?[^\W\d_]+)?")  # As in `8`, `8.5 kg` or `2 satellites`.
_ADDRESS = re.compile(r"[^\s@]+@[^\s@]+\.\w+|\+[0-9][-0-9 ()]{7,}")  # For e-mail, or for the telephone.
_HINT = re.compile(r"\(.*\)")
_TWO_WORDS = re.compile(r"[^\W\d_]{2,}\W* \W*[^\W\d_]{2,}")
_TIMES = r"(?P<times>[0-9]{1,4})"
# As in `PETREL × 12`, `PETREL x12`, `12x PETREL`, `EGRET (x3)` and `EGRET (3 satellites)`; but not `PETREL-X3`.
_MULTIPLIERS = [
    re.compile(rf"(?:[×✕] ?|(?<![(\[][0-9])\sx ?|\s[X*] |[(\[] ?[xX] ?|\b(?i:qty|quantity)\W*){_TIMES}(?![\w.-])"),
    re.compile(rf"(?:^|[\s(\[]){_TIMES} ?(?:[×✕]|x(?:[\s)\]]|$))(?! ?[0-9])"),
    re.compile(rf"^{_TIMES}X "),
    re.compile(rf"(?:^|[(\[]){_TIMES} (?i:{_THINGS}|pcs|off)\b"),
]
_SERIAL = r"([0-9]+[A-Za-z]?|\b[A-Z]|\b[IVX]+)\b"  # A satellite's place in its series, such as `9A`, `B` or `II`.
# As in `SuperDove (36)`, `36 SuperDoves`, `Flock 1 to 36` and `Twin A & B`. Any of these could also be one name.
_PERHAPS_SEVERAL = re.compile(
    rf"\([0-9]+\)$|^[0-9]+ \D+s$| [0-9]{{2,}}-[0-9]{{2,}}$|{_SERIAL}( to | and | ?[&+/–,;] ?)\S*{_SERIAL}"
)
_NUMBER_WORDS = {"two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8, "nine": 9, "ten": 10}
_COUNTERS_THAT_ADD_UP = ([1, 2, 3], [0, 1, 2, 3])
_MOST_ROWS_ADDED = 1000  # A longer list is a catalogue, and has no totals.
_MOST_LABELS = 100  # A longer list is no form, and may well hold a satellite called `Pulse`.


def label_kind(name: str, *, lacks_details: bool) -> str | None:
    """What a row is, if its name shows that it is no object."""
    for labels in (_SURE_LABELS, _LIKELY_LABELS) if lacks_details else (_SURE_LABELS,):
        for kind, pattern in labels.items():
            if re.fullmatch(pattern, name, re.IGNORECASE):
                return kind
    return None


class RowShapes:
    """The rows of a table that has a column of names, judged by their shape."""

    def __init__(self, layout: ListLayout) -> None:
        self._layout, self._table, self._name_column = layout, layout.table, layout.columns["name"]
        self._numbered = [layout.columns[name] for name in ("norad", "cospar", "id") if name in layout.columns]
        # A cell that is merged down a column may pass beside sections and totals too, so it shows nothing of a row.
        self._merged_columns = {column for _, column in self._table.merged}
        self._most_filled = max(len(self._beside(row)) for row in self._table.rows)

    def _name(self, row: Line) -> str:
        return row.cells[self._name_column]

    def _beside(self, row: Line) -> list[str]:
        """A row's other cells that hold anything. A merged cell may have been saved in every column."""
        own = (cell for column, cell in enumerate(row.cells) if column not in self._merged_columns)
        return [cell for cell in own if not is_blank(cell) and cell != self._name(row)]

    def _is_sparse(self, row: Line) -> bool:
        return len(self._beside(row)) < self._most_filled

    def _is_numbered(self, row: Line) -> bool:
        """Whether a row has a catalogue number, a designator or an ID, which only an object can."""
        return any(re.search("[0-9]{4}", row.cells[column]) for column in self._numbered)

    def _has_details(self, row: Line) -> bool:
        """Whether a row has words beside its name. Figures such as `12 kg` or `$750` are found on a total too."""
        return self._is_numbered(row) or any(not re.search("[0-9]", cell) for cell in self._beside(row))

    def _continues_another(self, row: Line) -> bool:
        """Whether a row's name, and any number or ID that it has, are only those of a merged cell above it."""
        if not self._table.merged:
            return False
        filled = [column for column in (self._name_column, *self._numbered) if row.cells[column]]
        return bool(filled) and all(
            self._table.merged.get((row.number, column), row.number) < row.number for column in filled
        )

    def not_objects(self) -> dict[int, str]:
        """The reason to skip each row that is no object, by its index."""
        reasons: dict[int, str] = {}
        for index, row in enumerate(self._table.rows):
            if row.problem:  # Its cells may be under the wrong headings.
                continue
            is_below_a_label = index - 1 in reasons and not self._continues_another(self._table.rows[index - 1])
            if len(self._name(row)) > MAX_TEXT:
                reasons[index] = f"The name is past the limit of {MAX_TEXT:,} characters."
            elif self._continues_another(row):
                reasons[index] = "The row shares a merged name with the row above; if it is another object, name it."
            elif kind := self._kind(index, follows_objects=self._is_set_apart(index) or is_below_a_label):
                reasons[index] = f"The row is {kind}, and no object; if it is one, assign it by name."
        return reasons

    def _kind(self, index: int, *, follows_objects: bool) -> str | None:
        """What a row is, if it is no object. It `follows_objects` if it is part of a block below them."""
        row = self._table.rows[index]
        name = self._name(row)
        if self._is_a_total(index):
            return "a total"
        is_a_footer = 1 < index == len(self._table.rows) - 1 and not name.isupper() and not self._is_numbered(row)
        if (follows_objects or is_a_footer) and is_heading(name) and not identifies(name):
            return "a note"  # As in `Launch date,2026-03-01`.
        if follows_objects and self._has_a_stray_address(row):
            return "a contact"
        if not name or self._is_numbered(row):
            return None
        if self._beside(row) and all(_HINT.fullmatch(cell) for cell in (name, *self._beside(row))):
            return "a note"  # As in `(as licensed),(legal entity)`, below the header of a form.
        if self._has_details(row):
            return None
        likely = label_kind(name, lacks_details=True)
        if likely and (follows_objects or self._is_sparse(row) or self._adds_up(index)):
            return likely
        return label_kind(name, lacks_details=False)

    def _is_a_total(self, index: int) -> bool:
        """Whether a row is labelled `Total` or so, and its shape bears that out."""
        row = self._table.rows[index]
        name, first_cell = self._name(row), next(filter(None, row.cells))[:MAX_TEXT]
        if not re.search(r"[^\W\d]{3}", name):  # The label may stand to the left, with a count under the names.
            return label_kind(first_cell, lacks_details=False) == "a total"
        is_labelled = re.fullmatch(rf"{_TOTAL_WORD}\W*", name, re.IGNORECASE) and not self._is_numbered(row)
        return bool(is_labelled) and (self._is_sparse(row) or self._adds_up(index))

    def _has_a_stray_address(self, row: Line) -> bool:
        """Whether a row has an address for e-mail or telephone in a column where the first object has other text."""
        cells = zip(row.cells, self._table.rows[0].cells, strict=True)
        return any(_ADDRESS.fullmatch(own) and not _ADDRESS.fullmatch(top or own) for own, top in cells)

    def _is_set_apart(self, index: int) -> bool:
        rows = self._table.rows
        return index > 1 and rows[index].after_gap and not rows[index - 1].after_gap

    def _adds_up(self, index: int) -> bool:
        """Whether a row holds the sum of two or more figures straight above it, or the number of rows above it."""
        rows = self._table.rows[max(0, index - _MOST_ROWS_ADDED) : index + 1]
        for column in range(len(self._table.headings)) if index >= 2 else ():
            found = [_FIGURE.fullmatch(row.cells[column]) for row in rows]
            figures = [float(figure[1].replace(",", ".")) for figure in found if figure]
            if not found[-1] or column in self._numbered or figures in _COUNTERS_THAT_ADD_UP:
                continue
            *above, last = figures
            sums = list(accumulate(reversed(above)))[1:] if above else [index]
            if any(math.isclose(last, total) for total in sums):
                return True
        return False

    def check_doubtful(self, skipped: dict[int, str]) -> None:
        """Ask about a form that is laid out sideways, a last row that adds up, and names that may head sections."""
        objects = {index: row for index, row in enumerate(self._table.rows) if index not in skipped and self._name(row)}
        if objects:
            self._check_not_a_form(objects)
            self._check_not_a_total(max(objects))
            self._check_not_sections(objects)

    def _check_not_a_total(self, index: int) -> None:
        row = self._table.rows[index]
        is_named_like_one = label_kind(self._name(row), lacks_details=True) == "a total" and not self._is_numbered(row)
        if (is_named_like_one or (self._is_sparse(row) and not self._has_details(row))) and self._adds_up(index):
            raise self._doubt(row, "could be a total of the rows above")

    def _check_not_sections(self, objects: dict[int, Line]) -> None:
        """Ask about a name alone in its row if it stands where a section's heading would, and else give a warning."""
        full = {index: row for index, row in objects.items() if self._beside(row)}
        lone = [index for index in objects if index not in full] if full else []
        # A table in sections starts with one, or sets each apart.
        heads = {index for index in lone if (0 not in full and index + 1 in full) or self._is_set_apart(index)}
        # One word such as `Germany` is as likely a name, unless the names are in capitals or several rows are like it.
        one_word_counts = len(heads) > 1 or all(self._name(row).isupper() for row in full.values())
        for index in lone:
            row, name = objects[index], self._name(objects[index])
            if _TWO_WORDS.search(name) or (one_word_counts and name.isalpha() and not name.isupper()):
                if index in heads:
                    raise self._doubt(row, "stands alone, and could be a heading or a note")
                self._layout.warnings.append(
                    f"{self._table.name}, line {row.number}: {quoted(name)} stands alone, and was taken for an object. "
                    "If it is a heading or a note, use `registry void`."
                )

    def _check_not_a_form(self, objects: dict[int, Line]) -> None:
        """Refuse names that are headings: one that is surely so, or half of them all."""
        if len(objects) > _MOST_LABELS:
            return
        labels = [
            row for row in objects.values() if is_heading(self._name(row)) and not is_also_a_value(self._name(row))
        ]
        labels = [row for row in labels if not any(row.cells[column] for column in self._numbered)]
        sure = [row for row in labels if not self._name(row).isupper()]  # A satellite called so would be in capitals.
        sure += [
            row for row in objects.values() if ":" in self._name(row) and is_heading(self._name(row).split(":")[0])
        ]
        if sure or (labels and 2 * len(labels) >= len(objects)):
            advice = "Put the headings in one row, and each object in a row below"
            raise self._doubt((sure or labels)[0], "reads as the label of a form, and not as a name", advice)

    def _doubt(self, row: Line, doubt: str, advice: str = "Delete such rows") -> InputError:
        return InputError(
            f"{self._table.name}, line {row.number}: {quoted(self._name(row))} {doubt}. {advice}; or if they are "
            f"objects, pass {self._table.choice('name', self._name_column)}."
        )


def check_one_each(layout: ListLayout, rows: list[Line]) -> None:
    """Refuse a list in which a row stands for several satellites, since each of them needs its own ID."""
    several = [(row, count) for row in rows if (count := _quantity(layout, row)) > 1]
    if several:
        row, count = several[0]
        table, name = layout.table, row.cells[layout.columns.get("name", 0)]
        more = f" (the first of {len(several):,} such rows)" if len(several) > 1 else ""
        raise InputError(
            f"{table.name}, line {row.number}: {quoted(name)} stands for {count:,} satellites{more}. Give each "
            "satellite a row of its own, since each needs its own ID; or if that is no quantity, pass "
            f"{table.choice('quantity', None)}."
        )


def perhaps_several(layout: ListLayout, rows: list[Line]) -> list[str]:
    """A warning on the names that may each stand for several satellites."""
    names = [row.cells[layout.columns["name"]] for row in rows] if "name" in layout.columns else []
    doubtful = [quoted(name) for name in names if _PERHAPS_SEVERAL.search(name[:MAX_TEXT])]
    if not doubtful:
        return []
    advice = "If that means several satellites, each needs a row of its own."
    return [f"{layout.table.name}: one ID each goes to {some_of(doubtful)}. {advice}"]


def _quantity(layout: ListLayout, row: Line) -> int:
    stated = row.cells[layout.columns["quantity"]] if "quantity" in layout.columns else ""
    counts = [_NUMBER_WORDS.get(stated.lower(), 1)]
    if found := re.match(r"\D{0,9}([0-9]{1,9})", stated):
        counts.append(int(found[1]))
    if "name" in layout.columns:
        matches = (pattern.search(row.cells[layout.columns["name"]]) for pattern in _MULTIPLIERS)
        counts += [int(found["times"]) for found in matches if found]
    return max(counts)


def drop_placeholders(file: str, rows: Sequence[Stated]) -> list[str]:
    """Take such values out of the rows, and give a note on each."""
    warnings = []
    for field in ("norad", "cospar"):
        sharing: dict[Any, list[Stated]] = defaultdict(list)
        for row in rows:
            if field in row.values:
                sharing[row.values[field]].append(row)
        for value, group in sharing.items():
            if len(group) > 1 and _is_placeholder(field, value, group):
                for row in group:
                    del row.values[field]
                warnings.append(
                    f"{file}: {len(group):,} rows share {quoted(str(value))}, so it is taken for a placeholder and is "
                    "not stored."
                )
    return warnings


def _is_placeholder(field: str, value: Any, group: Sequence[Stated]) -> bool:
    """Rows with one final number are one object. Only a made-up or a temporary value can be a placeholder."""
    others = {row.values.get("cospar" if field == "norad" else "norad") for row in group}
    has_one_name = len({row.values.get("name", "").casefold() for row in group}) == 1
    is_tied_otherwise = len(others) == 1 and others != {None}
    if is_made_up(value) if field == "norad" else is_made_up_designator(value):
        return not (has_one_name and is_tied_otherwise)
    return field == "norad" and not is_final(value) and not (has_one_name or is_tied_otherwise)
