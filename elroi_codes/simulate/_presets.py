"""Scenes like those of Holmes and Palmer (2019), with the values from the paper's tables and text."""

from collections.abc import Mapping
from types import MappingProxyType

from ..ids._values import BeaconId, Clock
from ._scene import Scene, Source

_SIMULATED_ID = BeaconId(0x8345F3CA6CA6F0E338F5D598E525A912)
_GROUND_ID = BeaconId(0x65B0278A7CAD7B5C766F056A470F01CC)
_GROUND_SIGNAL_HZ = 4.8
_FILTER_TRANSMISSION = 0.13

_SIMULATED = Source(_SIMULATED_ID, signal_hz=5.0, clock=Clock(1e-3, 1e-6), phase=0.5, shift=10)
# The paper finds a period of 499.9996115 us, which is 0.777 ppm short.
_GROUND = Source(_GROUND_ID, signal_hz=_GROUND_SIGNAL_HZ, phase=0.16, shift=85, clock_ppm=-0.777)
# The ground test's other unit had no filter. Its ID is not published, so the paper's other ID stands in, and its
# timing and position are arbitrary.
_UNFILTERED = Source(
    _SIMULATED_ID,
    signal_hz=_GROUND_SIGNAL_HZ / _FILTER_TRANSMISSION,
    phase=0.61,
    shift=30,
    clock_ppm=12.0,
    position=(650.0, 520.0),
)

PRESETS: Mapping[str, Scene] = MappingProxyType(
    {
        "simulated": Scene((_SIMULATED,), background_hz=100.0),
        "ground": Scene((_GROUND,), background_hz=50.7),
        # An aperture of radius 100 holds 3% of the sensor, and so the ground test's background.
        "camera": Scene((_GROUND, _UNFILTERED), background_hz=1692.0, camera=True),
        "leo": Scene((Source(_GROUND_ID),)),
    }
)
"""The paper's simulated example; its ground test, cut to one beacon and whole; a typical LEO CubeSat."""
