"""Sequences of commands, as a program that was written against a release would run them.

Run with a release's Python, as `replay.py 0.2.0`, it prints what `tests/project/released/0.2.0-replay.jsonl` holds: the
exit code and the standard output of each command. `differences` says where the present program departs from that.
"""

import contextlib
import csv
import io
import json
import math
import random
import re
import shlex
import sys
import tempfile
from pathlib import Path

from elroi_cli._app import run

GROUND, SIMULATED = "0x65b0278a7cad7b5c766f056a470f01cc", "0x8345f3ca6ca6f0e338f5d598e525a912"
NEAR_GROUND = "0x65b0278a7cad7b5c766f056a470f01ca"
PASS = "--orbit iss.tle --site 35.88,-106.3,2200 --start 2008-09-21T01:56:37Z"
FILES = {
    "iss.tle": "ISS (ZARYA)\n"
    "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927\n"
    "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n",
    "both.txt": f"{GROUND}\n{SIMULATED}\n",
    "one.txt": f"{SIMULATED}\n",
    "near.txt": f"{GROUND}\n{NEAR_GROUND}\n0xff\n",
    "worded.txt": "# n=15 w=3 dmin=4 for the spring launch\n0x0013\n0x0085\n",
    "batches.csv": f"id,batch\n{GROUND},spring\n{SIMULATED},spring\n",
    "flying.csv": f"id,name,norad\n{GROUND},VETERAN,43017\n",
    "manifest.csv": "name,norad,cospar,operator,period\nPETREL,47452,2021-006AR,Northwind,1ms\nHERON,,,Tidewater,\n",
    "dated.csv": "Satellite,Operator,Launch date,Notes\nEGRET,Co,07/2027,CW beacon at 800 Hz\nIBIS,Co,11/2027,\n",
    "aliases.csv": "name,norad\nTERN,43018\nPO-91,43018\nTernSat,43018\nKITE,43019\n",
    "fleet.json": '[{"name": "STORK", "norad": 47460}, {"name": "CRANE"}]',
    "birds.csv": "Bird,Mass\nRAIL,4\nCOOT,4\n",
    "numbers.csv": "name,norad,cospar\nHERON,100124,2026-170C\nNOBODY,100125,\n",
}

