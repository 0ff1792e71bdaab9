"""Add up the evidence of separate looks at one object."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._support.arrays import Ints
from .._support.errors import InputError
from .._support.units import PS
from ..capture._capture import Capture
from ._result import Beacon, Result
from .match._diagnosis import diagnosed
from .match._sighting import Sighting, lit_spans
from .match._verdict import Identifier, Verdict

_MISFIT_NATS = -math.log(1000)  # By Markov's inequality, a look at the ID itself fits it worse once in a thousand.
_PROBES, _PROBE_PHOTONS = 200, 12  # Two captures overlap if they share the waits between so many photons in a row.


def check_separate(captures: Sequence[Capture]) -> None:
    """Refuse looks that share photons, whose evidence would count twice."""
    for (first, one), (second, other) in combinations(enumerate(captures, 1), 2):
        step_ps = math.ceil(PS * max(one.resolution_s, other.resolution_s))
        if any(_holds_part_of(a.times_ps, b.times_ps, step_ps) for a, b in ((one, other), (other, one))):
            raise InputError(f"Looks {first} and {second} hold the same photons; `combine` needs separate looks.")


def _holds_part_of(times_ps: Ints, other_ps: Ints, step_ps: int) -> bool:
    """Whether a run of the other's waits is among these, to within the coarser `step_ps` of their timestamps."""
    if min(len(times_ps), len(other_ps)) < _PROBE_PHOTONS:
        return False
    runs, probes = sliding_window_view(times_ps, _PROBE_PHOTONS), sliding_window_view(other_ps, _PROBE_PHOTONS)
    probes = probes[:: 1 + len(probes) // _PROBES]
    # Waits that are much alike, as a bright beacon's are, could come again in another look.
    distinct = 1 + np.count_nonzero(np.diff(np.sort(np.diff(probes))) > 2 * step_ps, axis=1)
    probes = probes[distinct > _PROBE_PHOTONS // 2]
    lengths_ps, sought_ps = runs[:, -1] - runs[:, 0], np.sort(probes[:, -1] - probes[:, 0])
    is_alike = sought_ps.searchsorted(lengths_ps - step_ps) < sought_ps.searchsorted(lengths_ps + step_ps, "right")
    runs, lengths_ps = runs[is_alike], lengths_ps[is_alike]
    for probe in probes:
        alike = runs[np.abs(lengths_ps - (probe[-1] - probe[0])) <= step_ps]
        if (np.abs(np.diff(alike) - np.diff(probe)) <= step_ps).all(axis=1).any():
            return True
    return False


def combined(
    results: Sequence[Result], verdicts: Sequence[Sequence[Verdict]], identifier: Identifier
) -> tuple[Result, int]:
    """One result for the looks that gave these results and verdicts, and the index of the look whose track it gives."""
    looks = {index: its_verdicts[0] for index, its_verdicts in enumerate(verdicts) if its_verdicts}
    warnings = [warning for result in results for warning in result.warnings]
    totals = replace(
        results[0],
        photons=sum(result.photons for result in results),
        duration_s=sum(result.duration_s for result in results),
        pulse_trains=tuple(period_s for result in results for period_s in result.pulse_trains),
    )
    if not looks:
        return replace(totals, notes=tuple(dict.fromkeys(warnings))), 0
    warnings += [
        f"Look {index + 1} shows no beacon, and adds nothing." for index in range(len(results)) if index not in looks
    ]

    sightings = {index: look.sighting for index, look in looks.items()}
    verdict = identifier.verdict(reduce(Sighting.joined, sightings.values()))
    if conflict := _conflict(sightings, [verdict, *looks.values()]):
        message = f"The looks disagree: {conflict}. They are not all of one object; decode each alone."
        verdict = replace(verdict, status="inconclusive", message=message, probability=1.0, warnings=(message,))
        verdict = replace(verdict, more_seconds=None, frame_slots=None)
    else:
        for index, sighting in sightings.items():
            if verdict.id and sighting.fit_nats(verdict.id) < 0:
                warnings.append(f"Look {index + 1} does not confirm this ID, and may be of another object.")
        verdict = diagnosed(verdict, identifier)

    beacon, best = _beacon_of(verdict, sightings, results)
    reference_s = results[best].reference_s
    result = replace(totals, status=beacon.status, message=beacon.message, beacons=(beacon,), reference_s=reference_s)
    return replace(result, notes=tuple(dict.fromkeys([*warnings, *verdict.warnings]))), best


def _beacon_of(verdict: Verdict, sightings: dict[int, Sighting], results: Sequence[Result]) -> tuple[Beacon, int]:
    """The beacon of a verdict on all the looks, and the index of the richest look, whose times and orbits it has."""
    look_of = {part: index for index, sighting in sightings.items() for part in (*sighting.trains, *sighting.stretches)}
    best = look_of[max(verdict.stretches, key=lambda stretch: stretch.train.nats)]
    spans_s = []
    for index, sighting in sightings.items():
        later_s = results[index].reference_s - results[best].reference_s
        used = [stretch for stretch in verdict.stretches if look_of[stretch] == index]
        own_spans_s = lit_spans(sighting.stretches if len(used) > 1 else used)
        spans_s += [(later_s + start_s, later_s + stop_s) for start_s, stop_s in own_spans_s]
    own, beacon = results[best].beacons[0], verdict.beacon(spans_s, [look_of[part] for part in verdict.stretches])
    beacon = replace(beacon, orbits=own.orbits, orbit_message=own.orbit_message, norad_from_orbit=own.norad_from_orbit)
    return beacon, best


def _conflict(sightings: dict[int, Sighting], verdicts: Sequence[Verdict]) -> str | None:
    """How the looks contradict one another, if they do. Each is tried against any ID that the verdicts suggest."""
    for first, other in combinations(sightings, 2):
        if sightings[first].disagrees(sightings[other]):
            return f"looks {first + 1} and {other + 1} show different words or clocks"
    for candidate in dict.fromkeys(filter(None, (verdict.likeliest for verdict in verdicts))):
        for index, sighting in sightings.items():
            if sighting.fit_nats(candidate) < _MISFIT_NATS:
                return f"look {index + 1} does not fit the ID that the rest suggest"
    return None
