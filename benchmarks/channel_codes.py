"""Whether LDPC, turbo and polar codes are named sooner than random words, and what scrambling does for them."""

import numpy as np

from elroi_codes import CodeShape
from elroi_codes._support import defaults
from elroi_codes.design.channel_codes._ldpc import ldpc_generator
from elroi_codes.design.channel_codes._polar import polar_generator
from elroi_codes.design.channel_codes._turbo import turbo_generator
from elroi_codes.design.rates._codewords import draw_codewords, least_distance, pair_spectrum, spectrum_bound
from elroi_codes.design.rates._error_rates import mean_counts
from elroi_codes.design.rates._options import seconds_until
from elroi_codes.ids import _packing
from harness import heading, row

IDS, SEEDS, RIVALS = 1000, 9, 10_000
READINGS, READING_S, AT_ONCE = 4000, 10, 200


def means(seconds):
    return mean_counts(defaults.SIGNAL_HZ, defaults.BACKGROUND_AFTER_CUT_HZ, seconds, CodeShape())


def share_misread(words):
    """Simulate readings, and score every word at every rotation. Chance settles a tie."""
    rng, (on_one, on_zero) = np.random.default_rng(1), means(READING_S)
    bits = _packing.to_bits(words, 128)
    candidates = np.concatenate([np.roll(bits, shift, axis=1) for shift in range(128)]).astype(np.float32)
    wrong = 0
    for _ in range(READINGS // AT_ONCE):
        sent = rng.integers(len(candidates), size=AT_ONCE)
        counts = rng.poisson(np.where(candidates[sent], on_one, on_zero))
        log_odds = counts * np.log(on_one / on_zero) - (on_one - on_zero)
        likeliest = (log_odds.astype(np.float32) @ candidates.T).argmax(axis=1)
        wrong += (likeliest % len(words) != sent % len(words)).sum()
    return wrong / READINGS


def draw(generator, scrambled, balanced, seed):
    words = draw_codewords(generator, 20 * IDS if balanced else IDS, scrambled=scrambled, seed=seed)
    return words[_packing.weights(words) == 64][:IDS] if balanced else words


def measure(name, generator, *, scrambled=False, balanced=False):
    registries = [draw(generator, scrambled, balanced, seed) for seed in range(SEEDS)]
    least, median, most = np.percentile([least_distance(words) for words in registries], (0, 50, 100))
    spectrum = pair_spectrum(registries[0])
    row(
        name,
        f"{median:.0f} ({least:.0f} to {most:.0f})",
        f"{_packing.weights(np.concatenate(registries)).std():.1f}",
        f"{share_misread(registries[0]):.1%}",
        f"{spectrum_bound(*means(25), spectrum, RIVALS):.1e}",
        seconds_until(lambda seconds: spectrum_bound(*means(seconds), spectrum, RIVALS)),
    )


heading("Words", "Least distance", "Weight's sd", f"Misread at {READING_S} s", "Bound at 25 s", "Seconds to 1e-5")
no_code = np.eye(128, dtype=np.uint8)
measure("uncoded", no_code)
for name, generator in (
    ("LDPC", ldpc_generator()),
    ("turbo", turbo_generator()),
    ("polar", polar_generator()),
    ("polar (128,32)", polar_generator(128, 32)),
):
    measure(name, generator)
    measure(f"{name}, scrambled", generator, scrambled=True)
measure("uncoded, weight 64 only", no_code, balanced=True)
measure("LDPC, weight 64 only", ldpc_generator(), balanced=True)
