"""Before the pass: how much light a station will catch, and when.

Takes a beacon, a station and orbits, and gives the link budget, the coming passes and each one's chance of a name.
`_budget` multiplies out the budget for one view, `_view` says how an orbit is seen, and `_windows` when it is up.
"""

import lazy_loader

# The public names are those of __init__.pyi, and load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
