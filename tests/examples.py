"""Run the `console` examples of a page, and compare what they print with what the page shows.

The rule for a page's writer: paste the output, and put `...` for whatever is left out or varies from run to run, such
as a time taken, today's date, an unseeded result or the yield of a search with a time limit. All the rest is checked.
Spacing is free, and a number with a decimal point may be out by one in its last digit, since another processor or
another version of a library may round it the other way.
"""

import os
import re
import shlex
from decimal import Decimal

NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")
TOKEN = re.compile(rf"(?<!\w){NUMBER.pattern}|.")  # A whole number or decimal, or else one character.


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def same(shown, printed):
    """Whether two tokens are equal, or are decimals that only rounding parts."""
    if shown == printed:
        return True
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed) and "." in shown + printed):
        return False
    first, second = Decimal(shown), Decimal(printed)
    last_place = min(first.as_tuple().exponent, second.as_tuple().exponent)  # One may have lost its trailing zeros.
    return abs(first - second) <= Decimal(10) ** last_place


def agrees(shown, printed):
    """Whether the output on a page is what a command printed, by the rule above."""
    first, *others = (TOKEN.findall(piece) for piece in " ".join(shown.split()).split("..."))
    tokens = TOKEN.findall(" ".join(printed.split()))

    def is_at(piece, start):
        there = tokens[start : start + len(piece)]
        return len(there) == len(piece) and all(map(same, piece, there))

    if not is_at(first, 0):
        return False
    reached = len(first)
    if not others:
        return reached == len(tokens)
    *middle, last = others
    for piece in middle:
        start = next((start for start in range(reached, len(tokens) + 1) if is_at(piece, start)), None)
        if start is None:
            return False
        reached = start + len(piece)
    last_start = len(tokens) - len(last)
    return last_start >= reached and is_at(last, last_start)


def check_console(text, command, monkeypatch):
    """Run each `$` line of a page in turn, and fail at the first whose exit code or output is not as shown."""
    steps = [step for block in blocks(text, "console") for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]
    for line, _, shown in (step.partition("\n") for step in steps):
        program, *words = shlex.split(line)
        if program == "cd":
            os.chdir(*words)
        elif program == "export":
            monkeypatch.setenv(*words[0].split("="))
        else:
            run = command(words)
            code = 1 if ": unregistered" in shown or " FAILS" in shown else 0
            assert (program, run.code) == ("elroi-codes", code), f"`{line}` exits {run.code}:\n{run.err}"
            assert agrees(shown, run.out), f"`{line}` prints\n{run.out}\nbut the page shows\n{shown}"
