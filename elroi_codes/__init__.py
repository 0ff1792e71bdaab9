"""IDs for ELROI, the optical satellite licence plate: values, codebooks and ID files.

The subpackages hold the rest of the science: `design` makes codes, `capture` reads photon times, `simulate` makes
them up, `catalogue` and `orbit` know the objects in the sky, and `decode` turns photon times into an ID.
"""

import lazy_loader

# The public names are those of __init__.pyi, and load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

__version__ = "0.3.0"
