"""How often a hostile sky gets a wrong name, against the false-match level that the decoder promises.

Each result is added to FILE as it comes, and a later run goes on from there. A capture depends only on the seed, its
kind and its number, so the counts are the same however the work is split among runs and workers.

It exits with 1 if wrong names are clearly above the level or the decoder crashed, 2 for bad input, and 130 on Ctrl-C.
"""

import argparse
import hashlib
import itertools
import math
import platform
import sys
import time
import zlib
from collections import Counter
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

import elroi_codes
import hostile_log
import hostile_skies
from elroi_codes import InputError, Workers
from elroi_codes.decode import Decoder
from elroi_codes.design import generate
from harness import heading, row

# Each kind's captures in one turn. Strangers get the most, since they come nearest to the bound.
SHARES = {"noise": 1, "glints": 1, "lamps": 1, "lasers": 1, "restarts": 1, "strangers": 5}
SHARES |= {"gates": 2, "crowds": 1, "bunched": 1}
# One clock leaves the least slack in the bound, and the search never sees the IDs, so it is mostly quick. A few
# captures get the decoder's defaults, and fewer a search for any period, which costs ten times as much.
OPTIONS = ({"clocks": [hostile_skies.CLOCK], "effort": "quick"}, {}, {"periods_s": "auto", "effort": "quick"})
OPTION_CHANCES = (0.92, 0.06, 0.02)
CAPTURES_AT_ONCE = 10_000  # Workers idle only at the end of so many.
PROGRESS_S = 60
MOST_LISTED = 5


def draw(seed, ids, kind, number):
    """The sky of one capture, and the options that it is decoded with."""
    rng = np.random.default_rng([seed, zlib.crc32(kind.encode()), number])
    options = OPTIONS[rng.choice(len(OPTIONS), p=OPTION_CHANCES)]
    if kind == "gates" and "clocks" in options:  # Its beacons have either of the paper's periods.
        options = {"effort": "quick"}
    return hostile_skies.KINDS[kind](rng, ids), options


def decode(trial, ids, level, options):
    """The verdict on every beacon, so that a right name does not end the search before a wrong one."""
    ids = hostile_skies.family_ids(trial.family) if trial.family else ids
    decoder = Decoder(ids, false_match=level, all_beacons=True, **options)
    return decoder.combine(trial.looks) if len(trial.looks) > 1 else decoder.decode(trial.looks[0])


def score(verdict, sent):
    """What is counted of a verdict. `wrong` is the least false-match probability that a wrong name claims, if any."""
    beacons = verdict.beacons
    claims = [beacon.false_match_probability for beacon in beacons if beacon.id not in (None, *sent)]
    return {
        "clock": bool(beacons or verdict.pulse_trains),
        "wrong": min(claims, default=None),
        "resembles": any(beacon.resembles and beacon.resembles.id not in sent for beacon in beacons),
    }


def run_one(shared, capture):
    """The result for one capture, as it goes into the file."""
    (seed, level, ids), (kind, number), start = shared, capture, time.process_time()
    trial, options = draw(seed, ids, kind, number)
    try:
        outcome = score(decode(trial, ids, level, options), trial.sent)
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # numba wraps a Ctrl-C that comes as a kernel returns.
            raise KeyboardInterrupt from None
        outcome = {"crash": repr(error)}
    seconds = round(time.process_time() - start, 4)
    return {"kind": kind, "number": number, **outcome, "seconds": seconds, "processor": processor()}


def processor():
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def code_digest():
    """A digest of the toolkit and the skies, so that results from before a change are not added to those after it."""
    paths = [*sorted(Path(elroi_codes.__file__).parent.rglob("*.py")), Path(hostile_skies.__file__), Path(__file__)]
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()[:12]


def schedule(kinds):
    """The kind and number of every capture, in a fixed order and without end."""
    for turn in itertools.count():
        for kind in kinds:
            for place in range(SHARES[kind]):
                yield kind, turn * SHARES[kind] + place


def send_skies(scheduler):
    """A cluster has the toolkit, but not this folder. Dask sends the functions of this script by itself."""
    from distributed import Client

    with Client(scheduler, set_as_default=False) as client:
        client.upload_file(hostile_skies.__file__)


def run(arguments, ids, results):
    """Add to `results` and to the file, until either limit is reached."""
    stop_s, next_report_s = time.monotonic() + 60 * arguments.minutes, time.monotonic() + PROGRESS_S
    wanted = itertools.islice(schedule([kind for kind in SHARES if kind in arguments.kinds]), arguments.captures)
    missing = (capture for capture in wanted if capture not in results)
    shared = arguments.seed, arguments.level, ids
    with Workers(jobs=arguments.jobs, scheduler=arguments.scheduler) as workers:
        if arguments.scheduler:
            send_skies(arguments.scheduler)
        while time.monotonic() < stop_s and (batch := list(itertools.islice(missing, CAPTURES_AT_ONCE))):
            with closing(workers._map(run_one, shared, batch)) as arriving:
                for result in arriving:
                    hostile_log.append(arguments.file, result)
                    results[result["kind"], result["number"]] = result
                    if time.monotonic() > stop_s:
                        break
                    if time.monotonic() > next_report_s:
                        print(f"{len(results):,} captures", file=sys.stderr)
                        next_report_s = time.monotonic() + PROGRESS_S


def against(level, wrong, captures):
    """The 95% interval (Clopper-Pearson) of the share that is wrong, and where it lies beside the level."""
    low, high = binomtest(wrong, captures).proportion_ci(0.95, method="exact")
    interval = f"{100 * low:.3g}% to {100 * high:.3g}%"
    if low > level:
        return interval, "ABOVE"
    return interval, "below" if high <= level else "too few to tell"


