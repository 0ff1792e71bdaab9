"""Keep a registered beacon that was left out of the search from the name of an ID that is near its own.

The false-match bound covers an ID that is as far as a random one. So the ID that is nearest to the best must be beaten
by the full margin, and the k-th nearest by 1 / k of it. The full margin over them all would take as many photons as a
search of them all.
"""

from collections.abc import Sequence

import numpy as np

from ...ids import _scan
from ...ids._codebook import Codebook
from ...ids._values import BeaconId
from ..track._train import Train
from ._joint import Bits


def lead_nats(beacon: BeaconId, stretches: Sequence[Train], registered: Codebook) -> float:
    """The least lead of the ID over another that is `registered`, with credit for the rival's rank in nearness."""
    shape, own = registered.shape, Codebook([beacon], registered.shape)
    leads = np.zeros(len(registered))
    for bits in (Bits.of(stretch, shape) for stretch in stretches):
        own_score, scores = (_scan.best_scores(ids._words, bits.units, shape.w) for ids in (own, registered))
        leads += bits.unit_nats * (int(own_score[0]) - scores.astype(np.int64))
    distances = registered.distances(beacon)
    leads, distances = leads[distances > 0], distances[distances > 0]
    ranks = 1 + np.sort(distances).searchsorted(distances)
    return float(np.where(leads > 0, leads + np.log(ranks), leads).min(initial=np.inf))
