"""Read the files of a site, from a folder or over HTTP, within a limit of time for all of them together."""

import gzip
import http.client
import os
import queue
import re
import threading
import time
import urllib.error
import urllib.parse
import urllib.request
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from email.message import Message
from pathlib import Path
from typing import IO

from elroi_codes import InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.files import PathLike
from elroi_codes._support.units import format_duration

from ._manifest import FILES

_SCHEMES = ("http", "https")
_PIECE_BYTES = 1 << 18  # Large enough that handing a piece from one thread to another costs nothing.
_SILENCE_S = 30  # A server that sends nothing for this long is taken for dead, however much time is left.
_URL_PUNCTUATION = "/%:@!$&'()*+,;="  # What RFC 3986 lets stand in a path, and the mark of what is already escaped.
# A cache on the way must ask the server, or it may pair a new manifest with an old database.
_HEADERS = {"Cache-Control": "no-cache", "Accept-Encoding": "gzip", "User-Agent": "elroi-codes"}


class SiteReader:
    """Where a site is. The clock of `timeout_s` starts when this is made."""

    def __init__(self, source: PathLike, timeout_s: float) -> None:
        text = os.fspath(source)
        self._is_remote = re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]+://", text) is not None
        self._base = _base_url(text.strip()) if self._is_remote else _base_folder(text)
        self._timeout_s = timeout_s
        self._deadline = time.monotonic() + timeout_s

    def address(self, name: str) -> str:
        """The URL or path of one of the site's files."""
        return self._base + name

    def read(self, name: str, max_bytes: int) -> Iterator[bytes]:
        """A file's content in pieces. If it has more than `max_bytes`, they end one byte past that."""
        address = self.address(name)
        pieces = _download(address) if self._is_remote else _read_file(address)
        room = max_bytes + 1
        try:
            with closing(_until(self._deadline, pieces)) as timely:
                for piece in timely:
                    yield piece[:room]
                    room -= len(piece)
                    if room <= 0:
                        return
        except _OutOfTime:
            raise InputError(
                f"{address} did not arrive within {format_duration(self._timeout_s)}; try again, or raise `timeout_s`."
            ) from None


def _base_url(text: str) -> str:
    """The URL of the site's folder, with a closing slash, given that of the folder or of a file in it."""
    try:
        parts = urllib.parse.urlsplit(text)
        path = urllib.parse.quote(parts.path, safe=_URL_PUNCTUATION)
        has_host = bool(parts.hostname) and parts.port != 0  # Reading the port refuses one that is no number.
    except ValueError:
        raise InputError(f"{quoted(text)} is not a web address; check it.") from None
    if parts.scheme not in _SCHEMES or not has_host:
        raise InputError(f"{quoted(text)} is not an http or https address; give one, or the path of a folder.")
    if parts.username is not None:
        raise InputError("The address holds a user name, but a published registry is fetched without logging in.")
    folder, _, last = path.rpartition("/")
    if last in FILES:
        path = folder
    return f"{parts.scheme}://{parts.netloc}{path.rstrip('/')}/"


def _base_folder(text: str) -> str:
    """The path of the site's folder, with a closing separator, given that of the folder or of a file in it."""
    path = Path(text)
    if path.name in FILES and path.is_file():
        path = path.parent
    if not text or not path.is_dir():
        raise InputError(
            f"{quoted(text)} is not a folder; give a published site's folder, or its address from http:// or https://."
        )
    return os.path.join(path, "")


def _read_file(path: str) -> Generator[bytes, None, None]:
    if not os.path.isfile(path):
        raise InputError(f"There is no file {path}, so that folder is not a whole published registry; check the path.")
    try:
        with open(path, "rb") as stream:
            while piece := stream.read(_PIECE_BYTES):
                yield piece
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


class _WebRedirects(urllib.request.HTTPRedirectHandler):
    """Follows a redirect only to the web, and never from https down to http."""

    def redirect_request(
        self, req: urllib.request.Request, fp: IO[bytes], code: int, msg: str, headers: Message, newurl: str
    ) -> urllib.request.Request:
        fp.close()  # Else urllib reads the redirect's own body into memory, however long it is.
        allowed = ("https",) if req.type == "https" else _SCHEMES
        if urllib.parse.urlsplit(newurl).scheme not in allowed:
            raise InputError(f"{req.full_url} redirects to {quoted(newurl)}, which is not {' or '.join(allowed)}.")
        return urllib.request.Request(newurl, headers=_HEADERS)


def _download(url: str) -> Generator[bytes, None, None]:
    try:
        request = urllib.request.Request(url, headers=_HEADERS)
        with urllib.request.build_opener(_WebRedirects).open(request, timeout=_SILENCE_S) as reply:
            # Each piece is unpacked only when it is asked for, so the caller's limit holds for the unpacked size too.
            is_packed = reply.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip")
            stream = gzip.GzipFile(fileobj=reply) if is_packed else reply
            while piece := stream.read1(_PIECE_BYTES):
                yield piece
            if reply.length:  # What is still missing of the length that the server announced.
                raise http.client.IncompleteRead(b"")
    except InputError:
        raise
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(f"{url} {_refusal(error)}.") from None
    except (gzip.BadGzipFile, zlib.error):
        raise InputError(f"{url} arrived damaged, and cannot be unpacked; try again.") from None
    except (http.client.IncompleteRead, ConnectionResetError, EOFError):
        raise InputError(f"{url} was cut short; try again.") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise InputError(f"{url} sent nothing for {format_duration(_SILENCE_S)}; try again later.") from None
        words = getattr(cause, "strerror", None) or str(cause)
        raise InputError(f"{url} cannot be fetched: {quoted(words, limit=200)}; check the address.") from None


def _refusal(error: urllib.error.HTTPError) -> str:
    """What to say of a reply that is not the file."""
    if error.code == http.HTTPStatus.NOT_FOUND:
        return "was not found (HTTP 404); check that the address is that of a published registry"
    if target := error.headers.get("Location"):
        return f"redirects to {quoted(target)}, which is not http or https, or leads round in a circle"
    return f"was refused with HTTP {error.code}; check the address, or try again later"


class _OutOfTime(Exception):
    """The deadline came before the last piece."""


def _until(deadline: float, pieces: Generator[bytes, None, None]) -> Generator[bytes, None, None]:
    """The same pieces, but `_OutOfTime` once `time.monotonic` passes the `deadline`.

    A socket's own timeout starts afresh with each byte, and does not cover looking up a host. So another thread does
    the waiting, a piece at a time, and is left behind if it takes too long.
    """
    wanted: queue.SimpleQueue[bool] = queue.SimpleQueue()
    arrived: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()

    def fetch() -> None:
        with closing(pieces):
            while wanted.get():
                try:
                    arrived.put(next(pieces, b""))
                except Exception as error:
                    arrived.put(error)

    threading.Thread(target=fetch, daemon=True).start()
    try:
        with suppress(queue.Empty):
            while (left_s := deadline - time.monotonic()) > 0:
                wanted.put(True)
                piece = arrived.get(timeout=min(left_s, threading.TIMEOUT_MAX))
                if isinstance(piece, Exception):
                    raise piece
                if not piece:
                    return
                yield piece
        raise _OutOfTime
    finally:
        wanted.put(False)