# A line that starts with `~` draws random photons or races the clock, so its numbers may be any.
SINCE_0_1 = {
    "design": """
        generate --count 3 --seed 1
        generate --n 31 --w 15 --dmin 10 --count 4 --seed 2 --out short.txt
        generate --count 1 --out short.txt
        validate short.txt --json
        validate both.txt --json
        validate both.txt --dmin 60 --json
        validate near.txt --json
        validate near.txt --repair mended.txt
        validate mended.txt --json
        validate absent.txt --json
        generate --extend both.txt --count 3 --seed 1 --out more.txt
        ~validate more.txt --json
        generate --family projective --dmin 52 --count 2 --seed 1
        generate --family bch --n 127 --w 64 --count 2 --seed 1
        generate --n 8 --w 4 --dmin 8 --count 5
        ~compare --count 100 --seconds 0.1 --json
        ~error-rate --signal 3.3 --background-after-cut 0.36 --seconds 60 --trials 2000 --seed 1 --json
        error-rate --signal -1 --background-after-cut 0.36 --seconds 60""",
    "captures": f"""
        inspect beacon.csv --json
        inspect beacon.csv --time-column time_s --time-unit ms --json
        inspect beacon.csv --window 10,20 --json
        inspect iss.tle --json
        decode beacon.csv --ids both.txt --json
        decode beacon.csv --ids both.txt --method paper --json
        decode beacon.csv --ids one.txt --json
        decode noise.csv --ids both.txt --json
        decode absent.csv beacon.csv --ids both.txt --json
        decode beacon.csv --ids both.txt --period 1ms --period 500us --all-beacons --json
        ~watch beacon.csv --ids both.txt --idle 0 --json
        registry init
        registry assign ISS --norad 25544 --id {GROUND}
        simulate --name ISS --signal 20 --seconds 60 --seed 1 --out pass.npy {PASS}
        ~decode pass.npy {PASS} --plot pass.png --json
        simulate --name NOBODY --out other.npy
        simulate --id {SIMULATED} --signal 20 --seconds 60 --seed 1 --out other.csv
        ~decode other.csv --json""",
    "demo": f"""
        demo here
        demo here
        registry list --state assigned --registry here/demo.db --json
        ~decode here/pass.csv {PASS} --registry here/demo.db --json""",
    "entries": f"""
        registry list --json
        registry init --json
        registry init --json
        registry assign ALPHA --norad 100123 --cospar 2026-001A --operator Example --json
        ~registry assign BETA GAMMA --launch L1 --json
        registry assign VETERAN --id {GROUND} --period 1ms --pulse 1us --json
        registry assign SLIP --id {NEAR_GROUND} --json
        registry assign TWIN --norad 100123 --json
        registry assign TRIAL --dry-run --json
        registry show alpha --json
        registry show 2026-001A --json
        registry show NOBODY --json
        registry lookup {NEAR_GROUND} --json
        registry lookup {SIMULATED} --json
        registry update BETA --name DELTA --norad 47452 --json
        registry update NOBODY --norad 5 --json
        registry retire VETERAN --json
        registry list --json
        registry list --state retired --json
        registry list --launch L1 --json
        registry history 47452 --json
        registry history --json
        registry check --json
        registry export --format csv
        registry export --format json
        registry export VETERAN --format c
        registry export --out all.csv
        registry backup saved.db --json
        registry backup saved.db --json
        registry list --registry saved.db --json
        registry init --registry new.db
        registry import all.csv --registry new.db --json
        registry list --registry new.db --json""",
    "stock": """
        registry init
        registry import one.txt --dry-run --json
        registry import one.txt --json
        registry import one.txt --json
        registry import near.txt --json
        registry list --state stock --json
        registry assign FIRST SECOND --json
        registry import flying.csv --json
        registry history --json""",
    "lists": """
        registry init
        registry assign --from manifest.csv --dry-run --json
        registry assign --from manifest.csv --json
        registry assign --from manifest.csv --json
        registry assign --from iss.tle --operator NASA --json
        registry assign --from fleet.json --json
        registry assign --from both.txt --json
        registry list --json""",
}
# Release 0.2.0 broke these, so there is no record of it to keep to.
ONLY_0_1 = {
    "former name": """
        registry init
        registry assign FM-1 --json
        registry update FM-1 --name HERON --norad 100123 --json
        registry show FM-1 --json
        registry export FM-1 --format c
        registry assign FM-1 --json
        registry export FM-1 --format c""",
    "ordinary files": """
        validate worded.txt --json
        registry init
        registry import batches.csv --json
        registry list --json
        registry init --registry other.db
        registry assign TUG --cospar 2026-001A --registry other.db --json
        registry assign HOSTED --cospar 2026-001A --registry other.db --json
        registry assign --from dated.csv --registry other.db --json
        registry assign --from aliases.csv --registry other.db --json""",
    "whole stock": f"""
        generate --family projective --dmin 52 --count 252 --seed 1 --out stock.txt
        registry init --dmin 52
        registry import stock.txt --json
        registry assign {" ".join(f"S{number}" for number in range(252))}
        registry list --state stock --json
        registry check --json""",
}
SINCE_0_2 = {
    "planning": """
        link --peak-power-w 1 --solid-angle-sr 6.28 --range-km 1000 --telescope-m 0.36 --json
        link --range-km 600 --elevation-deg 40 --host-magnitude 10 --sky 19 --json
        link --range-km -1
        plan --orbit iss.tle --object 25544 --site 35.88,-106.3,2200 --from 2008-09-21T00:00Z --ics a.ics --json
        ~tradeoff --signal 3.3 --background 90 --count 1000 --json
        generate --count 3 --seed 1 --distinct-images
        validate both.txt --all-images --json
        ~compare --n 63 --w 3 --count 9 --seconds 0.1 --json""",
    "faults": f"""
        simulate --id {GROUND} --signal 20 --seconds 60 --seed 1 --wiring reversed --out reversed.npy
        ~decode reversed.npy --ids both.txt --json
        decode noise.csv --ids both.txt --effort quick --json
        ~decode beacon.csv --ids both.txt --period auto --json""",
    "mending": f"""
        registry init
        registry assign SLIP --id {NEAR_GROUND} --reason typed --by desk --json
        registry void SLIP --reason mistyped --json
        registry assign KESTREL --id {GROUND} --norad 100123 --json
        registry reinstate SLIP --json
        registry assign AFT --norad 100123 --another --json
        registry retire AFT --json
        registry reinstate AFT --another --json
        registry assign --from manifest.csv --json
        registry assign --from birds.csv --json
        registry assign --from birds.csv --column name=Bird --json
        registry update --from numbers.csv --dry-run --json
        registry update --from numbers.csv --json
        registry update HERON --name EGRET --json
        registry history HERON --json
        registry export --format ids
        registry history --json""",
    "site": """
        registry init
        registry assign ALPHA BETA --json
        registry publish site --json
        registry publish site --json
        registry pull site --registry copy.db --json
        registry pull site --registry copy.db --json
        registry retire ALPHA --registry copy.db --json
        registry retire ALPHA --json
        registry publish site --force --json
        registry pull site --registry copy.db --json
        registry pull site --json
        registry list --registry copy.db --json""",
}
SEQUENCES = {"0.1.0": SINCE_0_1 | ONLY_0_1, "0.2.0": SINCE_0_1 | SINCE_0_2}


