"""Readers that share an idea agree on it."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from skyfield.api import wgs84
from skyfield.sgp4lib import TEME

from elroi_codes import InputError
from elroi_codes._support import units
from elroi_codes._support.time_scales import timescale
from elroi_codes.capture import read_capture
from elroi_codes.catalogue._designators import is_final, is_made_up
from elroi_codes.orbit import Site
from elroi_codes.orbit._geometry import Topocentre
from elroi_codes.orbit._time import parse_utc
from elroi_registry import Registry

SECONDS_IN = {"milli-seconds": 1e-3, "mSec": 1e-3, "microsecs": 1e-6, "µs": 1e-6, "minutes": 60, "hrs": 3600}


@pytest.mark.parametrize(("word", "seconds"), SECONDS_IN.items())
def test_a_capture_and_a_list_read_the_unit_in_a_heading_alike(cli, word, seconds):
    Path("times.csv").write_text(f"Photon's time ({word})\n0.5\n0.75\n1.5\n", encoding="utf-8")
    assert read_capture("times.csv").duration_s == pytest.approx(seconds)
    Path("list.csv").write_text(f"name,Period ({word})\nA,{0.036 / seconds:.5f}\n", encoding="utf-8")
    with Registry.create("elroi.db") as book:
        assert book.assign_from("list.csv").entries[0].period_s == pytest.approx(0.036)


def test_every_unit_word_serves_in_a_flag_and_in_a_heading():
    for word, seconds in units._UNITS.items():
        assert units.exact_duration(f"2 {word}") == 2 * seconds
        assert [units.unit_seconds(found[0]) for found in units.units_in(f"Period ({word})")] == [seconds]


@pytest.mark.parametrize("day", ["2022-000", "2022-366", "2022-400"])
def test_a_day_that_the_year_does_not_have_is_refused(day):
    with pytest.raises(InputError, match="not a date"):
        parse_utc(f"{day}T12:00:00")
    assert parse_utc("2024-366T12:00:00") == datetime(2024, 12, 31, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("norad", "final", "made_up"),
    [(25544, True, False), (11111, True, True), (81234, False, False), (270288, False, False), (99999, False, True)],
)
def test_temporary_and_made_up_are_two_notions(norad, final, made_up):
    assert (is_final(norad), is_made_up(norad)) == (final, made_up)


@pytest.mark.parametrize("site", [Site(35.88, -106.3, 2200), Site(-29.05, 115.35, 244), Site(78.2, 15.4, 500)])
def test_a_site_is_where_skyfield_puts_it(site):
    start, times_s = datetime(2022, 1, 22, 16, 46, tzinfo=UTC), np.array([0.0, 600, 36_000])
    moments = timescale().from_datetime(start) + times_s / 86_400
    expected_km = wgs84.latlon(site.latitude_deg, site.longitude_deg, site.height_m).at(moments).frame_xyz(TEME).km.T
    place_km, _ = Topocentre(site, start).place_and_zenith(times_s)
    assert np.abs(place_km - expected_km).max() < 1e-3


def test_a_released_result_offers_its_notes_as_warnings(cli):
    with Registry.create("elroi.db") as book:
        outcome = book.assign(["A", "a"])
        assert outcome.warnings == outcome.notes != () and book.check().warnings == ()
