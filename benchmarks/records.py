"""The sizes that `generate` reaches, beside those of published optical orthogonal codes.

Usage: records.py [SEEDS]. Each shape gets 15 s with each seed, of which there are 3 by default.
"""

import sys
import time

from elroi_codes import CodeShape
from elroi_codes.design import generate, validate
from harness import duration, heading, row

LIMIT_S = 15
SAGE = "Sage's database of difference families"
# Each is n, w and λ, the number of words, and its source.
RECORDS = (
    ((63, 3, 1), 10, "a cyclic difference family"),
    ((127, 3, 1), 21, "a cyclic difference family"),
    ((73, 4, 1), 6, "a cyclic difference family"),
    ((121, 5, 1), 6, "a cyclic difference family"),
    ((110, 10, 3), 132, "Moreno, Zhang, Kumar and Zinoviev"),
    ((506, 22, 3), 552, "Moreno, Zhang, Kumar and Zinoviev"),
    ((63, 9, 2), 6, "Chung and Kumar"),
    ((255, 17, 2), 14, "Chung and Kumar"),
    ((341, 5, 1), 17, "the lines of PG(4, 4)"),
    ((133, 12, 1), 1, "Singer's difference set"),
    ((131, 65, 32), 1, "Paley's difference set"),
    ((91, 6, 1), 3, SAGE),
    ((91, 7, 1), 2, SAGE),
    ((161, 5, 1), 8, SAGE),
    ((217, 7, 1), 5, SAGE),
    ((221, 5, 1), 11, SAGE),
    ((31, 5, 2), 12, "a published code"),
)


def main(seeds):
    generate(CodeShape(31, 5, 6), 11, seconds=60)  # These two compile the kernels.
    generate(CodeShape(73, 4, 6), 6, seconds=60)
    heading("n, w, λ", "published", "source", "ours", "family", "seeds that reach it", "slowest")
    for (n, w, overlap), size, source in RECORDS:
        runs = []
        for seed in range(seeds):
            began = time.perf_counter()
            made = generate(CodeShape(n, w, 2 * (w - overlap)), size, seconds=LIMIT_S, seed=seed)
            runs.append((len(made.codebook), time.perf_counter() - began, made.origin["family"]))
            if len(made.codebook) and not validate(made.codebook, images="none").valid:
                raise SystemExit(f"The code with {made.codebook.shape} is not valid")
        (most, _, family), slowest_s = max(runs), max(seconds for _, seconds, _ in runs)
        reached = f"{sum(found == size for found, _, _ in runs)} of {seeds}"
        row(f"{n}, {w}, {overlap}", size, source, most, family, reached, duration(slowest_s))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
