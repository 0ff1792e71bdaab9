"""Give a simulated scene the rates that a link budget predicts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._support.arrays import Floats
from .._support.errors import InputError
from ..orbit._orbit import states
from ..orbit._sky import Sky, objects_in_view
from ..simulate._scene import Scene
from ._budget import budget
from ._link import Link
from ._view import Observer

_SAMPLES = 1000  # Along the pass.


def lit_scene(scene: Scene, link: Link | None = None, *, sky: Sky | None = None, along_track_s: float = 0.0) -> Scene:
    """A scene whose first source and background have the rates of a link, for `simulate`.

    Args:
        scene: What to simulate. Its first source's ID and clock take the place of the link's.
        link: The beacon, its host and the station; by default the paper's.
        sky: One object and a `start`, for a pass. The rates then follow its range, elevation, sunlight and sky, as
            in `plan`, and the scene gets its light time. Without it they are the budget's.
        along_track_s: How far the satellite is ahead of its elements, in seconds of its motion.

    Returns:
        The scene with those rates.
    """
    if not scene.sources or scene.sources[0].id is None:
        raise InputError("The scene's first source must be a beacon with an ID.")
    first, word = scene.sources[0], scene.sources[0].id
    clock = first.clock
    link = replace(link or Link(), period_s=clock.period_s, pulse_s=clock.pulse_s, n=word.n, w=word.weight)
    if sky is None:
        steady = budget(link)
        first = replace(first, signal_hz=steady.signal_rate_hz)
        return replace(scene, sources=(first, *scene.sources[1:]), background_hz=steady.background_rate_hz)

    light_time = sky.light_time(scene.seconds, along_track_s=along_track_s)
    assert sky.start is not None  # `light_time` has checked that, and that there is one object.
    observer, times_s = Observer(sky.site, sky.start, scene.seconds), np.linspace(0, scene.seconds, _SAMPLES)
    orbits = objects_in_view(sky, sky.start, (0, scene.seconds), [])
    _, (positions,), _ = states(orbits, *observer.julian(times_s + along_track_s))
    view = observer.view(positions, times_s)
    signal_hz, background_hz = view.rates(link)
    signal_hz[view.elevation_deg < 0] = 0

    def profile(rates_hz: Floats) -> Callable[[Floats], Floats]:
        return lambda moments_s: np.interp(moments_s, times_s, rates_hz)

    return replace(
        scene,
        sources=(replace(first, signal_hz=float(signal_hz.mean())), *scene.sources[1:]),
        background_hz=float(background_hz.mean()),
        light_time=light_time,
        signal_profile=profile(signal_hz),
        background_profile=profile(background_hz),
    )
