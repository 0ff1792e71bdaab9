"""How many IDs search finds, and what distinct images cost.

Each code is then validated. An argument gives the seconds of each search for as many IDs as possible; by default 30.
"""

import sys

from elroi_codes import CodeShape
from elroi_codes.design import Design, generate, validate
from harness import heading, row

SHAPES = (
    (CodeShape(128, 64, 40), "random"),
    (CodeShape(128, 64, 44), "random"),
    (CodeShape(128, 64, 48), "random"),
    (CodeShape(128, 64, 48), "auto"),
    (CodeShape(128, 64, 52), "projective"),
    (CodeShape(128, 64, 54), "projective"),
    (CodeShape(127, 64, 48), "bch"),
    (CodeShape(127, 64, 56), "gold"),
    (CodeShape(64, 32, 20), "random"),
    (CodeShape(16, 8, 2), "exact"),
)


def checked(made: Design, *, distinct_images: bool = False) -> Design:
    report = validate(made.codebook, images="all" if distinct_images else "none")
    if not report.valid or report.image_pairs:
        raise SystemExit(f"The code with {made.codebook.shape} is not valid")
    return made


def image_costs(seconds):
    heading("n, w, dmin", "family", "IDs found", "their image pairs", "IDs with `--distinct-images`")
    for shape, family in SHAPES:
        plain = checked(generate(shape, None, family=family, seconds=seconds, seed=1))
        distinct = generate(shape, None, family=family, seconds=seconds, seed=1, distinct_images=True)
        counts = len(plain.codebook), plain.image_pairs, len(checked(distinct, distinct_images=True).codebook)
        row(f"{shape.n}, {shape.w}, {shape.dmin}", family, *(f"{count:,}" for count in counts))


def compile_first():
    generate(CodeShape(dmin=48), 260)
    generate(CodeShape(14, 3, 4), None, family="random", seconds=60)


def main():
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 30
    compile_first()
    image_costs(seconds)


if __name__ == "__main__":
    main()
