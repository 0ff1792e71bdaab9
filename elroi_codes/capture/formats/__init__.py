"""One reader for each format.

Takes a file's bytes, tells its format by their content, and gives `Table`s of named columns. A reader says what its
format states of units and roles, and guesses nothing about them; `columns` does the rest.

To add a format:

1. Write a module here whose `read` yields tables. This is a whole one, for 8 bytes of magic and then picoseconds:

       def read(source: FileContent, selection: Selection) -> Iterator[Table]:
           with damage_explained(source.name, "Example"):
               times = np.fromfile(source.on_disk(), "<i8", offset=8)
           table = array_table(source.name, "Example file", [("time", times)])
           table.columns[0] = replace(table.columns[0], unit_s=Fraction(1, 10**12))  # Else the heading must say.
           table.stated = Roles(time=(0,))  # Else headings and the first rows decide.
           yield table

   For large files, `_slices` reads arrays a batch at a time, and `_damage.guarded` explains damage met that late.
   `_damage.optional` imports a library of the `formats` extra.
2. Add a row to `FORMATS` in `_signatures`, and take it out of `_NOT_READ` there if it is listed. Fixed records with
   no signature need no module: they are a row of `_LAYOUTS` in `_records`.
3. Test it in tests/capture/formats against times that were planted, and add its row to docs/formats.md.
"""

from ._frames import table_of
from ._signatures import read_tables
from ._source import FileContent, Replaced, open_source

__all__ = ["FileContent", "Replaced", "open_source", "read_tables", "table_of"]
