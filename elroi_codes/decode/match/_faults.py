"""Say what is wrong with a beacon that gets no name: a frame of the wrong length, or an ID that is sent wrongly."""

from dataclasses import replace

from ...ids._codebook import Codebook
from ...ids._images import Image, images, originals
from ...ids._values import BeaconId
from .._result import Beacon, Resemblance
from ._frame import frame_slots, padded_frame
from ._other_clocks import dark_slots_doubt
from ._sighting import Sighting
from ._verdict import Judge

_MOST_NAMED = 3  # In a warning.


def diagnosed(beacon: Beacon, sighting: Sighting, judge: Judge) -> Beacon:
    """The verdict on a beacon that has no name, with whatever fault its photons show."""
    n, ones_share = judge.codebook.shape.n, judge.codebook.shape.w / judge.codebook.shape.n
    if beacon._likeliest or beacon._doubts_clock:  # Only more photons are needed, or the fault is known.
        return beacon
    if judge.registered and (other := _left_out(sighting, judge, judge.registered)):
        message = (
            f"The beacon is none of the IDs searched, but it matches {other}, a registered ID that was left out, "
            "such as one of another launch; to name it, leave out `launch`."
        )
        return replace(beacon, status="unregistered", message=message, more_seconds=None, frame_slots=n)
    frame = frame_slots(max(sighting.trains, key=lambda train: train.nats).counted_once(ones_share), n)
    if frame is None and sighting.richest not in sighting.trains:
        frame = frame_slots(sighting.richest.counted_once(ones_share), n)
    if frame and frame != n:
        if doubt := dark_slots_doubt(sighting.stretches):  # That repeats with any multiple of its ratio.
            return replace(beacon, status="inconclusive", message=doubt.message, more_seconds=None, frame_slots=None)
        return _with_frame(beacon, frame, n)
    suspects = images(n)
    if sighting.is_uncoded:  # But so does an ID of low weight look, if it is inverted.
        shape = judge.codebook.shape
        if Sighting(sighting.trains, replace(shape, w=n - shape.w)).is_uncoded:
            return replace(beacon, frame_slots=None)
        beacon, frame = replace(beacon, frame_slots=None), None
        suspects = tuple(image for image in suspects if image.inverts)

    level = judge.false_match / len(images(n))
    for image in suspects:
        its_judge = Judge(image.of_all(judge.codebook), judge.rule, level, judge.spending, image.description)
        match = its_judge.verdict(sighting)
        if match.id:
            original = image.of(match.id)
            others = [way for way in originals(match.id, judge.registered or judge.codebook) if way[0] != original]
            message = (
                f"The beacon is none of the IDs searched, but it resembles {_ways([(original, image), *others])}; "
                "tell that ID's operator and registrar."
            )
            return replace(
                beacon,
                status="unregistered",
                message=message,
                more_seconds=None,
                frame_slots=n,
                resembles=Resemblance(original, image.change),
            )
    return replace(beacon, frame_slots=beacon.frame_slots or frame)


def doubts(beacon: Beacon, judge: Judge) -> tuple[Beacon, list[str]]:
    """A beacon that matches an ID, unless its frame is wrong; and warnings of faults that could give that name."""
    n, notes = judge.codebook.shape.n, []
    if frame := padded_frame(beacon._train, n):
        return _with_frame(beacon, frame, n), []
    if beacon.id and (others := originals(beacon.id, judge.registered or judge.codebook)):
        notes.append(f"{beacon.id} is also {_ways(others)}; a beacon with that fault would get this name.")
    return beacon, notes


def _left_out(sighting: Sighting, judge: Judge, registered: Codebook) -> BeaconId | None:
    """The name that a search of all the `registered` IDs would give, if the judge does not search for it."""
    named = replace(judge, codebook=registered, purpose="left out", registered=None).verdict(sighting).id
    return named if named and judge.codebook.distances(named).all() else None


def _ways(faults: list[tuple[BeaconId, Image]]) -> str:
    return " or ".join(f"{original} sent {image.description}" for original, image in faults[:_MOST_NAMED])


def _with_frame(beacon: Beacon, frame: int, n: int) -> Beacon:
    message = (
        f"A beacon's pattern repeats every {frame} slots, and not every {n}, so it is none of the IDs; "
        "its firmware may leave a gap between repeats, slip at regular times, or send an ID of another length."
    )
    if frame > 2 * n:
        message += " If the capture holds fewer than five repeats, their true length may be a multiple of that."
    unnamed = replace(beacon, id=None, shift=None, more_seconds=None)
    return replace(unnamed, status="unregistered", message=message, frame_slots=frame)
