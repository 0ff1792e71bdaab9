"""Printing: results to stdout, all else to stderr, and users' text made harmless on the way."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from elroi_codes._support.files import write_text
from elroi_codes._support.progress import LONG_S, Progress, in_words
from elroi_codes._support.text import printable

from ._spelling import as_flags

_QUIET_S = 1.5  # A job shorter than this shows no progress.
_LOG_EVERY_S = 5
_LEAST_PACE_S = 0.5  # A pace over less time than this is too unsteady to tell the time left.


def say(line: str) -> None:
    print(printable(line), flush=True)


def note(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def complain(kind: str, message: str) -> None:
    """A message's own continuation lines are indented; any other line end is a user's, and is escaped."""
    for line in f"{kind}: {as_flags(message)}".replace("\n  ", "\0\0  ").split("\0\0"):
        note(line)


_warnings_for_json: list[str] = []


def warn(messages: Iterable[str], *, about: str | None = None) -> None:
    """Print warnings, and keep them for the next JSON object. Every warning of every command passes through here."""
    for message in messages:
        complain("Warning", message if about is None else f"{about}: {message}")
        _warnings_for_json.append(as_flags(message))


def print_json(value: Mapping[str, object], *, is_query: bool = False) -> None:
    """Print an object, with the `warnings` that were given since the last one. A query has that key only if needed."""
    warnings = {} if is_query and not _warnings_for_json else {"warnings": _warnings_for_json}
    print(json.dumps({**value, **warnings}, allow_nan=False), flush=True)
    _warnings_for_json.clear()


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns that never wrap or shorten a cell, so that an ID can be copied or searched for."""
    cells = [
        list(headings),
        *(["-" if cell is None else printable(str(cell)) for cell in row] for row in rows),
    ]
    widths = [min(40, max(map(len, column))) for column in zip(*cells, strict=True)]
    sys.stdout.writelines("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    for label, value in facts:
        say(f"  {label:<11} {value}")


def deliver(text: str, out: Path | None, *, force: bool) -> None:
    """Write a file's content to `out`, or to stdout if that is unset or `-`."""
    if out and str(out) != "-":
        write_text(out, text, force=force)
    elif not hasattr(sys.stdout, "buffer"):  # It takes only text, as in a notebook or under `redirect_stdout`.
        sys.stdout.write(text)
    else:
        sys.stdout.flush()
        rest = memoryview(text.encode("utf-8", "backslashreplace"))
        while rest:  # An unbuffered stream may take a part, and fail only at the next write.
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()


class _Notices(logging.Handler):
    """Prints what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            warn([record.getMessage()])
        else:
            note(record.getMessage())


@contextmanager
def show_library_notices() -> Iterator[None]:
    logger, handler = logging.getLogger("elroi_codes"), _Notices()
    logger.setLevel(logging.INFO)
    _warnings_for_json.clear()
    if not logger.handlers:  # The demo runs commands inside a command.
        logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def percent(done: float, total: float) -> str:
    return f"{done / total:.0%}"


def out_of(done: float, total: float) -> str:
    return f"{done:,.0f} of {total:,.0f}"


class _TimeLeft:
    """The time that a job has left, from its pace since its first report; start-up and compiling come before that."""

    def __init__(self) -> None:
        self.first_report: tuple[float, float] | None = None

    def remark(self, done: float, total: float) -> str:
        """A clause on the time left if that is long, or else nothing."""
        now = time.monotonic()
        self.first_report = self.first_report or (now, done)
        since, done_then = self.first_report
        if done <= done_then or now - since < _LEAST_PACE_S:
            return ""
        left_s = (now - since) * (total - done) / (done - done_then)
        return f"; at this pace the rest takes about {in_words(left_s)}" if left_s >= LONG_S else ""


@contextmanager
def progress_of(
    label: str, describe: Callable[[float, float], str] = percent, *, bar: bool = True
) -> Iterator[Progress]:
    """A bar on a terminal, and a line now and then in a log. With `bar`, a long wait for the total is told."""
    pace = _TimeLeft()
    due = time.monotonic() + _QUIET_S
    update: Callable[[float, float, str], None] | None = None

    def start_bar() -> Callable[[float, float, str], None]:
        from rich import console, progress

        columns: list[str | progress.ProgressColumn] = [
            label,
            *([progress.BarColumn()] if bar else []),
            "{task.description}",
            progress.TimeElapsedColumn(),
        ]
        shown = progress.Progress(
            *columns,
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        task = stack.enter_context(shown).add_task("")
        return lambda done, total, text: shown.update(task, completed=done, total=total, description=text)

    def report(done: float, total: float) -> None:
        nonlocal due, update
        time_left = pace.remark(done, total) if bar else ""
        if time.monotonic() < due or (done >= total and not update):
            return
        if sys.stderr.isatty():
            update = update or start_bar()
            update(done, total, describe(done, total) + time_left)
        else:
            note(f"{label}: {describe(done, total)}{time_left}")
            due = time.monotonic() + _LOG_EVERY_S

    with ExitStack() as stack:
        yield report
