"""The files of a site, and the two lists of their checksums: the manifest for `pull`, and one for `sha256sum -c`."""

import hashlib
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from elroi_codes import CodeShape, InputError

from ._signing import PrivateKey, PublicKey, sign

PAGE = "index.html"
DATABASE = "registry.sqlite"
TABLES = {"csv": "registry.csv", "json": "registry.json"}
"""The file for each format of export."""
MANIFEST = "manifest.json"
SIGNATURES = "manifest.json.sig"
CHECKSUMS = "SHA256SUMS"
FILES = (MANIFEST, DATABASE, *TABLES.values(), PAGE, CHECKSUMS, SIGNATURES)
"""All that a site may have. The manifest is put in place first, since it is what marks the others as a site's."""

MAX_MANIFEST_BYTES = 1 << 16  # A real one has under 5,000, whatever the size of the registry.
_KIND = "elroi-registry-site"
_VERSION = 1


@dataclass(frozen=True)
class Fingerprint:
    """The size of a file, and its SHA-256 in lower-case hexadecimal."""

    bytes: int
    sha256: str

    @classmethod
    def of(cls, path: Path) -> Self:
        with open(path, "rb") as stream:
            digest = hashlib.file_digest(stream, "sha256")
            return cls(stream.tell(), digest.hexdigest())


@dataclass(frozen=True)
class Manifest:
    """What `pull` and the next `publish` need of a manifest.

    Attributes:
        database: The size and checksum of the site's database.
        keys: The keys that say they have signed it. If there are two, trust passes from the first to the second.
        registrar: Who keeps the registry, if it says.
    """

    database: Fingerprint
    keys: tuple[PublicKey, ...]
    registrar: str | None


def write_lists(
    folder: Path, shape: CodeShape, keys: Sequence[PrivateKey], *, published_at: str, count: int, registrar: str | None
) -> None:
    """Add the manifest, any signatures of it, and the checksums to a folder that holds the rest of a site."""
    files = {name: Fingerprint.of(folder / name) for name in (DATABASE, *TABLES.values(), PAGE)}
    manifest = {
        "kind": _KIND,
        "version": _VERSION,
        "published_at": published_at,
        **asdict(shape),
        "count": count,
        "registrar": registrar,
        "keys": [str(key.public) for key in keys],
        "files": {name: asdict(fingerprint) for name, fingerprint in files.items()},
    }
    (folder / MANIFEST).write_bytes(f"{json.dumps(manifest, indent=2)}\n".encode())
    files[MANIFEST] = Fingerprint.of(folder / MANIFEST)
    if keys:
        (folder / SIGNATURES).write_bytes(sign((folder / MANIFEST).read_bytes(), keys))
    (folder / CHECKSUMS).write_bytes("".join(f"{file.sha256}  {name}\n" for name, file in files.items()).encode())


def parse(manifest: bytes, where: str) -> Manifest:
    """What a manifest says. It was read from `where`, and no signature has been checked yet."""
    if manifest.lstrip().startswith(b"<"):
        raise InputError(
            f"{where} is a web page, not the manifest of a published registry; check the address, "
            "and whether the network asks you to log in."
        )
    damaged = InputError(f"{where} is damaged, or is not the manifest of a published registry; check the address.")
    try:
        content = json.loads(manifest)
    except (RecursionError, ValueError):
        raise damaged from None
    match content:
        case {"kind": kind} if kind != _KIND:
            raise damaged
        case {"kind": _, "version": int(version)} if version > _VERSION:
            raise InputError(f"{where} is of a newer kind of site than this release reads; upgrade elroi-codes.")
        case {"kind": _, "version": int(), "files": dict(files)}:
            match files.get(DATABASE):
                case {"bytes": int(size), "sha256": str(digest)} if size > 0 and re.fullmatch("[0-9a-f]{64}", digest):
                    listed = content.get("keys", [])
                    keys = [PublicKey.parse(str(text)) for text in listed] if isinstance(listed, list) else [None]
                    if all(keys):
                        registrar = str(content.get("registrar") or "") or None
                        return Manifest(Fingerprint(size, digest), tuple(filter(None, keys)), registrar)
    raise damaged


def manifest_in(folder: Path) -> Manifest | None:
    """The manifest of the site in a folder; `None` if the folder holds no site."""
    path = folder / MANIFEST
    if path.is_file() and path.stat().st_size <= MAX_MANIFEST_BYTES:
        with suppress(InputError):
            return parse(path.read_bytes(), str(path))
    return None
