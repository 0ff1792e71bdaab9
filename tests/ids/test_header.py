"""Which comments of an ID file set its shape."""

from pathlib import Path

import numpy as np
import pytest

import plain
from elroi_codes import Codebook, CodeShape, InputError, format_ids, read_ids
from plain import GROUND, SIMULATED

HEADER = "# n=128 w=64 dmin=30 family=random seed=1"
SHORT = plain.random_id(np.random.default_rng(0), 63)
REMARKS = [
    "# dmin=4 was too weak",
    "#DMIN = 4, which was too weak",
    "# dmin=4 (too weak)",
    "# dmin=4?",
    "# dmin=60 would be better",
    "# dmin=4 seed=3 was too weak",
    "# n=128 w=64 dmin=4 was too weak",
    "# n=128 w=64 dmin=4 (the old header)",
    "# n=3 of these are flying",
    "# n=127 was tried first",
    "# w=32 needs a faster laser",
    "# n=length, w=weight, dmin=distance",
    '"# dmin=4 was too weak",,',
]


def saved(folder, *lines):
    (folder / "ids.txt").write_text("\n".join(map(str, lines)))
    return folder / "ids.txt"


@pytest.mark.parametrize("remark", REMARKS)
def test_a_remark_never_overrides_the_header(tmp_path, caplog, remark):
    for place in range(4):
        lines = [HEADER, GROUND, SIMULATED]
        lines.insert(place, remark)
        codebook = read_ids(saved(tmp_path, *lines))
        assert (list(codebook), codebook.shape) == ([GROUND, SIMULATED], CodeShape(dmin=30))
    assert caplog.text == ""


@pytest.mark.parametrize(
    "header",
    [
        "# n=63 w=32 dmin=20",
        "#N = 63, W = 32; DMIN = 20",
        "# dmin=20 n=63",
        "# Our code\n# n=63\n# w=32\n# dmin=20",
        "# n=63 w=32 dmin=20 family=projective+random seed=7 generator=0x1d",
        "# n=63 w=32 dmin=20 (test flight)",
        "# n=63 w=32 dmin=20  # dmin=4 was too weak",
        "# n=63 w=32 dmin=20 - made in March",
    ],
)
def test_headers_as_people_write_them(tmp_path, header):
    assert read_ids(saved(tmp_path, header, SHORT)).shape == CodeShape(63, 32, 20)


@pytest.mark.parametrize("remark", ["# dmin=4 was too weak", "# n=3 of these are flying", "# w=32 was tried"])
def test_with_no_header_a_remark_leaves_the_defaults_and_is_pointed_out(tmp_path, caplog, remark):
    assert read_ids(saved(tmp_path, GROUND, remark)).shape == CodeShape()
    assert "line 2" in caplog.text and "remark" in caplog.text


def test_a_header_with_all_three_values_may_end_in_words(tmp_path):
    assert read_ids(saved(tmp_path, "# n=63 w=32 dmin=20 for a test", SHORT)).shape == CodeShape(63, 32, 20)


@pytest.mark.parametrize(
    ("lines", "message", "settled_by"),
    [
        (["# dmin=40 for this launch", GROUND], "line 1: dmin=40 may be the header", {"dmin": 40}),
        (["# n=127 for the BCH code", GROUND], "line 1: n=127 may be the header", {"n": 127}),
        ([HEADER, "# dmin=4", GROUND], "4 on line 2 and 30 on line 1", {"dmin": 30}),
        ([HEADER, GROUND, "# dmin=26", SIMULATED], "differ in dmin", {"dmin": 30}),
        (["# n=128 w=64 dmin=26", HEADER, GROUND], "differ in dmin", {"dmin": 30}),
        ([HEADER, GROUND, "# n=128 w=64 dmin=4", SIMULATED], "differ in dmin", {"dmin": 30}),
        ([HEADER + " dmin=26", GROUND], "differ in dmin", {"dmin": 30}),
    ],
)
def test_what_is_ambiguous_is_refused_until_the_caller_settles_it(tmp_path, lines, message, settled_by):
    with pytest.raises(InputError, match=message):
        read_ids(saved(tmp_path, *lines))
    assert read_ids(saved(tmp_path, *lines), **settled_by).shape == CodeShape.with_defaults(**settled_by)


def test_joined_files_keep_their_least_distance_and_say_so(tmp_path, caplog):
    codebook = read_ids(saved(tmp_path, HEADER, GROUND, "# n=128 w=64 dmin=26", SIMULATED))
    assert (len(codebook), codebook.shape.dmin) == (2, 26)
    assert "26 on line 3 and 30 on line 1" in caplog.text


def test_a_header_that_is_written_is_read_back(tmp_path):
    text = format_ids(Codebook([SHORT], CodeShape(63, 32, 20)), {"note": "dmin=4 was\ntoo weak, we found"})
    assert read_ids(saved(tmp_path, text)).shape == CodeShape(63, 32, 20)


def test_commands_pass_over_a_remark(cli):
    near = plain.moved(GROUND, 4, np.random.default_rng(0))
    saved(Path(), HEADER, "# dmin=4 was too weak", GROUND, near)
    run = cli("validate ids.txt")
    assert run.code == 1 and "dmin=30" in run.out
    assert cli("generate --extend ids.txt").refused("not valid for n=128 w=64 dmin=30")

    cli("registry init")
    saved(Path(), "# n=127 for the BCH code", GROUND)
    assert cli("registry import ids.txt").refused("may be the header")
    saved(Path(), HEADER, "# n=2 are spares", "# w=32 was tried", "# dmin=4", GROUND, SIMULATED)
    assert cli("registry import ids.txt --json").json["imported"] == 2