def report(results, level):
    """Print the tables, and return whether they show no fault."""
    decoded = [result for result in results if "crash" not in result]
    groups = {kind: [result for result in decoded if result["kind"] == kind] for kind in SHARES} | {"all": decoded}
    groups = {kind: group for kind, group in groups.items() if group}
    sides = []

    columns = "captures", "found a clock", "wrong names", "95% interval", "against the level", "wrong resemblances"
    heading(f"At `--false-match {level:g}`", *columns)
    for kind, group in groups.items():
        clocks, resemblances = (sum(result[key] for result in group) for key in ("clock", "resembles"))
        wrong = sum(result["wrong"] is not None for result in group)
        interval, side = against(level, wrong, len(group))
        _, resemblances_side = against(level, resemblances, len(group))
        warning = ", ABOVE the level" if resemblances_side == "ABOVE" else ""
        row(kind, f"{len(group):,}", f"{clocks:,}", f"{wrong:,}", interval, side, f"{resemblances:,}{warning}")
        sides += [side, resemblances_side]

    # A name's own probability is a bound too: it is p or less in at most a share p of captures. These are not quite
    # the counts of a run at the level p, which would search on past a weaker name, and pay for fewer tries.
    heading("Wrong names that claim at most", "kind", "captures", "wrong names", "95% interval", "against the claim")
    for claim, kind in itertools.product((level / 10, level / 100), groups):
        group = groups[kind]
        wrong = sum(result["wrong"] is not None and result["wrong"] <= claim for result in group)
        if wrong or kind == "all":
            interval, side = against(claim, wrong, len(group))
            row(f"{claim:g}", kind, f"{len(group):,}", f"{wrong:,}", interval, side)
            sides.append(side)

    print()
    named = sorted((result for result in decoded if result["wrong"] is not None), key=lambda result: result["wrong"])
    for result in named[:MOST_LISTED]:
        print(f"A wrong name claims {result['wrong']:.2g}: --replay {result['kind']} {result['number']}")
    crashes = [result for result in results if "crash" in result]
    for result in crashes[:MOST_LISTED]:
        print(f"The decoder crashed with {result['crash']}: --replay {result['kind']} {result['number']}")
    print(f"Crashes: {len(crashes):,}")
    return not crashes and "ABOVE" not in sides


def print_hardware(results):
    seconds = Counter()
    for result in results:
        seconds[result["processor"]] += result["seconds"]
    for name, total_s in seconds.items():
        print(f"{total_s / 60:.1f} core-minutes on {name}")
    print(f"Python {platform.python_version()}, NumPy {version('numpy')}, numba {version('numba')}")


def replay(arguments, ids):
    """Print one capture's sky and its verdict. A crash gives its traceback."""
    kind, number = arguments.replay
    trial, options = draw(arguments.seed, ids, kind, int(number))
    print(trial.recipe, f"Registered: {list(map(str, trial.sent))}. Options: {options}", sep="\n")
    verdict = decode(trial, ids, arguments.level, options)
    print(f"{verdict.status}: {verdict.message}", *verdict.beacons, score(verdict, trial.sent), sep="\n")


def parse(words):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, nargs="?", help="the results, as lines of JSON")
    add("--minutes", type=float, help="stop after so long; 30 unless --captures is given, and 0 only prints the tables")
    add("--captures", type=int, help="stop at so many, with those that FILE has")
    add("--kinds", nargs="+", choices=SHARES, default=SHARES, help="decode only these")
    add("--level", type=float, default=0.1, help="the false-match level (default: %(default)s)")
    add("--ids", type=int, default=10_000, help="the number of registered IDs (default: %(default)s)")
    add("--seed", type=int, default=1, help="of the IDs and the skies (default: %(default)s)")
    add("--jobs", type=int, default=1, help="the number of local workers")
    add("--scheduler", help="in place of --jobs, the address of a Dask scheduler")
    add("--replay", nargs=2, metavar=("KIND", "NUMBER"), help="in place of FILE, show one capture's sky and verdict")
    arguments = parser.parse_args(words)
    if (arguments.file is None) == (arguments.replay is None):
        parser.error("give either FILE or --replay")
    if arguments.replay and not (arguments.replay[0] in SHARES and arguments.replay[1].isdecimal()):
        parser.error(f"--replay takes one of {', '.join(SHARES)}, and a whole number")
    if arguments.minutes is None:
        arguments.minutes = 30 if arguments.captures is None else math.inf
    if not (arguments.minutes >= 0 and (arguments.captures or 0) >= 0):
        parser.error("--minutes and --captures must be 0 or more")
    return arguments


def main(words=None):
    arguments, is_interrupted = parse(words), False
    try:
        ids = generate(count=arguments.ids, seed=arguments.seed).codebook
        Decoder(ids, false_match=arguments.level)  # It refuses a bad level before that gets into the file.
        if arguments.replay:
            replay(arguments, ids)
            return 0
        settings = {"seed": arguments.seed, "level": arguments.level, "ids": len(ids), "code": code_digest()}
        results = hostile_log.resume(arguments.file, settings)
        try:
            run(arguments, ids, results)
        except KeyboardInterrupt:
            print(f"Interrupted; the same command goes on from the results in {arguments.file}.", file=sys.stderr)
            is_interrupted = True
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    print(f"{len(results):,} captures among {len(ids):,} IDs, with seed {arguments.seed}")
    print_hardware(results.values())
    is_sound = report(results.values(), arguments.level)
    if is_interrupted:
        return 130
    return 0 if is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
