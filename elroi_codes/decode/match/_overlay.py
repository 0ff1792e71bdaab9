"""Take apart the counts of several beacons that share one clock and one phase.

The ID that is most like the counts is subtracted, then the one that is most like what remains, and so on (matching
pursuit). That only proposes the IDs. Each must then earn its name as usual, with the light of the others as background.
"""

import math
from dataclasses import replace

import numpy as np

from ..._support.arrays import Array, Floats
from ...ids import _packing, _scan
from ...ids._codebook import Codebook, words_of
from ._evidence import Evidence

_MOST_WORDS = 8
_UNITS_PER_SIGMA = 4  # What remains is scanned in whole units of this size. Finer ones would only take longer.


def separated(evidence: Evidence, codebook: Codebook) -> list[Evidence]:
    """The evidence for each beacon, the brightest first, if the counts are like the sum of two or more IDs."""
    n, train = evidence.shape.n, evidence.train
    words: list[Array] = []
    heights, remains = _fitted(evidence, words)
    while len(codebook) and len(words) < _MOST_WORDS and remains.std() > 1e-6:
        units = np.rint(_UNITS_PER_SIGMA * remains / remains.std()).astype(np.int64)
        beacon = codebook[int(_scan.best_scores(words_of(codebook), units, evidence.shape.w).argmax())]
        rotations = _packing.rotated_rows(_packing.bits_of(beacon.bits, n))
        tried = [*words, rotations[int((rotations @ units).argmax())]]
        its_heights, its_remains = _fitted(evidence, tried)
        # By chance, the best of all IDs and shifts gains a little less than the log of their number.
        if n * math.log(remains.std() / max(its_remains.std(), 1e-9)) < math.log(len(codebook) * n) - 1:
            break
        words, heights, remains = tried, its_heights, its_remains

    exposure = 1 if evidence.exposure is None else evidence.exposure
    lights = [max(0.0, height) * exposure * word for height, word in zip(heights, words, strict=True)]
    total, each = np.sum(lights, axis=0), []
    for index in np.argsort(-heights) if len(words) > 1 else []:
        if not _may_be_saturation(evidence, words, heights, index):
            share = float(lights[index].sum() / total.sum())
            rates_hz = share * train.rates_hz[0], sum(train.rates_hz) - share * train.rates_hz[0]
            its_train = replace(train, signal=share * train.signal, rates_hz=rates_hz)
            each.append(replace(evidence, train=its_train, other_light=total - lights[index]))
    return each


def _fitted(evidence: Evidence, words: list[Array]) -> tuple[Floats, Floats]:
    """The height of each word above steady light, by least squares, and what then remains of the counts."""
    columns = np.array([np.ones(evidence.shape.n), *words]) * (1 if evidence.exposure is None else evidence.exposure)
    heights = np.linalg.lstsq(columns.T, evidence.counts)[0]
    return heights[1:], evidence.counts - heights @ columns


def _may_be_saturation(evidence: Evidence, words: list[Array], heights: Floats, index: int) -> bool:
    """Whether this word is the exclusive-or of two others that are in the counts and are not much fainter.

    A detector that counts once in a pulse sees A or B, which is (A + B + A xor B) / 2. In a linear code the last of
    those can be an ID that nobody sent.
    """
    for other, height in zip(words, heights, strict=True):
        third = words[index] ^ other
        if third.any():
            its_heights, _ = _fitted(evidence, [third, *(word for word in words if (word != third).any())])
            if 2 * min(height, its_heights[0]) > heights[index]:
                return True
    return False
