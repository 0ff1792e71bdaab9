"""Counters that start again: tell a wrap from a step back in time, find the counter's span, and unwrap it.

A step back is a wrap if the counter's span turns it into an ordinary wait. The spans tried are midnight, the GPS week,
and the least power of two of ticks that holds the times. Once one is found, later wraps may fall in longer gaps.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...._support.arrays import Array, Floats, Ints
from ...._support.errors import InputError, setting
from ...._support.units import DAY_S, PS, format_duration
from ._steps import JITTER_S, NEIGHBOURS, ORDINARY_WAITS, mean_wait_s

FEWEST_WAITS_PER_SPAN = 20
"""A span of fewer mean waits may pass with no photon (here, once in 500 million), which would lose it."""

_FEWEST_BITS = 8
_LEAP_S = 1  # A day may be this much longer.
# A wrap may fall in a gap, as under cloud. These are the longest such gaps, as shares of the span: for a power of two,
# which any step back may resemble by chance; for midnight or the week; and for a span that other wraps have shown.
_BINARY_GAP, _CALENDAR_GAP, _KNOWN_GAP = 1 / 16, 1 / 4, 1 / 2
_LONGEST_ORDINARY_GAP = ORDINARY_WAITS / FEWEST_WAITS_PER_SPAN  # Of the span, however sparse the photons.
_MIDNIGHT_GAP_S = 600
_SHORT_SPAN_S = 1.1

_MOST_STEPS_TRIED = 50
_STRAY_ROWS = 5  # The median of this many rows on each side of a step shows whether one stray alone makes it.
_JITTER_SHARE = 1 / 8  # Of a short span.
_TICKS_AT_A_TIME = 16  # Some counters advance by several ticks, and so never show their very top.
_TOO_OFTEN = "wraps too often to be unwrapped: a whole turn may pass between two photons"


@dataclass(frozen=True)
class Counter:
    """The time's coarsest column: its tick, whether its numbers are whole, and whether it is a time of day."""

    tick_s: Fraction
    whole: bool
    clock: bool


@dataclass(frozen=True)
class Wrap:
    """A counter runs from `low_s` for `span_s`, and starts again; `name` says where, for a note."""

    span_s: Fraction
    low_s: float
    name: str
    gap_share: float

    @property
    def is_calendar(self) -> bool:
        """Whether it is midnight or the end of the week."""
        return self.span_s in (DAY_S, 7 * DAY_S)

    def holds(self, times_s: Floats) -> Array:
        """Whether each time is one that the counter can show."""
        top_s = self.low_s + float(self.span_s) + (_LEAP_S if self.is_calendar else 0)
        return (times_s >= self.low_s) & (times_s <= top_s)

    def fits(self, high_s: float, low_s: float, wait_s: float, *, known: bool) -> bool:
        """Whether a step between these two times is a wrap, given the mean wait and whether others have been."""
        ordinary_s, span_s = ORDINARY_WAITS * wait_s, float(self.span_s)
        gap_s = span_s - (high_s - low_s)
        if gap_s <= min(ordinary_s, _LONGEST_ORDINARY_GAP * span_s):
            return True
        if self.is_calendar and gap_s <= _MIDNIGHT_GAP_S:
            return True
        starts_at_zero = abs(low_s) <= ordinary_s  # As a clock does after a restart.
        return not starts_at_zero and gap_s <= span_s * (_KNOWN_GAP if known else self.gap_share)


def asked_wrap(span_ticks: Fraction, counter: Counter, times_s: Floats) -> Wrap:
    """The wrap that the user gives; the counter is taken to be signed if a time is negative."""
    span_s = span_ticks * abs(counter.tick_s)
    low_s = -float(span_s) / 2 if times_s.min() < 0 else 0.0
    return Wrap(span_s, low_s, f"every {format_duration(float(span_s))}", _KNOWN_GAP)


def round_span_s(counter: Counter, high_s: float) -> float:
    """The least span above `high_s` that is a power of ten of ticks, a minute or an hour."""
    tick_s = abs(float(counter.tick_s))
    decimal_s = tick_s * 10.0 ** math.ceil(math.log10(max(high_s, 1e-300) / tick_s))
    return min(span_s for span_s in (decimal_s, 60, 3600, math.inf) if span_s >= high_s)


