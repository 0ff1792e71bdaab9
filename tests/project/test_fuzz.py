"""Whatever is done to a file, each reader reads it or raises `InputError`. `$ELROI_FUZZ` scales the rounds."""

import contextlib
import io
import json
import os
import random

import numpy as np
import pytest

import plain
from elroi_codes import Clock, InputError, read_ids
from elroi_codes._support.text import read_text
from elroi_codes.capture import read_capture, summarise
from elroi_codes.orbit import read_elements
from elroi_registry import Request
from elroi_registry.lists._id_table import read_id_table
from elroi_registry.lists._read import read_changes, read_manifest
from plain import GROUND, OMM, TLE

ROUNDS = 400 * int(os.environ.get("ELROI_FUZZ", "1"))
LISTS = [
    f"0 ISS\n{TLE}",
    json.dumps({"data": [OMM, OMM]}, indent=1),
    f"Title\n{','.join(OMM)}\n{','.join(OMM.values())}\n",
    f"<omm><segment>{''.join(f'<{k}>{v}</{k}>' for k, v in OMM.items())}</segment></omm>",
    "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in OMM.items()),
    f'id;name;norad;period_s;pulse;state\n{GROUND};"A;\n1";965.0;0,001;1us;retired\n',
    f"# n=128 w=64 dmin=24\n{GROUND}\n",
]


def numpy_file(save, array):
    save(out := io.BytesIO(), array)
    return out.getvalue()


MANIFESTS = [
    "Title\nSat #,Satellite,Period (us),Name,Email\nPort A,,,,\n1,A,1000,B,b@example.org\n\nName,Role\nC,D\n",
    "Fleet:\n- A\n- B  # spare\n",
]
ARRAYS = [
    numpy_file(np.save, np.arange(30) / 7),
    numpy_file(np.save, np.rec.fromarrays([np.arange(9), np.arange(9) % 2], names="time_ns,channel")),
    numpy_file(np.savez, np.arange(30) / 7),
]
READERS = {
    "ID file": (read_ids, LISTS[-1:]),
    "elements": (read_elements, LISTS),
    "manifest": (lambda path: read_manifest(read_text(path), 128, Clock(), Request(None), None), LISTS + MANIFESTS),
    "changes": (lambda path: read_changes(read_text(path), 128, {"name": 2}), LISTS + MANIFESTS),
    "ID table": (lambda path: read_id_table(read_text(path), 128), LISTS[-2:]),
    "NumPy": (lambda path: summarise(read_capture(path)), ARRAYS),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", READERS)
def test_mutated_files_are_read_or_refused(kind, tmp_path):
    (read, samples), rng, accepted = READERS[kind], random.Random(1), 0
    for _ in range(ROUNDS):
        sample = rng.choice(samples)
        (tmp_path / "file").write_bytes(plain.mutated(sample.encode() if isinstance(sample, str) else sample, rng))
        with contextlib.suppress(InputError):
            read(tmp_path / "file")
            accepted += 1
    assert 0 < accepted < ROUNDS
