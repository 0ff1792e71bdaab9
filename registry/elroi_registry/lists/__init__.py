"""The files that a registry trades with people and other programs.

Takes a manifest, a catalogue, a workbook or an exported table, and gives rows of requests. Takes entries, and gives the
text of an export. It knows nothing of the database.

A list is read in four steps. `_source` makes rows of cells from any layout, `_find_table` finds the one table of
objects among them, `_columns` says which column holds which field, and `_objects` tells objects from totals and notes.
They follow the rules in docs/lists.md. A step that is in doubt refuses, and names the `columns` to settle it.
"""