def span_text(span_s: float, counter: Counter) -> str:
    """A span as the argument `wrap` takes it."""
    ticks = span_s / abs(float(counter.tick_s))
    bits = round(math.log2(ticks))
    return f"2^{bits}" if bits >= _FEWEST_BITS and math.isclose(ticks, 2**bits) else f"{ticks:.12g}"


def possible_wraps(counter: Counter, highest_s: float, lowest_s: float) -> list[Wrap]:
    """The wraps that need no flag, for a counter that has shown these times: midnight, the week, a power of two."""
    wraps = [Wrap(Fraction(DAY_S), 0, "at midnight, as seconds of the day do", _CALENDAR_GAP)]
    if counter.clock:
        return wraps
    wraps.append(Wrap(Fraction(7 * DAY_S), 0, "at the end of the GPS week", _CALENDAR_GAP))
    tick_s, signed = abs(counter.tick_s), lowest_s < 0
    reach_s = max(highest_s, -lowest_s)
    if counter.whole and reach_s > 0:
        bits = math.ceil(math.log2((2 * reach_s if signed else reach_s) / tick_s))
        span_s = tick_s * Fraction(2) ** bits
        # 2^10 is close to 10^3, so the microseconds within each second can pass for a counter of 20 bits.
        could_be_round = not signed and round_span_s(counter, highest_s) < span_s
        if bits >= _FEWEST_BITS and not could_be_round:
            name = f"at 2^{bits} ticks, every {format_duration(float(span_s))}"
            wraps.append(Wrap(span_s, -float(span_s) / 2 if signed else 0, name, _BINARY_GAP))
    return wraps


def fills_short_span(counter: Counter, times_s: Floats) -> bool:
    """Whether times in no order reach from 0 to a power of two or ten of ticks that is about a second or less."""
    lowest_s, highest_s = float(times_s.min()), float(times_s.max())
    if len(times_s) < 4 * ORDINARY_WAITS or not 0 <= lowest_s < highest_s <= _SHORT_SPAN_S:
        return False
    spans_s = [round_span_s(counter, highest_s), *(float(w.span_s) for w in possible_wraps(counter, highest_s, 0))]
    return lowest_s + min(spans_s) - highest_s < ORDINARY_WAITS * highest_s / len(times_s)


def gathers_round_midnight(first_s: float, last_s: float) -> bool:
    """Whether the least and the greatest of some times are seconds of the day, just either side of midnight."""
    return first_s >= 0 and last_s <= DAY_S + _LEAP_S and first_s + DAY_S - last_s <= _MIDNIGHT_GAP_S


def unwrap_shuffled_midnight(times_ps: Ints, reference_s: int) -> bool:
    """Add a day to the morning's times, if all gather round midnight. This needs no order, and says if it did."""
    if not gathers_round_midnight(*(reference_s + int(time) / PS for time in (times_ps.min(), times_ps.max()))):
        return False
    morning, noon, afternoon = ((hour * 3600 - reference_s) * PS for hour in (9, 12, 15))
    if ((times_ps > morning) & (times_ps < afternoon)).any():
        return False
    times_ps[times_ps < noon] += DAY_S * PS
    return True


