"""The link budget: from watts and magnitudes to counts a second, and from those to seconds.

Each kind of light is a chain of factors, whose product is its rate. The chains below are the only statement of that
arithmetic: a pass scales their products, and what is printed is what was multiplied.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .._support import defaults
from .._support.units import check_range, format_duration
from ..design.rates._time_to_name import LONGEST_S, Observation
from ..ids._values import Clock, CodeShape
from . import _light
from ._link import DARK_SKY_MAGNITUDE, DEFAULT_FIELD_ARCSEC, Link

_NOT_IN_THE_PAPER = {
    "solid_angle_sr", "telescope_m", "filter_transmission", "host_magnitude", "dark_rate_hz", "field_arcsec",
    "sky_magnitude", "elevation_deg",
}  # fmt: skip
_COUNTS = "counts/s"
_MOST_COUNTS_HZ = 1e7  # A photon counter with 100 ns of dead time is blind half the time at this rate.
MOST_MODELLED_HZ = 1e9  # Past this, the model of the decoder refuses a rate, and no detector counts one.


@dataclass(frozen=True)
class Term:
    """One line of a budget.

    Attributes:
        light: Whose it is: `signal`, `host`, `sky` or `dark`.
        name: What it accounts for.
        value: The quantities that it comes from, in words.
        factor: What it multiplies the line before by. The first line of each light starts from 1.
        db: The same, in decibels; `None` if the factor is 0.
        result: The product so far.
        unit: The unit of that product.
        source: `paper` or `assumed` for a default, as the paper states it or not; else `given`, or `physics`.
    """

    light: str
    name: str
    value: str
    factor: float
    db: float | None
    result: float
    unit: str
    source: str


@dataclass(frozen=True)
class Budget:
    """What a station will count, and how long a name will take.

    Attributes:
        signal_rate_hz: The beacon's detected photons a second.
        background_rate_hz: All other counts a second, before any cut.
        seconds_to_name: The time until `share` of captures is named; `None` if it is more than 10 hours.
        limited_by: `clock` if most failures then are to find the clock, or `id` if they are to read the ID.
        share: The share of captures that is to be named.
        terms: The budget's lines, for each light in turn.
        warnings: Sentences on what the budget may get wrong.
    """

    signal_rate_hz: float
    background_rate_hz: float
    seconds_to_name: float | None
    limited_by: str
    share: float
    terms: tuple[Term, ...]
    warnings: tuple[str, ...]


class _Factor(NamedTuple):
    name: str
    value: str
    factor: float
    unit: str  # Of the product so far.
    fields: tuple[str, ...] = ()  # The attributes of the link that set it.


def _signal(link: Link) -> list[_Factor]:
    shape = link.shape
    timing = f"{shape.w} of {shape.n}, {format_duration(link.pulse_s)} in {format_duration(link.period_s)}"
    photon_j = _light.PLANCK_J_S * _light.LIGHT_M_S / (1e-9 * link.wavelength_nm)
    air = "none"
    if link.elevation_deg is not None:
        air = f"{link.elevation_deg:g} deg, airmass {_light.airmass(link.elevation_deg):.2f}"
    chain = [
        _Factor("Peak power", f"{link.peak_power_w:g} W", link.peak_power_w, "W", ("peak_power_w",)),
        _Factor("Duty", timing, shape.w / shape.n * link.clock.duty, "W", ("n", "w", "period_s", "pulse_s")),
        _Factor("Wavelength", f"{link.wavelength_nm:g} nm", 1 / photon_j, "photons/s", ("wavelength_nm",)),
        _Factor("Beam", f"{link.solid_angle_sr:.3g} sr", 1 / link.solid_angle_sr, "photons/s/sr", ("solid_angle_sr",)),
        _Factor("Range", f"{link.range_km:,g} km", (1e3 * link.range_km) ** -2, "photons/s/m^2", ("range_km",)),
        _Factor("Air", air, air_of(link), "photons/s/m^2", ("elevation_deg",)),
    ]
    if link.filter_nm < link.line_nm:
        line = f"{link.filter_nm:g} of {link.line_nm:g} nm"
        chain.append(_Factor("Line", line, link.filter_nm / link.line_nm, "photons/s/m^2", ("filter_nm", "line_nm")))
    return chain + _receiver(link)


def _host(link: Link) -> list[_Factor]:
    light = float(_light.brightness(link.magnitude))
    host = _Factor("Magnitude", f"{link.magnitude:.4g} in R", light, "photons/s/m^2/nm", ("host_magnitude",))
    return _sunlight(link, host)


def _sky(link: Link, magnitude: float) -> list[_Factor]:
    field_arcsec = DEFAULT_FIELD_ARCSEC if link.field_arcsec is None else link.field_arcsec
    light, area = float(_light.brightness(magnitude)), math.pi * field_arcsec**2 / 4
    return _sunlight(
        link,
        _Factor("Sky", f"{magnitude:g} mag/arcsec^2", light, "photons/s/m^2/nm/arcsec^2", ("sky_magnitude",)),
        _Factor("Field", f"{field_arcsec:g} arcsec across", area, "photons/s/m^2/nm", ("field_arcsec",)),
    )


def _sunlight(link: Link, *dimming: _Factor) -> list[_Factor]:
    zero = _light.photons_of_magnitude_zero(link.wavelength_nm)
    return [
        _Factor("Magnitude 0", f"sunlight at {link.wavelength_nm:g} nm", zero, "photons/s/m^2/nm"),
        *dimming,
        _Factor("Band", f"{link.filter_nm:g} nm", link.filter_nm, "photons/s/m^2", ("filter_nm",)),
        *_receiver(link),
    ]


def _receiver(link: Link) -> list[_Factor]:
    area_m2, passed = math.pi * link.telescope_m**2 / 4, link.filter_transmission
    return [
        _Factor("Telescope", f"{link.telescope_m:g} m across", area_m2, "photons/s", ("telescope_m",)),
        _Factor("Filter", f"passes {100 * passed:g}%", passed, "photons/s", ("filter_transmission",)),
        _Factor("Detector", f"counts {100 * link.efficiency:g}%", link.efficiency, _COUNTS, ("efficiency",)),
    ]


def _product(chain: list[_Factor]) -> float:
    return math.prod(step.factor for step in chain)


def air_of(link: Link) -> float:
    """The share of light that gets through the air at the link's own elevation."""
    return 1.0 if link.elevation_deg is None else float(_light.transmission(link.wavelength_nm, link.elevation_deg))


