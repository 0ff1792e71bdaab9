"""Files in the layouts that instruments and people use, each with its right answer in `cases.csv`."""

import csv
import os
import shlex
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("ELROI_TEST_DATA", ""), "cases/captures").resolve()
LISTED = (FOLDER / "cases.csv").exists()
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text().splitlines())) if LISTED else []
pytestmark = pytest.mark.skipif(not LISTED, reason="ELROI_TEST_DATA is not set")

# What the warning or the refusal must name, for the files that cannot simply be read.
CAUSES = {
    "th260n_t2_detector_on_sync.ptu": "754 event(s) on the sync input",
    "th260_t3_typed_t2_mode2.ptu": "--record t3",
    "joined_two.ptu": "two PTU files",
    "binned_counts.csv": "counts in bins",
    "sec_and_ps.csv": "--time-column pps_count+time_ps --time-unit s+ps",
    "idq_refindex_pps.txt": "--time-column 2+1 --time-unit s+ps",
    "sec_nsec_noheader.txt": "--time-column 1+2 --time-unit s+ns",
    "deltas_named.csv": "--intervals",
    "wrap_decimal_ticc.txt": "--wrap 100",
    "wrap_16bit_us.txt": "wraps too often",
    "split_joined_restart.csv": "at a repeated header",
    "twelve_hour.csv": "--date-order",
}
PASS = "--site 35.88,-106.3,2200 --orbit iss.tle --registry demo.db --json"


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}".strip())
def test_each_case_has_its_outcome(case, cli):
    run = cli("inspect --json", FOLDER / case["file"], *shlex.split(case["flags"]))
    if case["outcome"] == "warn":
        assert CAUSES[case["file"]] in run.err
    elif case["outcome"] == "refuse" or (case["outcome"] == "either" and run.code):
        assert run.refused(CAUSES[case["file"]]), run.err
    else:
        assert run.code == 0, run.err
        assert run.json["photons"] == int(case["photons"])
        assert not case["span_s"] or run.json["duration_s"] == pytest.approx(float(case["span_s"]), abs=2e-6)


def test_the_files_of_data_tools(cli):
    folder, causes = FOLDER.with_name("tables"), {".h5": "to_parquet", ".frd": "range gate"}
    for case in csv.DictReader((folder / "cases.csv").read_text().splitlines()):
        run = cli("inspect --json", path := folder / case["file"], *shlex.split(case["flags"]))
        if case["outcome"] != "read" and run.code:
            assert run.refused(causes[path.suffix]) and "damaged" not in run.err
        else:
            assert run.json["photons"] == int(case["photons"]), path
            assert not case["span_s"] or run.json["duration_s"] == pytest.approx(float(case["span_s"]), abs=2e-6)


@pytest.mark.parametrize(
    "files",
    [
        ["multiharp_t2_paper_rates.ptu"],
        ["hydraharp_t2_paper_rates.ptu"],
        [f"split_{i}.npy" for i in (0, 1, 2, 3, 4, 5)],
    ],
    ids=lambda files: files[0],
)
def test_the_recordings_decode_to_the_first_id(files, cli):
    run = cli("decode --json --join --ids", FOLDER / "ids.txt", *(FOLDER / file for file in files))
    assert run.json["beacons"][0]["id"] == (FOLDER / "ids.txt").read_text().split()[0]


def test_the_dated_fits_files_place_the_pass_on_its_orbit(cli, demo):
    for name in ("tctyp_tt", "dateref", "dateref_1970_tai", "realization", "astropy_time"):
        (orbit,) = cli(f"decode {PASS}", FOLDER / f"{name}.fits").json["beacons"][0]["orbits"]
        assert orbit["along_track_s"] == pytest.approx(1.48, abs=0.02), name
    assert cli("inspect --json", FOLDER / "gti_days.fits").json["exposure_s"] == pytest.approx(180)