@dataclass(frozen=True)
class Context:
    """Times as the file lists them: some that went before, the batch's own, and any that are known to follow.

    Step i leads from row i to row i + 1.

    Attributes:
        times_s: All of these.
        own: Where the batch's own rows lie among them.
        direction: 1, or -1 if the file runs backwards.
        large_s: A step back of more than this is no jitter.
        counter: The time's coarsest column.
        boundary: What lies just before the batch, if it may have started the clock afresh.
        place_in_batch: Names a row of the batch, for a message.
    """

    times_s: Floats
    own: slice
    direction: int
    large_s: float
    counter: Counter
    boundary: str | None
    place_in_batch: Callable[[int], str]

    @property
    def first_step(self) -> int:
        """The first step that has not been judged: the one into the batch."""
        return max(int(self.own.start) - 1, 0)

    @property
    def boundary_step(self) -> int | None:
        return self.first_step if self.boundary and self.own.start else None

    def new_steps_s(self, times_s: Floats) -> Floats:
        """The steps of `times_s` that have not been judged; negative ones go against the file's direction."""
        steps_s = np.diff(times_s[self.first_step : self.own.stop])
        return steps_s if self.direction > 0 else -steps_s

    @cached_property
    def wait_s(self) -> float:
        """The mean wait between rows."""
        return mean_wait_s(self.times_s[: self.own.stop])

    @property
    def ordinary_s(self) -> float:
        """The longest wait that is no gap."""
        return ORDINARY_WAITS * self.wait_s

    def wait_near_s(self, step: int) -> float:
        """The mean wait about a step, or in the whole batch if that is longer."""
        near_s = np.abs(np.diff(self.times_s[max(0, step - NEIGHBOURS) : step + NEIGHBOURS + 2]))
        return max(self.wait_s, float(np.median(near_s)) / math.log(2) if len(near_s) > 2 else 0)

    def ends_s(self, step: int) -> tuple[float, float]:
        """The higher and the lower of the two times of a step."""
        pair_s = self.times_s[step : step + 2]
        return float(pair_s.max()), float(pair_s.min())

    def place(self, step: int) -> str:
        """Names the row that a step leads to."""
        return self.place_in_batch(step + 1 - self.own.start)


def shown(seconds: float) -> str:
    """A time for a message."""
    return f"{seconds:.6f} s" if abs(seconds) < 1e12 else f"{seconds:.6g} s"


def _is_one_stray(context: Context, step: int) -> bool:
    """Whether leaving out either end of a step back leaves an ordinary step."""
    around_s = context.direction * context.times_s[max(0, step - 1) : step + 3]
    bridges_s = around_s[2:] - around_s[:-2]
    return bool(len(around_s) == 4 and ((bridges_s >= 0) & (bridges_s <= context.ordinary_s)).any())


def _carries_on(context: Context, step: int) -> bool:
    """Whether the rows after a step stay near where it lands."""
    high_s, low_s = context.ends_s(step)
    before_s = context.times_s[max(0, step + 1 - _STRAY_ROWS) : step + 1]
    after_s = context.times_s[step + 1 : step + 1 + _STRAY_ROWS]
    return bool(abs(np.median(before_s) - np.median(after_s)) >= (high_s - low_s) / 2)


def _wrap_at(context: Context, step: int) -> Wrap | None:
    """The shortest span that makes this step a wrap, and holds the times about it."""
    times_s, (high_s, low_s) = context.times_s, context.ends_s(step)
    # The highest time but for strays, which lie beyond any span that the step could show.
    highest_s = float(times_s.max(initial=high_s, where=times_s < 2 * high_s - low_s))
    for wrap in sorted(possible_wraps(context.counter, highest_s, low_s), key=lambda wrap: wrap.span_s):
        inside = wrap.holds(times_s)
        holds_them = inside[step] and inside[step + 1] and np.count_nonzero(~inside) < NEIGHBOURS
        may_be_a_restart = step == context.boundary_step and not wrap.is_calendar
        if holds_them and not may_be_a_restart and wrap.fits(high_s, low_s, context.wait_near_s(step), known=False):
            return wrap
    return None


