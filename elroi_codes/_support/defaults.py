"""The default values that several parts of the library share, and that the command line shows in its help."""

import math

# The paper's typical CubeSat in low orbit, in detected photons per second.
SIGNAL_HZ = 3.3
BACKGROUND_HZ = 90
BACKGROUND_AFTER_CUT_HZ = 0.36  # What a cut to the pulse's 1/250 of the period leaves of that.

# The paper's beacon.
PERIOD_S = 500e-6
PULSE_S = 2e-6
PULSES_PER_SECOND = 1000

# What is asked of a name.
ID_COUNT = 10_000  # The number of IDs that a station searches.
NAMED_SHARE = 0.9  # The share of captures that are to be named.
FALSE_MATCH = 1e-6

TOLERANCE_PPM = 100  # An ordinary crystal stays this close to its nominal period.
MAX_ALONG_TRACK_S = 5.0  # How far ahead of or behind its element set a satellite may be.
MIN_ELEVATION_DEG = 20.0
PLAN_HOURS = 24
SLEW_DEG_S, SETTLE_S = 5.0, 10.0  # A small mount that can follow low orbits, and its time to acquire one.
IDLE_S = 10  # A growing capture that gets no more photons for this long has ended.
SEARCH_S = 10.0  # The time limit of a search for IDs that has no count to stop at.
MAX_PULL_BYTES = 10**9  # Nearly twice what a million entries take, by benchmarks/publishing.py.
PULL_TIMEOUT_S = 600.0  # Enough for 100,000 entries at one megabit a second.

# The decoder's own choices, on which the prediction of its time to a name rests too.
DOPPLER = 27e-6  # The greatest shift of a period: 8 km/s along the line of sight, over the speed of light.
PATIENCE = 0.25  # How slowly `AlphaSpending` spends the false-match level. This gives the first try four fifths of it.
# An unregistered ID may be as near as dmin to a registered one, so a match must also beat such words by these odds.
NEAR_MISS_NATS = math.log(100)
