import hashlib
import json
import os
import re
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.request import Request as HttpRequest

import pytest

from elroi_codes import CodeShape, InputError
from elroi_registry import Registry
from elroi_registry.site import _fetch, _pull
from plain import flipped

DATABASE, MANIFEST = "registry.sqlite", "manifest.json"


@pytest.fixture
def behind(stocked, cli):
    """`mine/copy.db` was pulled from `old`, and `site` has one more entry. Gives a check that a pull is refused."""
    stocked.publish("old")
    Path("mine").mkdir()
    Registry.pull("old", "mine/copy.db")
    stocked.assign(["DELTA"])
    stocked.publish("site")

    def refuses(source, *words, flags=""):
        before = Path("mine/copy.db").read_bytes()
        run = cli(f"registry pull --registry mine/copy.db {flags}", source)
        assert run.refused(*words), run.err
        assert os.listdir("mine") == ["copy.db"] and Path("mine/copy.db").read_bytes() == before

    return refuses


def reseal(folder):
    """Make the manifest fit the database, so that only a look inside can find fault."""
    content = Path(folder, DATABASE).read_bytes()
    manifest = json.loads(Path(folder, MANIFEST).read_text())
    manifest["files"][DATABASE] = {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
    Path(folder, MANIFEST).write_text(json.dumps(manifest))


def tamper(folder, script):
    """Run SQL on a site's database behind the back of its triggers."""
    with closing(sqlite3.connect(Path(folder, DATABASE))) as db:
        triggers = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        drops, creates = (f"DROP TRIGGER {name};" for name, _ in triggers), (f"{sql};" for _, sql in triggers)
        db.executescript(f"BEGIN; {''.join(drops)} COMMIT; {script}; BEGIN; {''.join(creates)} COMMIT")
    reseal(folder)


def test_a_copy_is_made_kept_and_updated(stocked, cli, server):
    pull = f"registry pull {server.url}/site --registry copy.db"
    first = stocked.publish("site")
    created = f"Created copy.db, a read-only copy: 3 entries, published {first.published_at}"
    assert re.fullmatch(rf"{created} \(\d+ seconds? ago\)\.\n", cli(pull).out)
    assert Path("copy.db").read_bytes() == Path("site", DATABASE).read_bytes()
    assert not Path("copy.db").stat().st_mode & 0o222
    assert cli("registry retire ALPHA --registry copy.db").refused("read-only")

    server.asked.clear()
    Path("copy.db").chmod(0o644)
    assert "copy.db is up to date" in cli(pull).out and server.asked == ["/site/manifest.json"]
    assert not Path("copy.db").stat().st_mode & 0o222

    stocked.assign(["DELTA"], reason="new", by="desk")  # From stock that is older than any published entry.
    stocked.reinstate("GAMMA")
    second = stocked.publish("site", force=True)
    pulled = cli(f"{pull} --json").json
    assert 0 <= pulled.pop("age_s") < 600 and "not signed" in pulled.pop("warnings")[0]
    assert pulled == {
        "key": None,
        "registry": "copy.db",
        "status": "updated",
        "published_at": second.published_at,
        "count": 4,
        "new_entries": 1,
        "changes": cli("registry history --json").json["history"][-2:],
    }
    assert not Path("copy.db").stat().st_mode & 0o222

    stocked.assign([f"S{number}\x1b" for number in range(21)])
    stocked.publish("site", force=True)
    run = cli(pull)
    assert "21 changes and 21 new entries: 25 entries" in run.out and "last 20" in run.err
    assert "S20\\x1b" in run.out and "S0\\x1b" not in run.out
    assert sorted(os.listdir()) == ["copy.db", "elroi.db", "ids.txt", "site"]


def test_an_empty_registry_can_be_followed_from_its_start(book, cli):
    book.publish("site")
    assert Registry.pull("site", "copy.db").count == 0
    book.assign(["A"])
    book.publish("site", force=True)
    assert Registry.pull(Path("site"), Path("copy.db")).new_entries == 1


def test_every_spelling_of_a_source(stocked, cli, server):
    stocked.publish("ré gistre")
    endings = ("", "/", "/index.html", "/manifest.json", "/registry.sqlite")
    urls = [f"{server.url}/ré gistre{ending}" for ending in (*endings, "/#q=ALPHA", "/index.html?from=mail")]
    folders = [f"ré gistre{ending}" for ending in endings]
    for number, source in enumerate([*urls, *folders, f" {server.url.upper()}/r%C3%A9%20gistre"]):
        assert Registry.pull(source, f"{number}.db").count == 3, source


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("ftp://127.0.0.1/site", "not an http or https"),
        ("file:///site", "not an http or https"),
        ("http:///site", "not an http or https"),
        ("http://127.0.0.1:port/", "not a web address"),
        ("http://[::1/", "not a web address"),
        ("http://me:secret@127.0.0.1/", "user name"),
        ("nowhere/site", "not a folder"),
        ("", "not a folder"),
        (".", "There is no file ./manifest.json"),
    ],
)
def test_what_is_no_source(cli, source, words):
    assert cli("registry pull", source).refused(words) and os.listdir() == []