class Unwrapper:
    """The counter that a capture's channels share. `asked_ticks` is its span, if the user gives that."""

    def __init__(self, asked_ticks: Fraction | None) -> None:
        self.asked_ticks = asked_ticks
        self.wrap: Wrap | None = None
        self.lowest_turn = 0
        self._wraps = 0
        self._highest_s = -math.inf
        self._rate_sum_hz = 0.0  # Over the wraps with no gap: the photons to expect in each second of the span.
        self._slowest_wait_s = 0.0

    @property
    def span_s(self) -> Fraction:
        return self.wrap.span_s if self.wrap else Fraction(0)

    def take_asked(self, counter: Counter, times_s: Floats) -> None:
        if self.asked_ticks and not self.wrap:
            self.wrap = asked_wrap(self.asked_ticks, counter, times_s)

    def _discover(self, context: Context) -> Wrap | None:
        """The wrap that explains one of the deepest new steps back."""
        steps_s = context.new_steps_s(context.times_s)
        falls = np.flatnonzero(steps_s < -context.large_s)
        for step in (context.first_step + np.sort(falls[np.argsort(steps_s[falls])[:_MOST_STEPS_TRIED]])).tolist():
            if wrap := _carries_on(context, step) and _wrap_at(context, step):
                if wrap.is_calendar or wrap.span_s >= FEWEST_WAITS_PER_SPAN * context.wait_s:
                    return wrap
                if len(falls) > NEIGHBOURS:
                    raise InputError(
                        f"{context.place(step)}: the counter {_TOO_OFTEN}. Record a wider counter, or pass "
                        f"{setting('wrap', span_text(float(wrap.span_s), context.counter))} to unwrap it anyway."
                    )
        return None

    def turns(self, context: Context, turn: int) -> Ints | None:
        """The wraps so far at each row of the context, given `turn` before its batch; None if it does not wrap."""
        wrap = self.wrap = self.wrap or self._discover(context)
        if wrap is None:
            return None
        span_s = float(wrap.span_s)
        jitter_s = min(JITTER_S, _JITTER_SHARE * span_s)
        inside = wrap.holds(context.times_s)
        steps_s = np.where(inside[1:] & inside[:-1], context.direction * np.diff(context.times_s), 0)
        steps_s[: context.first_step] = 0
        has_no_gap = steps_s < -max(jitter_s, span_s - context.ordinary_s)
        is_late_row = steps_s > span_s - jitter_s  # From before the wrap.
        changes = has_no_gap.astype(np.int64) - is_late_row
        for step in np.flatnonzero((steps_s < -jitter_s) & ~has_no_gap).tolist():
            fits = step != context.boundary_step and wrap.fits(
                *context.ends_s(step), context.wait_near_s(step), known=True
            )
            if (self.asked_ticks or fits) and not _is_one_stray(context, step):
                changes[step] = 1
        if context.wait_s and changes.any():
            self._rate_sum_hz += max(0, int(has_no_gap.sum() - is_late_row.sum())) / context.wait_s
            self._slowest_wait_s = max(self._slowest_wait_s, context.wait_s)
        turns: Ints = turn + context.direction * np.concatenate([[0], np.cumsum(changes)])
        self.lowest_turn = min(self.lowest_turn, int(turns[context.own].min()))
        self._wraps = max(self._wraps, int(turns[context.own].max()), -self.lowest_turn)
        return turns

    def check_range(self, context: Context) -> None:
        """Refuse a batch with more than a few times that the counter cannot show."""
        if self.wrap is None:
            return
        times_s = context.times_s[context.own]
        inside = self.wrap.holds(times_s)
        self._highest_s = float(times_s.max(initial=self._highest_s, where=inside))
        if np.count_nonzero(~inside) >= min(NEIGHBOURS, max(2, len(times_s) / 2)):
            row = int(inside.argmin())
            raise InputError(
                f"{context.place_in_batch(row)}: the time {shown(times_s[row])} is beyond a counter that wraps "
                f"{self.wrap.name}; give its true span with `wrap`, in the column's own numbers, or pass `sort` if it "
                "does not wrap."
            )

    def warnings(self, name: str, counter: Counter) -> list[str]:
        """What to say of the wraps; an error if the top of the supposed span was never reached."""
        wrap = self.wrap
        if not (wrap and self._wraps):
            return []
        top_s = wrap.low_s + float(wrap.span_s) - _TICKS_AT_A_TIME * abs(float(counter.tick_s))
        missing_photons = (top_s - self._highest_s) * self._rate_sum_hz
        if not self.asked_ticks and self._wraps > 2 and missing_photons > 2 * ORDINARY_WAITS:
            raise InputError(
                f"{name}: the times fall back {self._wraps} times, from about {shown(self._highest_s)}, which is no "
                "power of two of ticks; give the counter's span with `wrap`, in the column's own numbers."
            )
        warnings = [f"The times wrap {wrap.name}, and were unwrapped {self._wraps:,} time(s)."]
        if not wrap.is_calendar and wrap.span_s < FEWEST_WAITS_PER_SPAN * self._slowest_wait_s:
            warnings.append(f"The counter {_TOO_OFTEN}, and then {format_duration(float(wrap.span_s))} is lost.")
        return warnings
