"""Whoever can serve a site must not be able to change what an observer's copy says."""

import gzip
import hashlib
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from elroi_codes import InputError
from elroi_registry import Registry

MANIFEST, SIGNATURE = Path("site/manifest.json"), Path("site/manifest.json.sig")
needs_openssh = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="there is no ssh-keygen on PATH")


@pytest.fixture
def run(stocked, keys, cli):
    def call(words):
        return cli(f"registry {words}")

    return call


@pytest.fixture
def refused(run):
    """`copy.db` was pulled from a site that `old` signed. Gives a check that the next pull changes nothing."""
    assert run("publish site --sign old").code == run("pull site --registry copy.db").code == 0
    assert run("update ALPHA --name FORGED").code == 0

    def check(*words):
        before = Path("copy.db").read_bytes()
        assert run("pull site --registry copy.db").refused(*words)
        assert run("pull site --registry fresh.db --trust old.pub").refused(*words)
        assert Path("copy.db").read_bytes() == before and not Path("fresh.db").exists()

    return check


def edit_manifest(**changes):
    MANIFEST.write_text(json.dumps(json.loads(MANIFEST.read_text()) | changes))


def test_a_signed_copy_is_made_kept_and_updated(run, server):
    (key,) = run("publish site --sign old --json").json["keys"]
    pull = f"pull {server.url}/site --registry copy.db --json"
    first = run(f"{pull} --trust old.pub")
    assert (first.json["key"], first.json["warnings"], first.err) == (key, [], "")
    server.asked.clear()
    assert run(pull).json["status"] == "up_to_date" and "/site/registry.sqlite" not in server.asked
    assert run("assign DELTA").code == run("publish site --force --sign old").code == 0
    assert (run(pull).json["new_entries"], run("check --registry copy.db").code) == (1, 0)
    assert run("retire ALPHA --registry copy.db").refused("read-only")


@pytest.mark.parametrize(("flags", "cause"), [("", "has no signature"), ("--sign forger", "must be signed by")])
def test_a_forged_site_is_refused_and_the_true_one_is_still_taken(run, refused, flags, cause):
    assert "refuse" in run(f"publish site --force {flags}").err
    refused(cause)
    assert run("publish site --force --sign old").code == run("pull site --registry copy.db").code == 0


@pytest.mark.parametrize("damage", [lambda text: "", lambda text: text[:200], str.swapcase, lambda text: "\0\xff" * 9])
def test_a_damaged_signature(run, refused, damage):
    run("publish site --force --sign old")
    SIGNATURE.write_text(damage(SIGNATURE.read_text()), encoding="latin-1")
    refused("wrong or damaged")


def test_a_missing_signature(run, refused):
    run("publish site --force --sign old")
    SIGNATURE.unlink()
    refused("signature is missing")


def test_an_earlier_signature_does_not_serve_a_later_manifest(run, refused):
    earlier = SIGNATURE.read_bytes()
    run("publish site --force --sign old")
    SIGNATURE.write_bytes(earlier)
    refused("wrong or damaged")


def test_a_true_manifest_does_not_serve_another_database(run, refused):
    run("publish site --force --sign old")
    database = Path("site/registry.sqlite")
    database.write_bytes(database.read_bytes().replace(b"FORGED", b"FORGER"))
    refused("checksum")


def test_nobody_can_hand_trust_to_themselves(run, refused):
    true_signature, true_keys = SIGNATURE.read_text(), json.loads(MANIFEST.read_text())["keys"]
    run("publish site --force --sign forger")
    edit_manifest(keys=true_keys + json.loads(MANIFEST.read_text())["keys"])
    SIGNATURE.write_text(SIGNATURE.read_text() + true_signature)
    refused("wrong or damaged")


def test_a_site_cannot_plant_a_key_in_a_copy(run):
    run("publish site")
    with closing(sqlite3.connect("site/registry.sqlite")) as db, db:
        db.execute("CREATE TABLE elroi_settings (name TEXT PRIMARY KEY, value)")
        db.execute("INSERT INTO elroi_settings VALUES ('trusted_key', ?)", [Path("forger.pub").read_text()])
    content = Path("site/registry.sqlite").read_bytes()
    edit_manifest(files={"registry.sqlite": {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}})
    assert run("pull site --registry copy.db").refused("not a sound")


