"""Cut a camera's photons along the path of a spot, and say what was done."""

from dataclasses import replace

import numpy as np

from .._support.units import PS
from ._capture import Capture, some_photons
from ._selection import Selection
from .spot import MOST_SPOTS, Spot, SpotSearch, follow

_MOSTLY_SEEN = 0.9  # A spot that is seen for less of the time earns a warning.


def cut_to_spot(capture: Capture, selection: Selection) -> Capture:
    """The photons of the spot if the aperture is `auto`, and otherwise the capture as it is."""
    if selection.aperture != "auto" or capture.positions is None:
        return capture
    found = follow(capture.times_ps, capture.positions)
    if selection._times_only:
        capture = replace(capture, positions=None)
    if found is None:
        note = (
            "No spot was seen to follow, so the whole field is used. If `draw_capture` shows one, give its circle as "
            "`aperture`."
        )
        return _told(capture, "no spot was seen, so the whole field is used", [note])
    spot_search, keep = found
    clause = _clause(spot_search, int(np.count_nonzero(keep)), len(capture))
    told = _told(capture, clause, _warnings(spot_search))
    cut = replace(some_photons(told, keep), _spot_search=(capture.reference_s, spot_search))
    whole_s = int(cut.times_ps[0]) // PS
    return replace(cut, times_ps=cut.times_ps - whole_s * PS, reference_s=cut.reference_s + whole_s)


def _told(capture: Capture, clause: str, warnings: list[str]) -> Capture:
    read_as = f"{(capture.read_as or '').removesuffix('.')}; {clause}."
    return replace(capture, read_as=read_as, notes=(*capture.warnings, *warnings))


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"


def _clause(spot_search: SpotSearch, kept: int, photons: int) -> str:
    spots = max(spot_search.pieces, key=len)
    spot, which = spots[0], "a spot" if len(spots) == 1 else f"{len(spots)} spots, the brightest"
    hot = f", less {spot_search.hot_pixels:,} hot pixel(s)" if spot_search.hot_pixels else ""
    return (
        f"followed {which} of {_rounded(spot.rate_hz)} photons/s and sigma {_rounded(spot.sigma)} with an aperture of "
        f"radius {_rounded(spot.radius)}{hot}, which keeps {kept:,} of {photons:,} photons"
    )


def _warnings(spot_search: SpotSearch) -> list[str]:
    warnings = []
    seen_s = sum(max(spot.seen_s for spot in spots) for spots in spot_search.pieces)
    if seen_s < _MOSTLY_SEEN * spot_search.searched_s:
        warnings.append(
            f"The spot was seen for only {_rounded(seen_s)} s of {_rounded(spot_search.searched_s)} s; a beacon's "
            "photons from the rest of the time may be lost."
        )
    spots = max(spot_search.pieces, key=len)
    if len(spots) > 1:
        warnings.append(
            f"{len(spots)} spots stay in view, around {_places(spots)}, and the photons of each are kept. To choose "
            "one, give its circle as `aperture`."
        )
    if left_out := spot_search.left_out:
        warnings.append(
            f"Left out {len(left_out)} spot(s), around {_places(left_out)}, as hot spots or passing light. If one is "
            "the satellite, give its circle as `aperture`."
        )
    if len(spots) + len(left_out) >= MOST_SPOTS:
        warnings.append(f"Only {MOST_SPOTS} spots are sought, so the satellite may have been left out.")
    return warnings


def _places(spots: tuple[Spot, ...]) -> str:
    return " and ".join("({:.5g}, {:.5g})".format(*np.median(spot.centres[spot.seen], axis=0)) for spot in spots)
