"""The NumPy reader of plain numbers against Python's own, and against the compiled parser."""

from decimal import Decimal

import numpy as np
import pytest

from elroi_codes.capture import read_capture
from elroi_codes.capture.formats.text import _rows
from elroi_codes.capture.formats.text._plain_rows import plain_numbers


def parsed(text, width):
    return plain_numbers(np.frombuffer(text.encode(), np.uint8), ord(","), width)


@pytest.mark.parametrize("width", [1, 3])
def test_every_digit_is_kept(width):
    rng = np.random.default_rng(width)

    def digits(least, most):
        return "".join(rng.choice(list("0123456789"), rng.integers(least, most + 1)))

    cells = [[digits(1, 18) + rng.choice(["", "." + digits(0, 12)]) for _ in range(width)] for _ in range(300)]
    wholes, trillionths = parsed("".join(",".join(row) + "\n" for row in cells), width)
    assert wholes.tolist() == [[int(Decimal(cell)) for cell in row] for row in cells]
    assert trillionths.tolist() == [[int(Decimal(cell) % 1 * 10**12) for cell in row] for row in cells]


@pytest.mark.parametrize(
    "line", ["-1,2", "1e3,2", "1,2,3", "1", "1,", "1.2.3,4", "1;2", " 1,2", "", "1" * 19 + ",2", "0." + "1" * 13 + ",2"]
)
def test_anything_else_is_left_to_the_parser(line):
    assert parsed(f"1,2\n{line}\n3,4\n", 2) is None


def test_both_readers_give_one_capture(tmp_path, monkeypatch):
    times = 1.7e9 + np.sort(np.random.default_rng(1).uniform(0, 50, 2000))
    path, used = tmp_path / "a.csv", []
    path.write_text("channel,time_s\n" + "".join(f"{row % 2},{time:.9f}\n" for row, time in enumerate(times)))
    monkeypatch.setattr(_rows, "is_worthwhile", lambda size: True)
    monkeypatch.setattr(_rows, "plain_numbers", lambda *given: used.append(plain_numbers(*given)) or used[-1])
    captures = []
    for is_loaded in (True, False):
        monkeypatch.setattr(_rows, "is_loaded", lambda kernel, answer=is_loaded: answer)
        captures.append(read_capture(path))
        assert any(used) != is_loaded
    assert captures[0].times_ps.tolist() == captures[1].times_ps.tolist()
