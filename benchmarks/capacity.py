"""How many IDs 30 s of search finds at n = 128, w = 64, each code then validated."""

from elroi_codes import CodeShape
from elroi_codes.design import generate, validate
from harness import heading, row

generate(CodeShape(dmin=48), 260)  # Compile first.
heading("dmin", "family", "IDs found", "target")
for dmin, family, target in (
    (40, "auto", 25_000),
    (44, "auto", 2500),
    (48, "random", "-"),
    (48, "auto", 300),
    (52, "auto", 240),
    (54, "auto", 119),
):
    made = generate(CodeShape(dmin=dmin), None, family=family, seconds=30, seed=1)
    if not validate(made.codebook).valid:
        raise SystemExit(f"The code at dmin {dmin} is not valid")
    row(dmin, made.origin["family"], f"{len(made.codebook):,}", target)
