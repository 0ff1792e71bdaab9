"""`released/0.2.0.zip` holds a registry, its exports, its site and an observer's copy, as release 0.2.0 wrote them."""

import json
import zipfile
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from elroi_codes import Clock, read_ids
from elroi_registry import Registry


@pytest.fixture(autouse=True)
def files(cli):
    with zipfile.ZipFile(Path(__file__).with_name("released") / "0.2.0.zip") as archive:
        archive.extractall()


def test_the_registry_opens_whole_and_unchanged(cli):
    before = Path("elroi.db").read_bytes()
    assert cli("registry export --format json").json == json.loads(Path("all.json").read_text())
    with Registry("elroi.db") as book:
        assert [change.reason for change in book.history("OBJECT B")] == [None, None, "named"]
        assert book.check().valid and book.clock == Clock() and Path("elroi.db").read_bytes() == before
        (stock,) = book.entries(state="stock")
        assert book.assign(["NEW"]).entries[0].id == stock.id and book.check().valid


@pytest.mark.parametrize("export", ["all.csv", "all.json"])
def test_its_exports_restore_it(export):
    with Registry("elroi.db") as book, Registry.create("new.db") as restored:
        restored.import_file(export)
        assert restored.entries() == book.entries()
        assert set(read_ids("all.txt")) == {entry.id for entry in book.entries() if entry.state != "void"}


def test_its_site_is_pulled(cli):
    assert cli("registry pull site --registry fresh.db --json").json["count"] == 3
    assert cli("registry pull site --registry observer.db --json").json["status"] == "up_to_date"


@pytest.mark.parametrize("flags", ["", "--sign key --registrar Desk"])
def test_its_copy_goes_on_updating(cli, flags):
    key = Ed25519PrivateKey.generate()
    Path("key").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    for name in ("NEW", "NEWER"):
        assert cli(f"registry assign {name}").code == cli(f"registry publish site --force {flags}").code == 0
        pulled = cli("registry pull site --registry observer.db --json").json
        assert (pulled["status"], pulled["new_entries"], bool(pulled["key"])) == ("updated", 1, bool(flags))