def test_redirects_are_followed_on_the_web_only(behind, server):
    def endless_redirect(reply):
        reply.start(302, Location="/site/renamed")
        endless(reply, has_started=True)

    shutil.copy(Path("site", DATABASE), "site/renamed")
    for target in (f"ftp://127.0.0.1:{server.server_port}/site/renamed", Path("site/renamed").absolute().as_uri()):
        server.replies[DATABASE] = lambda reply, target=target: reply.start(302, Location=target)
        behind(f"{server.url}/site", "redirects to", "not http or https")
    server.replies[DATABASE] = lambda reply: reply.start(302, Location=reply.path)
    server.asked.clear()
    behind(f"{server.url}/site", "circle")
    assert len(server.asked) < 20
    server.replies[DATABASE] = endless_redirect
    assert Registry.pull(f"{server.url}/site", "mine/copy.db", timeout_s=20).status == "updated"


def test_https_is_never_left_for_http(tmp_path):
    with open(tmp_path / "body", "wb") as body, pytest.raises(InputError, match="not https"):
        _fetch._WebRedirects().redirect_request(
            HttpRequest("https://a.example/"), body, 302, "", {}, "http://a.example/"
        )


def true_content(reply):
    return Path(reply.directory, reply.path[1:]).read_bytes()


def sends(change):
    def send(reply):
        reply.start()
        reply.wfile.write(change(true_content(reply)))

    return send


