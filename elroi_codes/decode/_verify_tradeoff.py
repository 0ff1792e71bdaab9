"""Check the model of the time to a name against the real decoder, on simulated captures."""

from dataclasses import replace

import numpy as np

from .._support.progress import Progress, silent
from .._support.units import check_range
from .._workers import Workers
from ..design._generate import generate
from ..design.rates._time_to_name import Observation
from ..design.rates._tradeoff import Tradeoff
from ..simulate._scene import Scene, Source
from ..simulate._simulate import simulate
from ._decoder import Decoder

_MOST_IDS = 10_000  # More IDs act as a stricter level, and take longer to make.
_BEST_VERIFIED = 3
_ROUNDS = 4
_AIM = 0.8  # Captures are as long as names this share: nearer to a half, each tells more of the time.
_SCALES = np.geomspace(1 / 4, 4, 281)
_LAPSE = 0.01  # The share of outcomes that the model's curve need not explain.


def verify_tradeoff(
    table: Tradeoff, *, captures: int = 80, seed: int = 1, workers: Workers | None = None, progress: Progress = silent
) -> Tradeoff:
    """Measure the time to a name with the real decoder, for the paper's design, the recommended one and the quickest.

    Args:
        table: What `elroi_codes.design.tradeoff` gave.
        captures: How many to simulate for each design. 80 give the time to about 5%.
        seed: Makes the result repeatable.
        workers: Where to do the work; by default, in this process.
        progress: Called now and then with (done, total), in captures.

    Returns:
        The same table, with `measured_seconds` in those rows.
    """
    check_range("The number of captures", captures, _ROUNDS, 1e6)
    reachable = sorted((row for row in table.rows if row.seconds), key=lambda row: row.seconds or 0)
    chosen = [row for row in reachable if row in (table.paper, table.best, *reachable[:_BEST_VERIFIED])]
    measured = {}
    for index, row in enumerate(chosen):

        def own_progress(done: float, total: float, index: int = index) -> None:
            progress(index * total + done, len(chosen) * total)

        seconds = measure_seconds(row._observation, table.share, captures, seed, workers or Workers(), own_progress)
        measured[row] = replace(row, measured_seconds=float(f"{seconds:.3g}"))
    rows = tuple(measured.get(row, row) for row in table.rows)
    best = measured[table.best] if table.best else None
    return replace(table, rows=rows, best=best, paper=measured.get(table.paper, table.paper))


def measure_seconds(
    observation: Observation, share: float, captures: int, seed: int, workers: Workers, progress: Progress = silent
) -> float:
    """The time in which the decoder names this share.

    The model's curve of share against time is stretched to fit the outcomes best. Each round aims at the latest fit.
    """
    searched = min(observation.count, _MOST_IDS)
    codebook = generate(observation.shape, searched, seed=seed).codebook
    level = observation.false_match * searched / observation.count
    decoder = Decoder(codebook, clocks=[observation.clock], false_match=level)
    target_s = observation.seconds(share) or 0
    aim_s, scale, each = observation.seconds(min(share, _AIM)) or 0, 1.0, captures // _ROUNDS
    log_likelihoods = np.zeros(len(_SCALES))
    for first in range(0, each * _ROUNDS, each):
        tasks = [(scale * aim_s, seed * captures + number) for number in range(first, first + each)]
        named = 0
        for done, is_named in enumerate(workers._map(_is_named, (decoder, observation), tasks), first + 1):
            named += is_named
            progress(done, each * _ROUNDS)
        chances = np.clip(
            [observation.chances(scale * aim_s / trial_scale)[0] for trial_scale in _SCALES], _LAPSE, 1 - _LAPSE
        )
        log_likelihoods += named * np.log(chances) + (each - named) * np.log1p(-chances)
        # Where all were named, or none, many scales fit alike; the nearest to the last is taken.
        scale = float(_SCALES[(log_likelihoods - np.log(_SCALES / scale) ** 2).argmax()])
    return scale * target_s


def _is_named(shared: tuple[Decoder, Observation], task: tuple[float, int]) -> bool:
    (decoder, observation), (seconds, seed) = shared, task
    rng = np.random.default_rng(seed)
    sent = decoder.codebook[int(rng.integers(len(decoder.codebook)))]
    source = Source(
        sent,
        observation.signal_hz,
        clock=observation.clock,
        phase=rng.random(),
        shift=int(rng.integers(sent.n)),
        clock_ppm=rng.uniform(-100, 100),
    )
    capture = simulate(Scene((source,), observation.background_hz, seconds), seed=seed)
    return len(capture) > 0 and [beacon.id for beacon in decoder.decode(capture).beacons] == [sent]
