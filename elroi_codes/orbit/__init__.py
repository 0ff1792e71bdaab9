"""Element sets, and the light time from a satellite to a telescope."""

from typing import TYPE_CHECKING

from .._support.lazy import lazy_names

if TYPE_CHECKING:
    from ._elements import ElementSet, read_elements
    from ._geometry import Site
    from ._sky import Sky

__all__ = ["ElementSet", "Site", "Sky", "read_elements"]

__getattr__ = lazy_names(__name__, _elements=["ElementSet", "read_elements"], _geometry=["Site"], _sky=["Sky"])