def cut_short(reply):
    content = true_content(reply)
    reply.start(Content_Length=len(content))
    reply.wfile.write(content[: len(content) // 2])


def cut_in_a_chunk(reply):
    reply.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nff\r\nhalf")


def stale(reply):
    reply.start()
    reply.wfile.write(Path(reply.directory, "old", reply.path.rpartition("/")[2]).read_bytes())


def endless(reply, has_started=False):
    if not has_started:
        reply.start()
    while not reply.server.closing.is_set():
        reply.wfile.write(b"x" * 4096)


def drips(start):
    def drip(reply):
        reply.wfile.write(start)
        while not reply.server.closing.wait(0.01):
            reply.wfile.write(b" ")

    return drip


def silent(reply):
    reply.server.closing.wait()


REPLIES = {
    "cut short": (cut_short, "cut short", "cut short"),
    "cut in a chunk": (cut_in_a_chunk, "cut short", "cut short"),
    "cut with no length": (sends(lambda content: content[:100]), "is damaged", "ends after 100 of"),
    "no reply": (lambda reply: None, "cut short", "cut short"),
    "stale": (stale, "damaged or stale", "damaged or stale"),
    "damaged": (sends(lambda content: content[:-1] + b"\xff"), "is damaged", "checksum"),
    "endless": (endless, "is damaged", "is longer than"),
    "404": (lambda reply: reply.send_error(404), "404", "404"),
    "503": (lambda reply: reply.send_error(503), "503", "503"),
    "a web page": (sends(lambda content: b"\n<!DOCTYPE html><p>Log in"), "is a web page", "damaged or stale"),
    "not HTTP": (lambda reply: reply.wfile.write(b"\x1b[2J hello\r\n"), "cannot be fetched", "cannot be fetched"),
}


@pytest.mark.parametrize("kind", REPLIES)
def test_a_bad_reply_changes_nothing(behind, server, kind):
    reply, of_manifest, of_database = REPLIES[kind]
    for name, words in ((MANIFEST, of_manifest), (DATABASE, of_database)):
        if (kind, name) == ("stale", MANIFEST):  # It describes the copy, so nothing shows that there is a newer one.
            continue
        server.replies = {name: reply}
        behind(f"{server.url}/site", name, words)
    if kind == "endless":
        assert server.hung_up.wait(30)


@pytest.mark.parametrize(
    "reply",
    [drips(b"HTTP/1.0 200 OK\r\n\r\n"), drips(b"HTTP/1.0 200 OK\r\nServer:"), silent],
    ids=["body", "header", "none"],
)
def test_a_slow_reply_runs_out_of_time(behind, server, reply):
    for name in (MANIFEST, DATABASE):
        server.replies = {name: reply}
        behind(f"{server.url}/site", "did not arrive within 200 ms", flags="--timeout 200ms")


def test_a_silent_server_is_given_up_before_the_time_limit(behind, server, monkeypatch):
    monkeypatch.setattr(_fetch, "_SILENCE_S", 0.1)
    server.replies[MANIFEST] = silent
    behind(f"{server.url}/site", "sent nothing for 100 ms")


def test_a_file_past_the_size_limit_is_not_even_asked_for(behind, server):
    size = Path("site", DATABASE).stat().st_size
    behind(f"{server.url}/site", f"{size:,} bytes, past the limit", flags=f"--max-bytes {size - 1}")
    assert server.asked == ["/site/manifest.json"]
    assert Registry.pull(f"{server.url}/site", "mine/copy.db", max_bytes=size).status == "updated"


def test_manifests_that_are_none(behind):
    good = json.loads(Path("site", MANIFEST).read_text())
    sizes = [{"bytes": size, "sha256": "0" * 64} for size in (-1, "1", 1.5, None)]
    wrong = [[], None, {}, good | {"kind": "app"}, good | {"files": []}, good | {"version": "1"}]
    wrong += [good | {"files": {DATABASE: one}} for one in (*sizes, {"bytes": 1, "sha256": "../x"}, None)]
    for text in (*map(json.dumps, wrong), "", "[" * 50_000, "1" * 50_000):
        Path("site", MANIFEST).write_text(text)
        behind("site", "not the manifest")
    Path("site", MANIFEST).write_text(json.dumps(good | {"version": 2, "files": None}))
    behind("site", "upgrade")


FOREVER = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) SELECT max(n) AS at FROM up"


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("DELETE FROM published", "not marked as published"),
        ("PRAGMA user_version = 3", "upgrade"),
        ("PRAGMA application_id = 1", "not an ELROI registry"),
        ("PRAGMA journal_mode = WAL", "not written by"),
        (f"CREATE VIEW more AS {FOREVER}", "schema was altered"),
        ("DROP INDEX entries_norad", "schema was altered"),
        ("UPDATE entries SET state = 'stock', name = NULL WHERE serial = 4", "holds stock"),
        ("UPDATE entries SET name = 'IMPOSTOR' WHERE serial = 1", "differs from its history"),
        ("DELETE FROM entries WHERE serial = 1", "was deleted"),
        ("UPDATE history SET reason = x'00' WHERE number = 7", "malformed"),
        ("UPDATE history SET period_s = 'soon' WHERE number = 2", "malformed"),
        ("UPDATE history SET id = '0x1' WHERE number = 2", "changes an ID"),
    ],
)
def test_a_file_with_the_right_checksum_must_still_be_sound(behind, script, words):
    tamper("site", script)
    behind("site", "not a sound published registry", words)


def test_ids_that_are_too_near_are_refused(stocked, behind):
    near = flipped(stocked.find("ALPHA")[0].id, [0, 1])
    tamper(
        "site",
        f"""UPDATE entries SET id = '{near}', canonical = '{near.canonical()}' WHERE serial = 4;
        UPDATE history SET id = '{near}' WHERE serial = 4; DELETE FROM packed""",
    )
    behind("site", "not a sound published registry", str(near))


