"""Find the view of a beacon that explains why it has no name: another clock, another frame, or a fault of wiring."""

import math
from dataclasses import replace

import numpy as np

from ..._channel import Channel
from ..._support.arrays import Array, Ints
from ..._support.units import format_duration
from ...ids._codebook import Codebook
from ...ids._images import Image, images, originals
from ...ids._values import BeaconId, CodeShape
from .._result import Resemblance
from ..curves._statistics import poisson_llr
from ..track._train import Train
from ._exposure import sky_profiles
from ._likelihood import FEW_LEAKS
from ._verdict import Identifier, Verdict
from ._views import other_clocks

_SHORTEST_SHARE, _LONGEST_TIMES = 1 / 4, 8  # The frames that are tried, in lengths of an ID.
_FEWEST_REPEATS = 4
_MOST_TIMES = 128  # The multiples of a frame that are tried at one step.
_DARK_SHARE = 0.2  # Slots are dark if they have less than this of the signal that would be their due.
_MOST_PHOTONS = 20_000  # More would only take time.
_FRAMES_SHORTLISTED, _SIGMAS = 12, 3  # A chi-square picks the frames that are worth a closer look.
_CLEAR_NATS = 21  # A chance of 1e-6 that noise gives any of a thousand frames.
_FEWEST_LIT = 2.5  # With fewer lit slots in a frame than this, it is only a slower train of pulses.
_SHARE_STEP = 1.6  # The ratio of each share of ones that is tried to the next.

_MOST_NAMED = 3  # The most IDs that one message lists.
_IDS_SHORTLISTED = (
    1000  # For each fault of wiring, only so many IDs, which are nearest to the recovered word, are judged.
)
_FRAME_NATS = math.log(100)  # The evidence for a word of n bits at which its frame is reported.


