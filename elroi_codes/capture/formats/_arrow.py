"""Parquet and Feather, which pyarrow reads a batch at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..._support.errors import InputError
from .._selection import Selection
from ..columns import BATCH_ROWS, SAMPLE_ROWS, Batch, Table, array_table, cells_of
from ._damage import damage_explained, guarded, optional
from ._frames import apply_schema, as_array
from ._source import FileContent

_BUFFER_BYTES = 1 << 20  # Without a buffer, pyarrow holds a whole group of rows, which may be the whole file.

_Pieces = Callable[[Sequence[int], int], Iterator[list[Any]]]
"""Given the indexes of some columns and a number of rows, it yields those columns in pieces of up to that many."""


def _parquet(stream: Any, name: str) -> tuple[Any, int | None, _Pieces]:
    file = optional("pyarrow.parquet", name, "Parquet").ParquetFile(stream, buffer_size=_BUFFER_BYTES, pre_buffer=False)
    schema = file.schema_arrow

    def pieces(wanted: Sequence[int], rows: int) -> Iterator[list[Any]]:
        names = [schema.names[index] for index in wanted]
        for batch in file.iter_batches(rows, columns=names, use_threads=False):
            yield [batch.column(own) for own in names]

    return schema, file.metadata.num_rows, pieces


def _feather(stream: Any, name: str) -> tuple[Any, int | None, _Pieces]:
    file = optional("pyarrow.ipc", name, "Feather").open_file(stream)

    def pieces(wanted: Sequence[int], rows: int) -> Iterator[list[Any]]:
        for batch in map(file.get_batch, range(file.num_record_batches)):
            for start in range(0, len(batch), rows):
                yield [batch.column(index).slice(start, rows) for index in wanted]

    return file.schema, None, pieces


def _table(name: str, kind: str, schema: Any, rows: int | None, pieces: _Pieces) -> Table:
    first = next(pieces(range(len(schema)), SAMPLE_ROWS), None)
    if not first:
        raise InputError(f"{name} holds no photons; check that it was written in full.")
    samples = list(zip(schema.names, map(as_array, first), strict=True))
    table = array_table(name, kind, samples, pairs=[index for index, (_, own) in enumerate(samples) if own.ndim == 2])
    table.columns = [replace(column, rows=rows) for column in table.columns]
    apply_schema(table, schema)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for piece in pieces(wanted, BATCH_ROWS):
            columns = zip(wanted, piece, strict=True)
            yield Batch({index: cells_of(as_array(own), table.columns[index].labels) for index, own in columns})

    table.batches = batches
    return table


def read(source: FileContent, selection: Selection) -> Iterator[Table]:
    kind, opened = ("Parquet", _parquet) if source.head.startswith(b"PAR1") else ("Feather", _feather)
    with open(source.on_disk(), "rb") as stream:
        with damage_explained(source.name, kind):
            table = _table(source.name, kind, *opened(stream, source.name))
        yield guarded(table, kind)
