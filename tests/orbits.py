"""Made-up element sets, and a site to see them from."""

import math
from datetime import UTC, datetime, timedelta

from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from skyfield.api import load, wgs84

from elroi_codes.orbit import Site, read_elements

SITE, START = Site(35.88, -106.3, 2200), datetime(2022, 1, 22, 12, tzinfo=UTC)
TIMES = load.timescale()
ISS = "--orbit iss.tle --site 35.88,-106.3,2200 --from 2008-09-21T00:00Z"


def lines_of(norad, revolutions, inclination_deg, rng, eccentricity=0.001, drag=1e-5):
    model, (perigee, anomaly, node) = Satrec(), rng.uniform(0, 2 * math.pi, 3)
    days = (START - datetime(1949, 12, 31, tzinfo=UTC)) / timedelta(days=1)
    orbit = eccentricity, perigee, math.radians(inclination_deg), anomaly, revolutions * 2 * math.pi / 1440, node
    model.sgp4init(WGS72, "i", norad, days, drag, 0, 0, *orbit)
    return export_tle(model)


def orbits_of(folder, pairs):
    (folder / "fleet.tle").write_text("".join(f"{first}\n{second}\n" for first, second in pairs))
    return read_elements(folder / "fleet.tle")


def place_of(site):
    return wgs84.latlon(site.latitude_deg, site.longitude_deg, site.height_m)
