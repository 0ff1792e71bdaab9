import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat

from elroi_codes import write_ids
from elroi_codes.design import generate
from elroi_registry import Request


@pytest.fixture
def stocked(book, tmp_path):
    """A registry with stock, a void ID that was stock, and three objects: one renamed, one retired and one void."""
    write_ids(tmp_path / "ids.txt", generate(count=40, seed=5).codebook)
    book.import_file(tmp_path / "ids.txt", reason="a private note on stock")
    stock = [entry.id for entry in book.entries()]
    book.void(str(stock[7]))
    book.assign([Request("ALPHA", norad=25544, cospar="1998-067A", operator="Agence", id=stock[30])], by="front desk")
    book.assign([Request("OBJECT B", period_s=1e-3, pulse_s=1e-6, id=stock[20]), Request("GAMMA", id=stock[10])])
    book.update("OBJECT B", name="BETA", norad=270288, reason="named by its operator", by="night shift")
    book.retire("BETA")
    book.void("GAMMA", reason="never flew")
    return book


@pytest.fixture
def keys(tmp_path, monkeypatch):
    """The OpenSSH keys `old`, `new` and `forger` in the current folder, each with its `.pub` file."""
    monkeypatch.chdir(tmp_path)
    for name in ("old", "new", "forger"):
        key = Ed25519PrivateKey.generate()
        public = key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH)
        (tmp_path / name).write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
        (tmp_path / f"{name}.pub").write_bytes(public + b" desk@example.org\n")


class Handler(SimpleHTTPRequestHandler):
    """Serves a folder as any web host would, except for the files that have a reply of their own in `replies`."""

    def do_GET(self):
        self.server.asked.append(self.path)
        reply = self.server.replies.get(self.path.rpartition("/")[2], SimpleHTTPRequestHandler.do_GET)
        try:
            reply(self)
        except ConnectionError:
            self.server.hung_up.set()

    def start(self, status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A web server on loopback for the test's folder."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as running:
        running.url = f"http://127.0.0.1:{running.server_port}"
        running.asked, running.replies = [], {}
        running.closing, running.hung_up = threading.Event(), threading.Event()
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.closing.set()
        running.shutdown()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as driver:
        running = driver.chromium.launch(executable_path=chromium, args=[*quiet, "--disable-sync", "--no-first-run"])
        yield running
        running.close()
