from ._elements import ElementSet as ElementSet
from ._ephemeris import Ephemeris as Ephemeris
from ._read import read_elements as read_elements
from ._read import read_orbits as read_orbits
from ._site import Site as Site
from ._sky import Sky as Sky
from ._time import parse_utc as parse_utc
