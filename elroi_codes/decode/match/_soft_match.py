"""Match a train's counts against a codebook by maximum likelihood, and bound the chance of an accident.

With Poisson counts and constant weight, a word's likelihood is r^score, where r is the ratio of the mean count on a 1
to that on a 0, and the score is the photons on the word's ones. The mean of that over the codebook's rotations,
divided by its mean over all words of the weight, has expectation 1 whenever the order of the counts is random. So by
Markov's inequality it passes 1 / a with probability at most a.

That bound is loose by a factor of 10 or 20. Where this matters, the words that score as well are counted instead, and
their share is multiplied by the number of IDs and shifts (the union bound).
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._support import defaults
from ..._support.arrays import Array, Floats, Ints
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, Match, words_of
from ...ids._values import BeaconId, CodeShape
from ._evidence import Evidence
from ._likelihood import log_mean_power, log_tail
from ._reading import WordReading, choose_threshold, copies_of, decide_bits, runner_up_errors

_HOPELESS_NATS = -20  # An ID that is so much less likely than an average word was not sent.
_ROUNDING = 1e-6
# Counting words is credited with at most this gain, so that IDs which Markov's bound puts far behind need no scoring.
_MOST_GAIN_NATS = 3.5
_COUNT_WORDS_BELOW_NATS = 30  # Past this, the gain is not worth its time;
_MOST_SPARE = 3000  # nor if the score is this far below the highest, since the time grows with that.


def match_soft(evidence: Evidence, codebook: Codebook) -> WordReading:
    """The most likely ID, which is the one with the most photons on its ones if every bit was exposed alike."""
    shape, counts = codebook.shape, evidence.own_counts
    threshold = choose_threshold(counts, shape.w)
    recovered = decide_bits(counts, threshold)
    if not len(codebook):
        return WordReading(recovered, threshold)
    (units, unit_nats), log_average = evidence.units, evidence.log_average
    log_choices = math.log(len(codebook) * shape.n)
    distances = codebook.distances(recovered)

    # An ID needs scoring in full only if it could beat the nearest one, or could be named.
    nearest = int(distances.argmin())
    nearest_score = int(_scan.best_scores(words_of(codebook)[nearest : nearest + 1], units, shape.w)[0])
    least_score = min(nearest_score, (log_average + log_choices - _MOST_GAIN_NATS) / unit_nats)
    ceilings = _score_ceilings(units, counts >= threshold, shape.w)
    reach = np.flatnonzero(ceilings >= least_score - _ROUNDING).max()
    if unit_nats * ceilings[distances[nearest] :].max() - log_average < _HOPELESS_NATS:
        reach = distances[nearest]  # Every ID is ruled out, so it does not matter which is the least bad.
    scored = np.flatnonzero(distances <= reach)
    scores = _scan.best_scores(words_of(codebook)[scored], units, shape.w)

    index, score = int(scored[scores.argmax()]), int(scores.max())
    beacon, copies = codebook[index], copies_of(codebook, distances, index)
    rotations = _packing.rotated_rows(_packing.bits_of(beacon.bits, shape.n))
    shift = int((rotations @ units).argmax())
    best = Match(index, beacon, shift, (beacon.rotate(shift).bits ^ recovered.bits).bit_count())

    fit_nats = unit_nats * score - log_average
    highest_score = int(np.sort(units)[-shape.w :].sum())
    nats = fit_nats - log_choices
    if -_MOST_GAIN_NATS < nats < _COUNT_WORDS_BELOW_NATS and highest_score - score <= _MOST_SPARE:
        nats = min(-log_tail(units, shape.w, score) - log_choices, nats + _MOST_GAIN_NATS)
    if len(rivals := scores[~np.isin(scored, copies)]):
        nats = min(nats, unit_nats * (score - int(rivals.max())))
    nats = capped_by_near_misses(nats, evidence.exponents, rotations[shift] == 1, shape)
    attainable_nats = unit_nats * highest_score - log_average - log_choices + _MOST_GAIN_NATS
    return WordReading(recovered, threshold, best, runner_up_errors(distances, copies), nats, fit_nats, attainable_nats)


def _score_ceilings(units: Ints, ones: Array, w: int) -> Array:
    """For each d from 0 to n, the most that a word of weight `w` can score if it is d bits from the word `ones`.

    It does best to drop the weakest of those ones, and to take the strongest of the other bits.
    """
    kept = np.cumsum([0, *np.sort(units[ones])[::-1]])
    taken = np.cumsum([0, *np.sort(units[~ones])[::-1]])
    shared = np.arange(max(0, w - len(taken) + 1), min(w, len(kept) - 1) + 1)
    ceilings = np.full(len(units) + 1, -np.inf)
    ceilings[len(kept) - 1 + w - 2 * shared] = kept[shared] + taken[w - shared]
    return ceilings


def capped_by_near_misses(nats: float, exponents: Array, ones: Array, shape: CodeShape) -> float:
    """`nats`, or less if the ID with these `ones` is not clearly likelier than the average word dmin from it."""
    if nats <= 0:
        return nats
    swaps = min(shape.dmin // 2, shape.w, shape.n - shape.w)
    over_near_misses = -log_mean_power(-exponents[ones], swaps) - log_mean_power(exponents[~ones], swaps)
    return nats if over_near_misses >= defaults.NEAR_MISS_NATS else min(nats, over_near_misses)


def summed_scores(stretches: Sequence[Evidence], codebook: Codebook) -> Floats:
    """The log likelihood of each ID in all the stretches, with each stretch at its best shift."""
    totals = np.zeros(len(codebook))
    for stretch in stretches:
        totals += stretch.cautious.scores(codebook)
    return totals


def lead_over_left_out(beacon: BeaconId, stretches: Sequence[Evidence], registered: Codebook) -> float:
    """The least lead of the ID over any other that is `registered`, with credit for that rival's rank in nearness.

    The false-match bound takes an ID that was not searched to be random, but a registered one may be nearer. So the
    nearest ID must be beaten by the full margin, and the k-th nearest by 1 / k of it. The full margin over them all
    would take as many photons as a search of them all.
    """
    distances, scores = registered.distances(beacon), summed_scores(stretches, registered)
    own_score = sum(stretch.cautious.by_shift(beacon).max() + stretch.cautious.log_average for stretch in stretches)
    leads, distances = (own_score - scores)[distances > 0], distances[distances > 0]
    ranks = 1 + np.sort(distances).searchsorted(distances)
    return float(np.where(leads > _ROUNDING, leads + np.log(ranks), leads).min(initial=np.inf))