def test_other_files_with_the_right_checksum(behind):
    sound = Path("site", DATABASE).read_bytes()
    for content, words in (
        (Path("elroi.db").read_bytes(), "not marked as published"),
        (b"text", "not an ELROI registry"),
        (sound[: len(sound) // 2], "damaged"),
        (sound[:8192] + b"\xff" * 4096 + sound[12288:], "damaged"),
    ):
        Path("site", DATABASE).write_bytes(content)
        reseal("site")
        behind("site", "not a sound published registry", words)


def test_a_history_must_extend_all_of_the_copys(behind):
    shutil.copytree("site", "rewritten")
    tamper("rewritten", "UPDATE history SET author = 'someone else' WHERE number = 1")
    behind("rewritten", "does not extend", "differs at change 1")
    assert Registry.pull("rewritten", "fresh.db").status == "created"
    Registry.pull("site", "mine/copy.db")
    behind("old", "does not extend", "is older", "6 of 7")


def test_another_registry_is_refused(behind):
    for name, shape, words in (("same", CodeShape(), "differs at change 1"), ("other", CodeShape(dmin=26), "dmin=26")):
        with Registry.create(f"{name}.db", shape) as other:
            other.assign([f"S{number}" for number in range(8)])
            other.publish(name)
        behind(name, "another registry", words)


def test_no_file_but_a_copy_is_replaced(stocked, cli, server):
    pytest.importorskip("posix", reason="needs symbolic links")
    stocked.publish("site")
    stocked.backup("backup.db")
    Registry.create("empty.db").close()
    Path("nothing.db").touch()
    Path("link.db").symlink_to("elroi.db")
    for name in ("elroi.db", "backup.db", "empty.db", "nothing.db", "link.db", "ids.txt"):
        before = Path(name).read_bytes()
        assert cli(f"registry pull {server.url}/site --registry {name}").refused("never replaced", "--registry")
        assert Path(name).read_bytes() == before
    assert cli("registry pull site --registry site").refused("is a folder")
    assert cli("registry pull site --registry no/copy.db").refused("no folder")
    Path("gone.db-journal").write_text("of an earlier file")
    assert cli("registry pull site --registry gone.db").refused("unfinished change")
    assert server.asked == []


def test_a_registry_that_appears_during_the_transfer_is_not_replaced(stocked, cli, server):
    def after_a_registry_appears(reply):
        Registry.create(Path(reply.directory, "new.db")).close()
        sends(bytes)(reply)

    stocked.publish("site")
    server.replies[DATABASE] = after_a_registry_appears
    assert cli(f"registry pull {server.url}/site --registry new.db").refused("never replaced")
    assert cli("registry assign MINE --registry new.db").code == 0


def test_of_two_pulls_at_once_the_older_never_wins(stocked, behind, monkeypatch):
    stocked.assign(["EPSILON"])
    stocked.publish("newest")
    has_compared, describe = threading.Event(), _pull._describe

    def slow_to_install(*arguments):
        """The first pull has found that it may replace the copy. Give the second every chance to get in first."""
        if not has_compared.is_set():
            has_compared.set()
            second_is_done.wait(0.5)
        return describe(*arguments)

    def second():
        has_compared.wait(30)
        pulled = Registry.pull("newest", "mine/copy.db")
        second_is_done.set()
        return pulled

    second_is_done = threading.Event()
    monkeypatch.setattr(_pull, "_describe", slow_to_install)
    with ThreadPoolExecutor() as pool:
        later = pool.submit(second)
        assert Registry.pull("site", "mine/copy.db").count == 4
        assert (later.result().count, later.result().new_entries) == (5, 1)
    assert Path("mine/copy.db").read_bytes() == Path("newest", DATABASE).read_bytes()


def test_first_pulls_at_once_make_one_copy(stocked, cli, server):
    stocked.publish("site")
    with ThreadPoolExecutor() as pool:
        pulls = [pool.submit(Registry.pull, f"{server.url}/site", "copy.db") for _ in range(4)]
    assert sorted(pull.result().status for pull in pulls) == ["created", "up_to_date", "up_to_date", "up_to_date"]


def test_a_program_that_has_the_copy_open_goes_on_reading_it(behind):
    with Registry("mine/copy.db") as earlier:
        assert Registry.pull("site", "mine/copy.db").count == 4
        assert len(earlier.entries()) == 3
