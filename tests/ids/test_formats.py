"""IDs as papers and other programs write them: rows of bits, and sets of positions."""

from pathlib import Path

import pytest

from elroi_codes import CodeShape, InputError, read_ids, write_ids
from elroi_codes.design import generate

THE_CODE = ["1100100000000", "1010000100000"]  # This is {0, 1, 4} and {0, 2, 7} in 13 bits.
SHAPE = "--n 13 --w 3 --dmin 4"


def rows_of(ids):
    return [f"{one.bits:0{one.n}b}" for one in ids]


@pytest.mark.parametrize(
    "text",
    [
        "0 1 4\n0 2 7\n",
        "0,1,4\r\n0,2,7\r\n",
        "0\t1\t4\n0\t2\t7",
        "[0, 1, 4],\n[0, 2, 7],\n",
        "[[0, 1, 4], [0, 2, 7]]",
        "C1 = {0, 1, 4}\nC2 = {0, 2,\n 7}.\n",
        "(4, 1, 0) (7, 0, 2)  # From a table (1990).",
        "1100100000000\n1010000100000\n",
        "1,1,0,0,1,0,0,0,0,0,0,0,0\n1,0,1,0,0,0,0,1,0,0,0,0,0\n",
        "[[1 1 0 0 1 0 0 0 0 0 0 0 0]\n [1 0 1 0 0 0 0 1 0 0 0 0 0]]\n",
        '"0","1","4"\n"0","2","7"\n',
        "0.000e+00 1.000e+00 4.000e+00\n0.000e+00 2.000e+00 7.000e+00\n",
        "[[1. 1. 0. 0. 1. 0. 0. 0. 0. 0. 0. 0. 0.]\n [1. 0. 1. 0. 0. 0. 0. 1. 0. 0. 0. 0. 0.]]\n",
        "0x1900\n0x1420\n",
    ],
)
def test_one_code_in_many_spellings(cli, text):
    Path("code.txt").write_bytes(text.encode())
    assert rows_of(read_ids("code.txt", n=13, w=3, dmin=4)) == THE_CODE
    assert cli(f"validate code.txt {SHAPE}").code == 0


def test_sets_are_never_read_as_hexadecimal(cli):
    Path("code.txt").write_text("0 1 3\n0 2 14\n")  # Both have the difference 2. As 0x013 and 0x0214 they are valid.
    run = cli("validate code.txt --n 31 --w 3 --dmin 4 --json")
    assert run.code == 1 and not run.json["valid"]


def test_a_file_with_two_readings_needs_the_flag(cli):
    Path("code.txt").write_text("10 11\n")
    command = "validate code.txt --n 16 --w 3 --dmin 2"
    assert cli(command).refused("two ways", "--id-format")
    assert rows_of(read_ids("code.txt", n=16, w=2, dmin=2, id_format="sets")) == ["0000000000110000"]
    assert cli(f"{command} --id-format hex").code == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 4\n0 2 13\n", "past 12"),
        ("0 1 4\n0 2 2\n", "stands once"),
        ("1100100000000\n101000010000\n", "has 12 bits"),
        ("[0, 1, 4]\n0 2 7\n", "not an ID in brackets"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, cause):
    (tmp_path / "code.txt").write_text(text)
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        read_ids(tmp_path / "code.txt", n=13, w=3, dmin=4)


@pytest.mark.parametrize("id_format", ["hex", "bits", "sets"])
@pytest.mark.parametrize("shape", [CodeShape(), CodeShape(16, 2, 2), CodeShape(5, 1, 2), CodeShape(506, 22, 30)])
def test_what_is_written_is_read_back(tmp_path, shape, id_format):
    ids = generate(shape, min(shape.w, 4), seed=1).codebook
    write_ids(tmp_path / "code.txt", ids, id_format=id_format)
    assert list(read_ids(tmp_path / "code.txt")) == list(ids)


def test_every_command_that_takes_an_id_file_takes_sets(cli):
    assert cli("generate --count 3 --seed 1 --id-format sets --out sets.txt").code == 0
    ids = list(read_ids("sets.txt"))
    Path("bare.txt").write_text(Path("sets.txt").read_text().partition("\n")[2])
    assert len(Path("bare.txt").read_text().splitlines()[0].split()) == 64
    assert cli("validate bare.txt").refused("length", "--n")
    cli("generate --extend bare.txt --n 128 --count 4 --out more.txt")
    assert list(read_ids("more.txt"))[:3] == ids
    Path("headed.txt").write_text("# n=128\n" + Path("bare.txt").read_text())
    cli(f"simulate --id {ids[1]} --signal 20 --seconds 10 --seed 1 --out look.npy")
    assert cli("decode look.npy --ids headed.txt --json").json["beacons"][0]["id"] == str(ids[1])
    assert [cli(command).code for command in ("registry init", "registry import bare.txt")] == [0, 0]
    assert {entry["id"] for entry in cli("registry list --state stock --json").json["entries"]} == set(map(str, ids))
