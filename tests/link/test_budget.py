"""The link budget, against the paper's rates and against published magnitudes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from elroi_codes import InputError
from elroi_codes.design import tradeoff
from elroi_codes.link import Link, _light, budget, draw_link


def test_the_defaults_give_the_papers_rates_and_say_what_is_assumed(cli):
    found = cli("link --json").json
    assert found["signal_rate_hz"] == pytest.approx(3.37, abs=0.005)
    assert found["background_rate_hz"] == pytest.approx(90, rel=0.03) and found["warnings"] == []
    sources = {term["name"]: term["source"] for term in found["terms"]}
    assert {sources[name] for name in ("Beam", "Telescope", "Filter", "Magnitude")} == {"assumed"}
    assert {sources[name] for name in ("Peak power", "Duty", "Wavelength", "Range", "Band", "Detector")} == {"paper"}
    assert "These are assumed: beam, air, filter," in cli("link --telescope-m 1").out and "145 deg" in cli("link").out


def test_the_terms_multiply_to_the_rates():
    found = budget(Link(elevation_deg=25, sky_magnitude=17, dark_rate_hz=40, filter_nm=0.5))
    totals = {}
    for light in ("signal", "host", "sky", "dark"):
        terms = [term for term in found.terms if term.light == light]
        totals[light] = 10 ** (sum(term.db for term in terms) / 10)
        assert terms[-1].result == pytest.approx(totals[light]) and terms[-1].unit == "counts/s"
    assert totals.pop("signal") == pytest.approx(found.signal_rate_hz)
    assert sum(totals.values()) == pytest.approx(found.background_rate_hz)


@pytest.mark.parametrize(
    ("flags", "signal", "background"),
    [
        ("--peak-power-w 3", 3, 1),
        ("--period 1ms", 1 / 2, 1),
        ("--pulse 1us", 1 / 2, 1),
        ("--w 16", 1 / 4, 1),
        ("--n 64", 1, 1),
        ("--solid-angle-sr 3.14159", 2, 1),
        ("--range-km 2000", 1 / 4, 1 / 4),
        ("--range-km 2000 --host-magnitude 11", 1 / 4, 1),  # A magnitude that is given is as it is seen.
        ("--telescope-m 0.72", 4, 4),
        ("--filter-nm 20", 1, 2),
        ("--filter-nm 0.5", 1 / 2, 1 / 20),
        ("--filter-transmission 0.415", 1 / 2, 1 / 2),
        ("--efficiency 0.39", 10, 10),
        ("--host-magnitude 6", 1, 100),
        ("--elevation-deg 30", 10 ** (-0.4 * 0.16 * 2), 1),
        ("--wavelength-nm 850", 850 / 638, 850 / 638 * 0.979 / 1.637),
        ("--dark-rate 92.1", 1, 2),
        ("--sky 16 --field-arcsec 11.284", 1, 2),  # 100 square arcseconds of magnitude 16 are of magnitude 11.
        ("--field-arcsec 116", 1, 2),  # And so is this much dark sky.
    ],
)
def test_each_flag_scales_the_rates_as_physics_says(cli, flags, signal, background):
    usual, found = budget(), cli(f"link {flags} --json").json
    assert found["signal_rate_hz"] / usual.signal_rate_hz == pytest.approx(signal, rel=2e-3)
    assert found["background_rate_hz"] / usual.background_rate_hz == pytest.approx(background, rel=2e-3)


def test_magnitude_zero_is_bessells():
    assert budget(Link(host_magnitude=0)).background_rate_hz == pytest.approx(2.3e6, rel=0.01)
    # In V it is 995.5 photons/cm^2/s/angstrom, and the Sun is 0.36 magnitudes fainter there than in R.
    assert _light.photons_of_magnitude_zero(545) == pytest.approx(995.5e5 * 10 ** (-0.4 * 0.36), rel=0.06)


def test_the_time_is_tradeoffs():
    found = budget(count=500, share=0.8, false_match=1e-4)
    rates = {"signal_hz": found.signal_rate_hz, "background_hz": found.background_rate_hz}
    assert found.seconds_to_name == tradeoff(500, share=0.8, false_match=1e-4, **rates).paper.seconds


def test_a_narrow_filter_is_warned_of(cli):
    assert "narrower than the laser's line and its drift" in cli("link --filter-nm 3").err
    assert "--drift-nm" in cli("link --filter-nm 3 --json").json["warnings"][0]
    assert cli("link --filter-nm 3 --drift-nm 2").err == ""
    assert "extrapolated" in cli("link --wavelength-nm 1064").err


@pytest.mark.parametrize("flags", ["--range-km 400000", "--sky 0 --field-arcsec 3600", "--range-km 0.001"])
def test_hopeless_and_blinding_links_still_give_a_budget(cli, flags, tmp_path):
    found = cli(f"link {flags} --json --plot link.png").json
    assert (found["seconds_to_name"] is None) == (flags != "--range-km 0.001")
    assert (tmp_path / "link.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "values",
    [
        {"efficiency": 3.9},
        {"telescope_m": 360},
        {"wavelength_nm": 0.638},
        {"range_km": 0},
        {"pulse_s": 2},
        {"w": 128},
        {"solid_angle_sr": 145},
        {"elevation_deg": -1},
        {"host_magnitude": math.nan},
        {"filter_nm": 700},
    ],
)
def test_a_slipped_unit_is_refused(values):
    with pytest.raises(InputError):
        Link(**values)


def test_the_figure_passes_through_the_budget():
    link = Link(range_km=700, telescope_m=0.5)
    lines = {line.get_label(): line for line in draw_link(link).axes[0].lines}
    ranges_km, seconds = lines["0.5 m"].get_data()
    assert np.interp(700, ranges_km, seconds) == pytest.approx(budget(link).seconds_to_name)
    assert seconds[-1] == budget(replace(link, range_km=5600, host_magnitude=11 + 5 * math.log10(5.6))).seconds_to_name


def test_the_sky_has_its_published_brightness():
    def magnitude(added):
        return -2.5 * np.log10(added + _light.brightness(21.06))

    suns_deg = np.array([-30.0, -18, -15, -10, -5, 30])
    assert magnitude(_light.twilight(suns_deg)) == pytest.approx([21.06, 21.06, 20.67, 17.635, 11.4, 3.5])
    assert (np.diff(_light.twilight(np.linspace(-20, 10, 301))) >= 0).all()
    full, half, set_ = magnitude(_light.moonlight(np.array([90.0, 90, -1]), np.array([0.0, 90, 0]), np.full(3, 45.0)))
    assert (full, set_) == pytest.approx((18, 21.06)) and 19.8 < half < 20.3  # A half Moon is a tenth of a full one.