def other_frame(train: Train, shape: CodeShape) -> int | None:
    """The length of the frame, if the counts clearly show a word whose length is not n."""
    slots, n = _slots(train), shape.n
    longest = min(_LONGEST_TIMES * n, int(slots.max(initial=0)) // _FEWEST_REPEATS)
    frames = range(max(3, round(_SHORTEST_SHARE * n)), longest + 1)
    if not frames:
        return None
    excesses = {frame: _excess(_folded(slots, frame)) for frame in frames}
    least = _excess(_folded(slots, n)) + _CLEAR_NATS
    shortlist = [frame for frame in frames if excesses[frame] > least + _SIGMAS * math.sqrt(2 * frame)]
    shortlist = sorted(shortlist, key=lambda frame: -excesses[frame] / math.sqrt(frame))[:_FRAMES_SHORTLISTED]
    shortlist += [frame for frame in frames if n % frame == 0]  # These have the same chi-square as n.
    nats = {frame: _word(train, slots, frame)[0] for frame in {*shortlist, n}}
    best = max(sorted(nats), key=lambda frame: nats[frame])
    if nats[best] < max(0, nats[n]) + _CLEAR_NATS or sky_profiles(train, best):  # A gate has a frame of its own.
        return None
    frame = _whole_frame(train, slots, best)
    _, channel = _word(train, slots, frame)
    return frame if channel.share * frame > _FEWEST_LIT and channel.fits(_folded(slots, frame)) else None


def padded_frame(train: Train, n: int) -> int | None:
    """The length of a frame that is n slots of light and then a multiple of n dark ones, which folds like an ID."""
    slots = _slots(train)
    sky_share = min(1, train.background / max(1, int(train.counts.sum())))
    for times in range(_LONGEST_TIMES, 1, -1):
        if slots.max(initial=0) > _FEWEST_REPEATS * times * n:
            before = np.tile(_folded(slots, times * n), 2).cumsum()
            lit = int((before[n:] - before[:-n]).max())
            in_the_dark = (1 - lit / len(slots)) / (1 - 1 / times) - sky_share
            if in_the_dark < _DARK_SHARE * (1 - sky_share) and poisson_llr(lit, len(slots) / times) > _CLEAR_NATS:
                return None if sky_profiles(train, times * n) else _whole_frame(train, slots, times * n)
    return None


def _whole_frame(train: Train, slots: Array, frame: int) -> int:
    """The frame, or a multiple of it that is clearly better: a word and a long gap fold well at any divisor too."""
    nats, _ = _word(train, slots, frame)
    for multiple in range(2 * frame, _MOST_TIMES * frame, frame):
        # One burst would fold well at any length near its own, so the photons must be spread over several repeats.
        in_repeats = np.bincount(slots // multiple)
        if len(slots) ** 2 < _FEWEST_REPEATS * int(in_repeats @ in_repeats):
            break
        if _word(train, slots, multiple)[0] > nats + _CLEAR_NATS and not sky_profiles(train, multiple):
            return _whole_frame(train, slots, multiple)
    return frame


def _slots(train: Train) -> Array:
    """The slots of a sample of the train's photons, counted from the first."""
    slots = train.track.slots(train.kept_ps[:: 1 + len(train.kept_ps) // _MOST_PHOTONS])
    return (slots - slots[:1]).astype(np.uint32)


def _folded(slots: Array, frame: int) -> Ints:
    return np.bincount(slots % np.uint32(frame), minlength=frame)


def _excess(counts: Ints) -> float:
    """How far the chi-square of the counts is above that of even ones."""
    total, frame = int(counts.sum()), len(counts)
    return float(counts @ counts) * frame / total - total - frame


def _word(train: Train, slots: Array, frame: int) -> tuple[float, Channel]:
    """The log-likelihood ratio of an unknown word of this length and any weight to no code, and its channel."""
    values, repeats = np.unique(_folded(slots, frame), return_counts=True)
    mean, fits = len(slots) / frame, []
    for share in 0.8 / _SHARE_STEP ** np.arange(math.log(frame, _SHARE_STEP)):
        channels = Channel.for_leaks(FEW_LEAKS, mean, mean * train.background / len(train.kept_ps), share)
        nats = channels.unknown_nats(values) @ repeats
        fits.append((float(nats.max() - nats[-1]), channels[int(nats.argmax())]))
    return max(fits, key=lambda fit: fit[0])


def diagnosed(verdict: Verdict, identifier: Identifier) -> Verdict:
    """The verdict, with whatever fault its photons show."""
    shape, sighting = identifier.codebook.shape, verdict.sighting
    if verdict.id:
        if frame := padded_frame(verdict.pooled.train, shape.n):
            return _with_frame(verdict, frame)
        others = originals(verdict.id, identifier.registered or identifier.codebook)
        warning = f"{verdict.id} is also {_ways(others)}; a beacon with that fault would get this name."
        return replace(verdict, warnings=(*verdict.warnings, warning)) if others else verdict
    if verdict.likeliest or verdict.is_withheld:  # Only more photons are needed, or the cause is known.
        return verdict

    if other := _left_out(verdict, identifier):
        message = (
            f"The beacon is none of the IDs searched, but it matches {other}, a registered ID that was left out, "
            "such as one of another launch; to name it, leave out `launch`."
        )
        return _unregistered(verdict, message, shape.n)
    fullest = max(sighting.trains, key=lambda evidence: evidence.train.nats)
    trains = (name.train.counted_once(shape.w / shape.n) for name in dict.fromkeys([fullest, sighting.richest]))
    frame = next(filter(None, (other_frame(train, shape) for train in trains)), None)
    if (frame or verdict.status == "unregistered") and (doubt := _clock_doubt(verdict, frame, identifier)):
        return replace(verdict, status="inconclusive", message=doubt, more_seconds=None, frame_slots=None)
    if frame:
        return _with_frame(verdict, frame)
    return _resembling(verdict, identifier) or replace(
        verdict, frame_slots=shape.n if verdict.pooled.word_nats > _FRAME_NATS and not sighting.is_uncoded else None
    )


def _left_out(verdict: Verdict, identifier: Identifier) -> BeaconId | None:
    """The name that a search of all the registered IDs would give, if it is not among those searched."""
    if not identifier.registered:
        return None
    named = (
        replace(identifier, codebook=identifier.registered, purpose="left out", registered=None)
        .verdict(verdict.sighting)
        .id
    )
    return named if named and identifier.codebook.distances(named).all() else None


def _clock_doubt(verdict: Verdict, frame: int | None, identifier: Identifier) -> str | None:
    """A message if the richest stretch may be one strand of a faster beacon, or may light only one strand."""
    train, shape, clocks = verdict.sighting.richest.train, identifier.codebook.shape, identifier.clocks
    rivals = [
        (strands.ratio, strands.other_period_s)
        for _, strands in other_clocks(train, shape, identifier.photons[train.track.grid], clocks)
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


def _resembling(verdict: Verdict, identifier: Identifier) -> Verdict | None:
    """The verdict that the beacon sends a registered ID with a fault of wiring, if it does."""
    codebook, shape = identifier.codebook, identifier.codebook.shape
    plain = inverted = verdict.sighting, verdict.reading.recovered
    if 2 * shape.w != shape.n:  # An inverted ID then has another weight, and one of low weight looks like a laser.
        heavy = replace(shape, w=shape.n - shape.w)
        no_ids = replace(identifier, codebook=Codebook((), heavy), registered=None, purpose="inverted")
        inverted_verdict = no_ids.verdict(verdict.sighting.as_words_of(heavy))
        inverted = inverted_verdict.sighting, inverted_verdict.reading.recovered
    for image in images(shape.n):
        sighting, word = inverted if image.inverts else plain
        if sighting.is_uncoded or not len(codebook):
            continue
        shortlist = image.nearest(word, codebook, _IDS_SHORTLISTED)
        level = identifier.false_match / len(images(shape.n)) * len(shortlist) / len(codebook)
        of_images = replace(identifier, codebook=shortlist, false_match=level, registered=None, purpose=image)
        if sent := of_images.verdict(sighting).id:
            original = image.of(sent)
            others = [way for way in originals(sent, identifier.registered or codebook) if way[0] != original]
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
