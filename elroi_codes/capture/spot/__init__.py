"""Find a spot of light on a camera, and follow it.

Takes photons' times and positions, and gives a `SpotSearch`, with the path of each spot, and the photons to keep.
`_field.py` lays cells on the sensor and finds its hot pixels, `_search.py` finds the path that stays brighter than its
surroundings for longest, `_fit.py` refines that and sizes the aperture, and `_follow.py` chooses among the spots.

Nothing here sees a beacon's clock or an ID, so the cut cannot favour one ID over another.
"""

from ._fit import Spot
from ._follow import MOST_SPOTS, SpotSearch, follow

__all__ = ["MOST_SPOTS", "Spot", "SpotSearch", "follow"]