@pytest.mark.parametrize("flags", ["--sign old --sign new", "--sign new --sign old"])
def test_two_signatures_hand_trust_over(run, refused, flags):
    shutil.copytree("site", "stale")
    _, new = run(f"publish site --force --json {flags}").json["keys"]
    pulled = run("pull site --registry copy.db --json")
    assert pulled.json["key"] == new and "handed trust" in pulled.err
    assert run("publish site --force --sign new").err.count("Warning") == 0
    assert run("pull site --registry copy.db").err == ""
    assert run("assign DELTA").code == run("publish stale --force --sign old").code == 0
    assert run("pull stale --registry copy.db").refused("must be signed by", new)


def test_a_copy_that_missed_the_handover_takes_the_new_key_when_told(run, refused):
    run("publish site --force --sign new")
    refused("--trust")
    assert run("pull site --registry copy.db --trust new.pub").code == run("pull site --registry copy.db").code == 0


def test_a_copy_of_an_unsigned_site_trusts_the_first_key_that_it_sees(run):
    run("publish site")
    assert "not signed" in run("pull site --registry copy.db").err
    shutil.copytree("site", "unsigned")
    run("publish site --force --sign old")
    assert run("pull site --registry copy.db --json").json["key"]
    assert run("pull unsigned --registry copy.db").refused("has no signature")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("publish site --sign old.pub", "a public key"),
        ("publish site --sign ids.txt", "no OpenSSH private key"),
        ("publish site --sign old --sign new --sign forger", "no more than two"),
        ("pull . --registry copy.db --trust old", "is a private key"),
        ("pull . --registry copy.db --trust ids.txt", "public key"),
    ],
)
def test_the_wrong_file_as_a_key(run, words, cause):
    assert run(words).refused(cause) and not Path("site").exists()


def test_a_private_key_in_the_sites_folder_gets_a_warning(run):
    Path("site").mkdir()
    shutil.copy("old", "site/old")
    assert "private key" in run("publish site --force --sign site/old").err


def test_the_registrar_stays_on_the_page_until_it_is_cleared(stocked, tmp_path):
    for registrar, is_shown in (("Front Desk", True), (None, True), ("", False)):
        stocked.publish(tmp_path / "site", force=True, registrar=registrar)
        assert ("Front Desk" in (tmp_path / "site/index.html").read_text()) == is_shown


def test_keys_that_were_saved_on_windows(run):
    for name, encoding in (("old", "utf-8-sig"), ("old.pub", "utf-16")):
        Path(name).write_text(Path(name).read_text(), encoding=encoding, newline="\r\n")
    assert run("publish site --sign old").code == run("pull site --registry copy.db --trust old.pub").code == 0


@needs_openssh
def test_openssh_agrees_on_the_signature_and_the_fingerprint(stocked, keys):
    def keygen(*words, **options):
        return subprocess.run(["ssh-keygen", *words], check=True, capture_output=True, **options).stdout.decode()

    keygen("-q", "-t", "ed25519", "-a", "2", "-N", "two words", "-f", "guarded")
    for passphrase, cause in ((None, "guarded by a passphrase"), (lambda key: "wrong", "not the passphrase")):
        with pytest.raises(InputError, match=cause):
            stocked.publish("site", sign=["guarded"], passphrase=passphrase)
    published = stocked.publish("site", sign=["old", "guarded"], passphrase=lambda key: "two words")
    assert published.keys[1] == keygen("-l", "-f", "guarded.pub").split()[1]
    Path("signers").write_text(f"registrar {Path('guarded.pub').read_text()}")
    verify = f"-Y verify -f signers -I registrar -n elroi-registry -s {SIGNATURE}".split()
    assert "Good" in keygen(*verify, input=MANIFEST.read_bytes())


def test_a_registrars_own_file_is_never_to_be_moved_away(run):
    run("publish site")
    refusal = run("pull site")
    assert refusal.refused("registrar's own file", "another --registry") and "move" not in refusal.err


def serve_packed(server, name, content):
    def reply(handler):
        assert handler.headers["Accept-Encoding"] == "gzip"
        handler.start(Content_Encoding="gzip", Content_Length=len(content))
        handler.wfile.write(content)

    server.replies[name] = reply


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (gzip.compress, None),
        (lambda content: gzip.compress(content + bytes(30_000_000), 1), "is longer than"),
        (lambda content: gzip.compress(content)[:-100], "cut short"),
        (lambda content: content, "cannot be unpacked"),
    ],
)
def test_a_server_may_pack_the_database(run, server, pack, cause):
    run("publish site --sign old")
    serve_packed(server, "registry.sqlite", pack(Path("site/registry.sqlite").read_bytes()))
    pulled = run(f"pull {server.url}/site --registry copy.db")
    if cause:
        assert pulled.refused(cause) and not Path("copy.db").exists()
    else:
        with Registry("copy.db") as copy:
            assert len(copy.entries()) == 3
