"""Element sets and tables of positions, and the light time from a satellite to a telescope.

Takes a file of orbits, a site and a moment, and gives the objects in view and the delay of each one's light. It
knows nothing of captures.
"""

import lazy_loader

# The public names are those of __init__.pyi, and load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
