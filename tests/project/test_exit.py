"""Exit code 1 is a true no, and nothing else is."""

import io
import json
import os
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

import pytest
import typer

from elroi_cli._app import run
from elroi_codes import design
from elroi_codes.decode import _batch
from plain import COMMAND, GROUND


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.fixture(autouse=True)
def no_traceback(monkeypatch):
    monkeypatch.delenv("ELROI_TRACEBACK", raising=False)


@pytest.mark.parametrize(
    "error",
    [
        EOFError("Ran out of input"),
        ZeroDivisionError("division by zero"),
        ImportError("DLL load failed"),
        OSError("Could not load shared object file"),
        SystemExit(1),
        SystemExit("a library gave up"),
        SystemExit(0),
        typer.Abort(),
    ],
    ids=repr,
)
def test_what_nobody_foresaw_is_a_fault(cli, monkeypatch, error):
    monkeypatch.setattr(design, "generate", raising(error))
    done = cli("generate --count 2")
    assert (done.code, done.out) == (3, "")
    assert all(words in done.err for words in ("the program's", type(error).__name__, str(error), "ELROI_TRACEBACK"))
    assert "Traceback" not in done.err and "Aborted" not in done.err


def test_the_traceback_is_given_on_request_and_is_harmless(cli, monkeypatch):
    monkeypatch.setattr(design, "generate", raising(ValueError("\x1b[2J")))
    monkeypatch.setenv("ELROI_TRACEBACK", "1")
    done = cli("generate --count 2")
    assert done.code == 3 and "in fail" in done.err and "\x1b" not in done.err


def test_an_interrupt_in_disguise(cli, monkeypatch):
    error = ImportError("initialization failed")
    error.__context__ = KeyboardInterrupt()
    monkeypatch.setattr(design, "generate", raising(error))
    done = cli("generate --count 2")
    assert (done.code, done.err) == (130, "")


@pytest.mark.parametrize("step", ["decoding", "showing"])
def test_a_fault_in_a_batch_spares_the_rest_and_outranks_their_answers(cli, monkeypatch, step):
    Path("ids.txt").write_text(f"{GROUND}\n")
    for name, signal_hz in (("dark", 0), ("odd", 0), ("bright", 50)):
        cli(f"simulate --id {GROUND} --signal {signal_hz} --seconds 5 --seed 1 --out {name}.csv")
    read, report = _batch._read, _batch.FileResult.report
    if step == "decoding":
        monkeypatch.setattr(_batch, "_read", lambda job, paths: 1 / 0 if paths == ["odd.csv"] else read(job, paths))
    else:
        monkeypatch.setattr(
            _batch.FileResult, "report", lambda one, **how: 1 / 0 if "odd" in one.path else report(one, **how)
        )
    done = cli("decode dark.csv odd.csv missing.csv bright.csv --ids ids.txt --period 500us --json")
    statuses = {line["capture"]: line["status"] for line in map(json.loads, done.out.splitlines())}
    assert statuses.pop("odd.csv", None) == ("error" if step == "decoding" else None)
    assert statuses == {"dark.csv": "no_signal", "missing.csv": "error", "bright.csv": "identified"}
    assert (done.code, done.err.count("Fault:")) == (3, 1) and "ZeroDivisionError" in done.err


def test_an_interrupt_in_disguise_ends_a_batch(cli, monkeypatch):
    error = SystemError("a kernel returned with an exception set")
    error.__context__ = KeyboardInterrupt()
    monkeypatch.setattr(_batch, "_read", raising(error))
    Path("ids.txt").write_text(f"{GROUND}\n")
    done = cli("decode a.csv b.csv --ids ids.txt --json")
    assert (done.code, done.out) == (130, "")


def test_a_fault_in_a_step_of_the_demo(cli, monkeypatch):
    monkeypatch.setattr(design, "generate", raising(EOFError()))
    done = cli("demo")
    assert (done.code, done.err.count("Fault:")) == (3, 1)


@pytest.mark.parametrize(
    ("module", "content", "code"),
    [("typer", "import absent", 3), ("lazy_loader", "1 / 0", 3), ("typer", "raise KeyboardInterrupt", 130)],
)
def test_a_failure_at_the_start(tmp_path, module, content, code):
    (tmp_path / f"{module}.py").write_text(content)  # `python -m` looks in the working folder first.
    done = subprocess.run([*COMMAND, "--version"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (code, "") and "Traceback" not in done.stderr
    assert ("install elroi-codes again" in done.stderr) == ("absent" in content)


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["--help", "--version", "registry export"])
def test_a_reader_that_has_gone(cli, command, unbuffered):
    pytest.importorskip("posix", reason="Windows does not tell a broken pipe from other failures to write")
    cli("registry init")
    reading, writing = os.pipe()
    os.close(reading)
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run([*COMMAND, *command.split()], stdout=writing, stderr=subprocess.PIPE, env=environment)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full and sh")
@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("registry export >&-", 0),
        ("validate - <&-", 2),
        ("registry init 2>&-", 2),
        ("registry init 2>/dev/full", 2),
        ("--no-such-flag 2>/dev/full", 2),
        ("--version >/dev/full 2>/dev/full", 2),
    ],
)
def test_streams_that_are_closed_or_full(cli, command, code):
    cli("registry init")
    done = subprocess.run(["sh", "-c", f'"$@" {command}', "sh", *COMMAND], capture_output=True)
    assert (done.returncode, done.stdout) == (code, b"")


def test_output_that_takes_only_text(cli):
    with redirect_stdout(io.StringIO()) as caught:
        assert run(["generate", "--count", "2", "--seed", "1"]) == 0
    assert caught.getvalue() == cli("generate --count 2 --seed 1").out != ""


def test_output_that_takes_a_little_at_a_time(cli):
    class Slow(io.BytesIO):
        def write(self, data):
            return super().write(data[:10])

    whole = cli("generate --count 2 --seed 1").out
    with redirect_stdout(io.TextIOWrapper(Slow())) as caught:
        assert run(["generate", "--count", "2", "--seed", "1"]) == 0
    assert caught.buffer.getvalue().decode() == whole
