"""Take apart the counts of several beacons that share one clock and one phase.

The ID that is most like the counts is subtracted, then the one that is most like what remains, and so on (matching
pursuit). That only proposes the IDs. Each must then earn its name as usual, with the light of the others as background.
"""

import math
from dataclasses import replace

import numpy as np

from ...ids import _packing, _scan
from ...ids._codebook import Codebook
from ._evidence import Evidence

_MOST_WORDS = 8
_UNITS_PER_SIGMA = 4  # What remains is scanned in whole units of this size. Finer ones would only take longer.


def separated(evidence: Evidence, codebook: Codebook) -> list[Evidence]:
    """The evidence for each beacon, the brightest first, if the counts are like the sum of two or more IDs."""
    n, counts = evidence.shape.n, evidence.counts
    exposure = np.ones(n) if evidence.exposure is None else evidence.exposure
    words = [exposure]  # The first is steady light.
    heights = np.array([counts @ exposure / (exposure @ exposure)])
    remains = counts - heights @ words
    while len(codebook) and len(words) <= _MOST_WORDS and remains.std() > 1e-6:
        units = np.rint(_UNITS_PER_SIGMA * remains / remains.std()).astype(np.int64)
        beacon = codebook[int(_scan.best_scores(codebook._words, units, evidence.shape.w).argmax())]
        rotations = _packing.rotated_rows(_packing.bits_of(beacon.bits, n))
        tried = [*words, exposure * rotations[int((rotations @ units).argmax())]]
        its_heights = np.linalg.lstsq(np.transpose(tried), counts)[0]
        its_remains = counts - its_heights @ tried
        # By chance, the best of all IDs and shifts gains a little less than the log of their number.
        if n * math.log(remains.std() / max(its_remains.std(), 1e-9)) < math.log(len(codebook) * n) - 1:
            break
        words, heights, remains = tried, its_heights, its_remains

    lights = [max(0.0, height) * word for height, word in zip(heights[1:], words[1:], strict=True)]
    total, train = np.sum(lights, axis=0), evidence.train
    each = []
    for light in sorted(lights if len(lights) > 1 else [], key=lambda light: -light.sum()):
        share = float(light.sum() / total.sum())
        rates_hz = share * train.rates_hz[0], sum(train.rates_hz) - share * train.rates_hz[0]
        its_train = replace(train, signal=share * train.signal, rates_hz=rates_hz)
        each.append(replace(evidence, train=its_train, other_light=total - light))
    return each
