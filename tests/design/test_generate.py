import pytest

import plain
from elroi_codes import Codebook, CodeShape, InputError, read_ids
from elroi_codes.design import generate, validate
from elroi_codes.ids._codebook import codebook_of, words_of


@pytest.mark.parametrize(
    ("shape", "options", "reason"),
    [
        (CodeShape(13, 3, 4), {"count": 3}, "Johnson bound is 2"),
        (CodeShape(dmin=66), {}, "own rotations"),
        (CodeShape(), {"count": 10**9}, "limit"),
        (CodeShape(), {"family": "bch"}, "odd n"),
        (CodeShape(), {"family": "exact"}, "rotation classes"),
        (CodeShape(100, 50), {"family": "projective"}, "odd prime"),
        (CodeShape(), {"family": "turbo"}, "not a family"),
        (CodeShape(127), {"generator": 0b111}, "divisor"),
        (CodeShape(127, 64, 38), {"generator": 0xAC558CC5BB7E92EBEDBF731}, "only 36 apart"),
        (CodeShape(), {"extend": Codebook([plain.GROUND, plain.GROUND])}, "not valid"),
    ],
)
def test_impossible_requests_are_refused(shape, options, reason):
    with pytest.raises(InputError, match=reason):
        generate(shape, **options)


@pytest.mark.parametrize("shape", [CodeShape(), CodeShape(dmin=44), CodeShape(127, 64, 44)])
def test_an_interrupt_keeps_what_was_found(shape):
    calls = []

    def interrupt_once(done, total):
        calls.append(done)
        if len(calls) == 2:
            raise KeyboardInterrupt

    made = generate(shape, 500_000, seed=1, progress=interrupt_once)
    assert made.interrupted and calls[1] <= len(made.codebook) < 500_000
    assert validate(codebook_of(words_of(made.codebook)[:3000], shape)).valid


def test_the_command(cli):
    first = cli("generate --n 128 --w 64 --dmin 24 --seed 7")
    assert first.code == 0 and first.out == cli("generate --seed 7 --count 1e3").out
    assert first.out.startswith("# n=128 w=64 dmin=24 family=random seed=7\n") and first.out.count("\n") == 1001
    assert "odd dmin 23 means 24" in cli("generate --dmin 23 --count 5 --out a.txt").err
    assert cli("generate --out a.txt").refused("--force")
    assert cli("generate --extend a.txt --count 9 --out b.txt").code == 0
    assert list(read_ids("b.txt"))[:5] == list(read_ids("a.txt"))
    short = cli("generate --n 14 --w 3 --dmin 4 --count 2")
    assert (short.code, short.out.count("\n")) == (1, 2) and "no more are possible" in short.err
    assert cli("generate --dmin 44 --count 1e5 --seconds 0.2").code == 1
    assert cli("generate --dmin 44 --count max --seconds 1").code == 0
    assert cli("generate --count many").refused("not a count")
