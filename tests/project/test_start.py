import os
import subprocess
import sys

from plain import COMMAND


def imported_by(*words):
    log = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], *words], capture_output=True, text=True)
    assert log.returncode == 0
    return {line.rpartition("|")[2].strip() for line in log.stderr.splitlines()}


def test_commands_import_only_what_they_use(cli):
    assert not imported_by("--help") & {"numba", "galois", "numpy", "rich", "sqlite_utils"}
    cli("registry init")
    cli("registry assign A")
    cli("simulate --name A --seconds 60 --seed 1 --out pass.csv")
    assert not imported_by("registry", "show", "A") & {"numba"}
    cli("decode pass.csv")
    assert not imported_by("decode", "pass.csv") & {"galois", "matplotlib", "networkx", "skyfield", "scipy.linalg"}


SEARCH = """
import logging, tempfile, sys
if sys.argv[1:]:
    def refuse(*arguments, **options):
        raise PermissionError
    tempfile.TemporaryFile = refuse  # How numba tests whether it may write to a folder.
logging.basicConfig(level=logging.INFO)
from elroi_codes import BeaconId, Codebook
print(Codebook([BeaconId(1)]).nearest(BeaconId(7))[0].bit_errors)
"""


def test_a_first_compile_says_so_and_is_cached_where_it_can_be(tmp_path):
    def run(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", SEARCH, *words], env=environment, capture_output=True, text=True)
        return done.stdout, done.stderr.count("Compiling")

    assert run("read-only") == ("2\n", 1) and not list(tmp_path.rglob("*.kernel"))
    assert [run(), run()] == [("2\n", 1), ("2\n", 0)]
