import numpy as np

from elroi_codes.capture import Capture, summarise


def test_the_dim_end_of_a_pass_has_no_gaps_but_a_real_one():
    for seed in range(20):
        times_s = 180 * np.sort(np.random.default_rng(seed).beta(2, 1, 10_000))
        times_s = np.sort(np.concatenate([times_s, np.random.default_rng(seed).uniform(0, 180, 500)]))
        times_s = times_s[abs(times_s - 100) > 1]
        assert [round(start_s) for start_s, _ in summarise(Capture.from_seconds(times_s)).gaps] == [99]