def night_sky(link: Link) -> float:
    """The sky's magnitude with no Sun and no Moon."""
    return DARK_SKY_MAGNITUDE if link.sky_magnitude is None else link.sky_magnitude


def reference_rates(link: Link) -> tuple[float, float, float]:
    """The counts a second from the beacon and from its host, at the link's own range; and from a sky of magnitude 0."""
    return _product(_signal(link)), _product(_host(link)), _product(_sky(link, 0))


def _terms(light: str, chain: list[_Factor], link: Link) -> list[Term]:
    terms, result, usual = [], 1.0, Link()
    for name, value, factor, unit, fields in chain:
        if not fields:
            source = "physics"
        elif any(getattr(link, field) != getattr(usual, field) for field in fields):
            source = "given"
        else:
            source = "assumed" if _NOT_IN_THE_PAPER.intersection(fields) else "paper"
        result *= factor
        terms.append(
            Term(light, name, value, factor, 10 * math.log10(factor) if factor else None, result, unit, source)
        )
    return terms


def warnings_of(link: Link) -> list[str]:
    """What is doubtful in the link, wherever the beacon is."""
    warnings, needed_nm = [], link.line_nm + link.drift_nm
    if link.filter_nm < needed_nm:
        warnings.append(
            f"The filter, {link.filter_nm:g} nm, is narrower than the laser's line and its drift, {link.line_nm:g} + "
            f"{link.drift_nm:g} nm, so a warm or a cold beacon may be lost; the rates are for one that is centred. "
            "Widen `filter_nm`, or give the laser's own `line_nm` and `drift_nm`."
        )
    n, w, dmin = link.shape.n, link.shape.w, link.shape.dmin
    if dmin * (n - 1) > 2 * w * (n - w):  # An ID's mean distance from its own rotations is 2 w (n - w) / (n - 1).
        warnings.append(f"No ID with {w} ones in {n} bits keeps a distance of {dmin}; give a smaller `dmin`.")
    if not _light.TABLE_NM[0] <= link.wavelength_nm <= _light.TABLE_NM[-1]:
        warnings.append(
            f"Sunlight and the air are tabulated from {_light.TABLE_NM[0]} to {_light.TABLE_NM[-1]} nm. At "
            f"{link.wavelength_nm:g} nm they are extrapolated, with no absorption bands and no airglow."
        )
    return warnings


def budget(
    link: Link | None = None,
    *,
    count: int = defaults.ID_COUNT,
    share: float = defaults.NAMED_SHARE,
    false_match: float = defaults.FALSE_MATCH,
) -> Budget:
    """Work out a link budget, and the time to a name.

    The time is from the model that `elroi_codes.design.tradeoff` uses: a steady beacon, whose clock must be found.

    Args:
        link: The beacon, its host and the station; by default the paper's.
        count: The number of IDs that the decoder will search.
        share: The share of captures that is to be named, from 0.01 to 0.999.
        false_match: The false-match level of a name.

    Returns:
        The rates, the time and each term.

    >>> paper = budget()
    >>> round(paper.signal_rate_hz, 2), round(paper.background_rate_hz)
    (3.37, 92)
    """
    link = link or Link()
    chains = {"signal": _signal(link), "host": _host(link)}
    if link.sky_magnitude is not None or link.field_arcsec is not None:
        chains["sky"] = _sky(link, night_sky(link))
    dark = f"{link.dark_rate_hz:,g}/s"
    chains["dark"] = [_Factor("Dark counts", dark, link.dark_rate_hz, _COUNTS, ("dark_rate_hz",))]
    signal_hz, *others_hz = map(_product, chains.values())
    background_hz, warnings = sum(others_hz), warnings_of(link)
    if signal_hz + background_hz > _MOST_COUNTS_HZ:
        warnings.append(
            f"Few detectors can count {signal_hz + background_hz:.2g} photons/s, and the budget leaves out dead time."
        )

    check_range("The share", share, 0.01, 0.999)
    observation = observed(link.shape, link.clock, signal_hz, background_hz, count, false_match)
    seconds = observation.seconds(share)
    limit = observation.limited_by(seconds or LONGEST_S)
    terms = tuple(term for light, chain in chains.items() for term in _terms(light, chain, link))
    rounded_s = None if seconds is None else float(f"{seconds:.3g}")
    return Budget(signal_hz, background_hz, rounded_s, limit, share, terms, tuple(warnings))


def observed(
    shape: CodeShape, clock: Clock, signal_hz: float, background_hz: float, count: int, false_match: float
) -> Observation:
    """The decoder's model at these rates. Light too bright for it is dimmed, as a real station would have to."""
    dimming = min(1.0, MOST_MODELLED_HZ / (2 * (signal_hz + background_hz)))
    signal_hz = max(dimming * signal_hz, 1 / LONGEST_S**2)  # Less than this is as good as none.
    return Observation(shape, clock, signal_hz, dimming * background_hz, count, false_match)
