"""Find the view of a beacon that explains why it has no name: another clock, another frame, or a fault of wiring."""

import math
from dataclasses import replace

from ..._support.units import format_duration
from ...ids._codebook import Codebook
from ...ids._images import Image, images, originals
from ...ids._values import BeaconId
from .._result import Resemblance
from ._frame import other_frame, padded_frame
from ._verdict import Judge, Verdict
from ._views import other_clocks

_MOST_NAMED = 3  # The most IDs that one message lists.
_SHORTLIST = 1000  # For each fault of wiring, only so many IDs, which are nearest to the recovered word, are judged.
_FRAME_NATS = math.log(100)  # The evidence for a word of n bits at which its frame is reported.


def diagnosed(verdict: Verdict, judge: Judge) -> Verdict:
    """The verdict, with whatever fault its photons show."""
    shape, sighting = judge.codebook.shape, verdict.sighting
    if verdict.id:
        if frame := padded_frame(verdict.pooled.train, shape.n):
            return _with_frame(verdict, frame)
        others = originals(verdict.id, judge.registered or judge.codebook)
        warning = f"{verdict.id} is also {_ways(others)}; a beacon with that fault would get this name."
        return replace(verdict, warnings=(*verdict.warnings, warning)) if others else verdict
    if verdict.likeliest or verdict.is_withheld:  # Only more photons are needed, or the cause is known.
        return verdict

    if other := _left_out(verdict, judge):
        message = (
            f"The beacon is none of the IDs searched, but it matches {other}, a registered ID that was left out, "
            "such as one of another launch; to name it, leave out `launch`."
        )
        return _unregistered(verdict, message, shape.n)
    fullest = max(sighting.trains, key=lambda one: one.train.nats)
    trains = (one.train.counted_once(shape.w / shape.n) for one in dict.fromkeys([fullest, sighting.richest]))
    frame = next(filter(None, (other_frame(train, shape) for train in trains)), None)
    if (frame or verdict.status == "unregistered") and (doubt := _clock_doubt(verdict, frame, judge)):
        return replace(verdict, status="inconclusive", message=doubt, more_seconds=None, frame_slots=None)
    if frame:
        return _with_frame(verdict, frame)
    return _resembling(verdict, judge) or replace(
        verdict, frame_slots=shape.n if verdict.pooled.word_nats > _FRAME_NATS and not sighting.is_uncoded else None
    )


def _left_out(verdict: Verdict, judge: Judge) -> BeaconId | None:
    """The name that a search of all the registered IDs would give, if the judge does not search for it."""
    if not judge.registered:
        return None
    named = replace(judge, codebook=judge.registered, purpose="left out", registered=None).verdict(verdict.sighting).id
    return named if named and judge.codebook.distances(named).all() else None


def _clock_doubt(verdict: Verdict, frame: int | None, judge: Judge) -> str | None:
    """A message if the richest stretch may be one strand of a faster beacon, or may light only one strand."""
    train, shape, clocks = verdict.sighting.richest.train, judge.codebook.shape, judge.clocks
    rivals = [
        (strands.ratio, strands.other_period_s)
        for _, strands in other_clocks(train, shape, judge.photons[train.track.grid], clocks)
        if (clocks.searches(strands.other_period_s) if strands.is_faster else len(strands.lit) == 1)
    ]
    # One strand of an ID on a clock q times faster repeats every n / q slots, whatever hid the other strands.
    if frame and shape.n % frame == 0:
        period_s = train.track.clock.period_s * frame / shape.n
        rivals += [(shape.n // frame, period_s)] if clocks.nearest(period_s, train.track.clock.pulse_s) else []
    if not rivals:
        return None
    ratio, period_s = rivals[0]
    return (
        f"A clock was found, but only one slot in {ratio} is lit at a time, or is seen through a gate, so the true "
        f"period may be {format_duration(period_s)}; watch longer, with no gate in step with the beacon, and give "
        "`periods_s` a range that holds both periods."
    )


def _resembling(verdict: Verdict, judge: Judge) -> Verdict | None:
    """The verdict that the beacon sends a registered ID with a fault of wiring, if it does."""
    codebook, shape = judge.codebook, judge.codebook.shape
    plain = inverted = verdict.sighting, verdict.reading.recovered
    if 2 * shape.w != shape.n:  # An inverted ID then has another weight, and one of low weight looks like a laser.
        heavy = replace(shape, w=shape.n - shape.w)
        no_ids = replace(judge, codebook=Codebook((), heavy), registered=None, purpose="inverted")
        inverted_verdict = no_ids.verdict(verdict.sighting.as_words_of(heavy))
        inverted = inverted_verdict.sighting, inverted_verdict.reading.recovered
    for image in images(shape.n):
        sighting, word = inverted if image.inverts else plain
        if sighting.is_uncoded or not len(codebook):
            continue
        shortlist = image.nearest(word, codebook, _SHORTLIST)
        level = judge.false_match / len(images(shape.n)) * len(shortlist) / len(codebook)
        its_judge = replace(judge, codebook=shortlist, false_match=level, registered=None, purpose=image)
        if sent := its_judge.verdict(sighting).id:
            original = image.of(sent)
            others = [way for way in originals(sent, judge.registered or codebook) if way[0] != original]
            message = (
                f"The beacon is none of the IDs searched, but it resembles {_ways([(original, image), *others])}; "
                "tell that ID's operator and registrar."
            )
            return replace(_unregistered(verdict, message, shape.n), resembles=Resemblance(original, image.change))
    return None


def _ways(faults: list[tuple[BeaconId, Image]]) -> str:
    return " or ".join(f"{original} sent {image.description}" for original, image in faults[:_MOST_NAMED])


def _unregistered(verdict: Verdict, message: str, frame: int) -> Verdict:
    return replace(verdict, status="unregistered", message=message, more_seconds=None, frame_slots=frame, warnings=())


def _with_frame(verdict: Verdict, frame: int) -> Verdict:
    n = verdict.pooled.shape.n
    message = (
        f"A beacon's pattern repeats every {frame} slots, and not every {n}, so it is none of the IDs; "
        "its firmware may leave a gap between repeats, slip at regular times, or send an ID of another length."
    )
    if frame > 2 * n:
        message += " If the capture holds fewer than five repeats, their true length may be a multiple of that."
    return _unregistered(verdict, message, frame)
