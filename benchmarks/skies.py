"""Passes of real orbits over one site, for the benchmarks of the decoder."""

import itertools
import math
from datetime import UTC, datetime, timedelta

import numpy as np

from elroi_codes import InputError
from elroi_codes.orbit import ElementSet, Site, Sky
from elroi_codes.orbit._elements import _MeanElements
from elroi_codes.orbit._geometry import Vantage

SITE = Site(35.88, -106.3, 2200)
LEAST_ELEVATION_DEG = 30


def height_km(elements):
    return (398_600.4 / (elements._elements[-2] / 60) ** 2) ** (1 / 3) - 6378


def circular(sets, lowest_km, highest_km):
    """The nearly circular orbits between two heights."""
    return [one for one in sets if one._elements[1] < 0.02 and lowest_km < height_km(one) < highest_km]


def shuffled(sets, rng):
    return [sets[index] for index in rng.permutation(len(sets))]


def made_up_orbits(height_km, rng):
    """Circular orbits at this height, without end."""
    per_minute = 60 * math.sqrt(398_600.4 / (6378 + height_km) ** 3)
    for norad in itertools.count(1):
        perigee, anomaly, node = rng.uniform(0, 2 * math.pi, 3)
        elements = _MeanElements(0, 0.001, perigee, math.radians(rng.uniform(40, 110)), anomaly, per_minute, node)
        yield ElementSet(norad, None, datetime(2022, 1, 22, tzinfo=UTC), elements)


def find_passes(sets, count, rng, seconds=180):
    """For objects in turn, `seconds` of the closest pass in the day after their epoch, off centre by up to 40 s."""
    skies, times_s = [], np.arange(0, 86_400, 60.0)
    for elements in sets:
        vantage = Vantage(SITE, elements.epoch, times_s)
        sight = vantage.sight(elements._model())
        if not sight.errors.any() and vantage.survey([elements._model()])[0][0] > LEAST_ELEVATION_DEG:
            closest_s = times_s[sight.light_time_s.argmin()] + rng.uniform(-10, 10)
            skies.append(Sky((elements,), SITE, start=elements.epoch + timedelta(seconds=closest_s - seconds / 2)))
        if len(skies) == count:
            break
    return skies


def find_high_orbits(sets, count, seconds):
    """The first objects that are well up for `seconds` from their elements' epoch."""
    skies = []
    for elements in sets:
        middle = Vantage(SITE, elements.epoch, seconds / 2 + np.arange(2.0))
        if middle.survey([elements._model()])[0][0] > LEAST_ELEVATION_DEG:
            sky = Sky((elements,), SITE, start=elements.epoch)
            try:
                sky.light_time(seconds)
            except InputError:
                continue
            skies.append(sky)
        if len(skies) == count:
            break
    return skies
