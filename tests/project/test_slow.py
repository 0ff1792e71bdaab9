"""The slow tests are left out only where nobody asked for them, and never in silence."""

from pathlib import Path

import pytest

TESTS = """
import pytest

def test_quick(): pass

@pytest.mark.slow
def test_long(): pass
"""


@pytest.mark.parametrize(
    ("words", "passed", "is_told"),
    [
        ("", 1, True),
        (".", 1, True),
        ("--slow", 2, False),
        ("-m slow", 1, False),
        ("test_both.py", 2, False),
        ("test_both.py::test_long", 1, False),
    ],
)
def test_which_tests_run(pytester, words, passed, is_told):
    pytester.makeconftest((Path(__file__).parents[1] / "conftest.py").read_text())
    pytester.makeini("[pytest]\nmarkers = slow")
    pytester.makepyfile(test_both=TESTS)
    run = pytester.runpytest(*words.split())
    run.assert_outcomes(passed=passed)
    assert ("Slow tests left out: 1." in run.stdout.str()) == is_told