def write_inputs():
    """The files above, a capture with 20 photons/s of `GROUND` among 90 of sunlight, and the sunlight alone."""
    for name, content in FILES.items():
        Path(name).write_text(content)
    draw, bits, period_s, seconds = random.Random(1).random, f"{int(GROUND, 16):0128b}", 500e-6, 60
    noise = [draw() * seconds for _ in range(90 * seconds)]
    slots = [int(draw() * seconds / period_s) for _ in range(2 * 20 * seconds)]
    signal = [(slot + 0.25) * period_s + draw() * 2e-6 for slot in slots if bits[slot % 128] == "1"]
    for name, times in (("beacon.csv", noise + signal), ("noise.csv", noise)):
        Path(name).write_text("time_s\n" + "".join(f"{time:.9f}\n" for time in sorted(times)))


def printed(line):
    """A command's exit code, and its standard output."""
    out = io.TextIOWrapper(io.BytesIO(), write_through=True)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        code = run(shlex.split(line))
    return code, out.buffer.getvalue().decode()


def play(lines):
    """For each command, its exit code and whatever it printed for programs. The current folder must be empty."""
    write_inputs()
    for line in lines:
        code, out = printed(line.lstrip("~"))
        if line.endswith("json"):
            output = [json.loads(one) for one in (out.splitlines() if "--json" in line else [out])]
        else:
            output = _words(out) if line.startswith(("generate", "registry export")) else None
        yield {"command": line, "code": code, "output": output}


def _words(text):
    """The lines of a table or an ID file. Of a C header only the entries count, each with its bytes as one ID."""
    if text.startswith("id,"):
        return list(csv.DictReader(io.StringIO(text)))
    if "#ifndef" not in text:
        return [line.split() for line in text.splitlines()]
    rows = re.findall(r"\{\{(.*?)\},\s*(.*?)\}", text)
    return [["0x" + re.sub("0x|, ", "", sent), *rest.split(", ")] for sent, rest in rows]


# Sentences for people, and the time of day, which a program can only expect to be there.
_FREE_TEXT = {"message", "orbit_message", "error", "read_as", "recommendation", "source", "at", "published_at"}
_FREE_LISTS = {"warnings", "problems", "commands"}
_NEGLIGIBLE = {"clock_ppm": 0.01, "false_match_probability": 1e-12}


class Comparison:
    """Compares one sequence's outputs with their record. New keys may appear; nothing that was there may change.

    A registry issues random IDs, so each recorded ID stands for the first that takes its place, to the end.
    """

    def __init__(self):
        self._ids = {one: one for one in (GROUND, SIMULATED, NEAR_GROUND)}
        self._canonical_forms = {}

    def differences(self, old, new):
        self._command = old["command"]
        return [f"{self._command[:100]}: {difference}" for difference in self._compare(old, new, "")]

    def _compare(self, old, new, path):
        key = path.rpartition(".")[2]
        is_number = [type(one) in (int, float) for one in (old, new)]
        if all(is_number):
            if not (self._command.startswith("~") and key != "code") and not self._is_close(old, new, key):
                yield f"{path} was {old}, and is {new}"
        elif type(old) is not type(new):
            yield f"{path} was {old!r}, and is {new!r}"
        elif key == "limited_by":  # It is a prediction of the decoder, as are the times beside it.
            if new not in ("clock", "id"):
                yield f"{path} was {old!r}, and is {new!r}"
        elif isinstance(old, dict):
            for name, value in old.items():
                yield from self._compare(value, new.get(name, ...), f"{path}.{name}")
        elif isinstance(old, list) and key not in _FREE_LISTS:
            if key == "rows" and "n" in old[0]:  # A table of designs may gain families of codes, and lengths.
                kinds = {(row.get("family"), row["n"]) for row in old}
                new = [row for row in new if (row.get("family"), row["n"]) in kinds]
            if len(old) != len(new):
                yield f"{path} had {len(old)} items, and has {len(new)}"
            for pair in zip(old, new, strict=False):
                yield from self._compare(*pair, path)
        elif not (key in _FREE_TEXT | _FREE_LISTS or path.endswith("skipped.reason") or self._agree(old, new, key)):
            yield f"{path} was {old!r}, and is {new!r}"

    def _is_close(self, old, new, key):
        """A decoder's measurements may move a little as it is improved. Other numbers may not."""
        if self._command.startswith("decode") and (isinstance(old, float) or key == "photons_kept"):
            return math.isclose(old, new, rel_tol=0.05, abs_tol=_NEGLIGIBLE.get(key, 0))
        return math.isclose(old, new, rel_tol=1e-6)

    def _agree(self, old, new, key):
        if not (self._command.lstrip("~").startswith("registry") and str(old).startswith("0x")):
            return old == new
        stands_for = self._canonical_forms if key == "canonical" else self._ids
        if old not in stands_for and new not in stands_for.values():
            stands_for[old] = new
        return stands_for.get(old) == new


if __name__ == "__main__":
    for name, sequence in SEQUENCES[sys.argv[1]].items():
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for step in play(map(str.strip, sequence.strip().splitlines())):
                print(json.dumps({"sequence": name, **step}))
