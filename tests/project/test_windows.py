"""Windows' rules, played on any system: its quoting, its limit on workers, and its hold on open files."""

import concurrent.futures
import os
import shlex
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import psutil
import pytest

from elroi_cli import _shell
from elroi_cli._spelling import as_flags
from elroi_codes import InputError, Workers, _workers
from elroi_codes._support import files

WINDOWS = SimpleNamespace(platform="win32")


@pytest.fixture
def powershell(monkeypatch):
    monkeypatch.setattr(_shell, "sys", WINDOWS)
    for name in ("PROMPT", "MSYSTEM"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\data\elroi.db", r"C:\data\elroi.db"),
        (r"C:\My data\elroi.db", r'"C:\My data\elroi.db"'),
        ("name=Sat's name", '"name=Sat\'s name"'),
        ("2^30", '"2^30"'),
        ("a&b", '"a&b"'),
        ("x,y", '"x,y"'),
        ("", '""'),
        ('6" mirror', '"6"" mirror"'),
        ("My data\\", '"My data\\\\"'),
    ],
)
def test_quoting_suits_cmd_and_powershell(powershell, monkeypatch, word, typed):
    assert _shell.quote(word) == typed
    monkeypatch.setenv("PROMPT", "$P$G")
    assert _shell.quote(word) == typed
    monkeypatch.setenv("MSYSTEM", "MINGW64")
    assert shlex.split(_shell.quote(word)) == [word]


def test_a_dollar_is_kept_from_powershell(powershell, monkeypatch):
    assert _shell.quote("it's $5") == "'it''s $5'"
    monkeypatch.setenv("PROMPT", "$P$G")
    assert _shell.quote("it's $5") == '"it\'s $5"'


def test_messages_are_quoted_for_the_shell(powershell):
    message = "pass `wrap='2^30'` or `columns={'name': 'Sat name'}`"
    assert as_flags(message) == 'pass --wrap "2^30" or --column "name=Sat name"'


def test_no_command_quotes_for_posix_by_itself():
    sources = Path(_shell.__file__).parent.rglob("*.py")
    quoting = [
        path.name for path in sources if any(f"shlex.{way}" in path.read_text("utf-8") for way in ("quote", "join"))
    ]
    assert quoting == ["_shell.py"]


def test_no_more_workers_start_than_windows_allows(monkeypatch):
    monkeypatch.setattr(_workers, "sys", WINDOWS)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "128")
    with mock.patch.object(concurrent.futures, "ProcessPoolExecutor") as pool, Workers(jobs=128):
        processes, _, _, (threads, _) = pool.call_args.args
    assert (processes, threads) == (61, 2)


@pytest.fixture
def open_files_stay(monkeypatch):
    """As on Windows, a file that is open can be neither moved, replaced nor deleted."""

    def strict(call):
        def checked(*paths, **options):
            for held in psutil.Process().open_files():
                if not options and any(Path(held.path).is_relative_to(Path(path).resolve()) for path in paths):
                    raise PermissionError(13, "Access is denied")
            return call(*paths, **options)

        return checked

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, strict(getattr(os, name)))
    monkeypatch.setattr(files, "sys", WINDOWS)


def test_no_command_moves_a_file_that_it_has_open(cli, open_files_stay):
    for command in (
        "generate --count 5 --seed 1 --out ids.txt",
        "generate --count 8 --seed 1 --extend ids.txt --out ids.txt --force",
        "registry init",
        "registry assign A",
        "registry export --out all.csv",
        "registry backup spare.db",
        "registry backup spare.db --force",
        "registry publish site",
        "registry pull site --registry copy.db",
        "registry assign B",
        "registry publish site --force",
        "registry pull site --registry copy.db",
        "simulate --name A --seconds 1 --out pass.csv.gz",
        "simulate --name A --seconds 1 --out pass.npy",
    ):
        done = cli(command)
        assert done.code == 0, (command, done.err)


def test_a_file_that_another_program_holds(tmp_path, open_files_stay):
    (path := tmp_path / "ids.txt").write_text("old")
    with open(path), pytest.raises(InputError, match="open in another program"):
        files.write_text(path, "new", force=True)
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("ids.txt", "old")]


def test_a_folder_is_called_one(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "open", mock.Mock(side_effect=PermissionError(13, "Permission denied")), raising=False)
    with pytest.raises(InputError, match="is a folder"):
        files.read_bytes(tmp_path, 100)
