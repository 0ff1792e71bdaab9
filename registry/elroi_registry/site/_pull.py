"""Make or update a read-only copy of a published registry."""

import os
import sqlite3
import stat
import sys
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from elroi_codes import InputError
from elroi_codes._support import defaults
from elroi_codes._support.files import PathLike, check_output, whole_file
from elroi_codes._support.progress import Progress
from elroi_codes._support.units import check_range

from .._entry import Change
from ..operations import _search
from ..storage import _settings
from ..storage._sqlite import explained
from ..storage._store import Store, refuse_stale_journal
from . import _copy, _folder, _manifest
from ._manifest import DATABASE, MANIFEST, MAX_MANIFEST_BYTES, SIGNATURES, Fingerprint, Manifest
from ._signing import PublicKey, has_signed, read_public_key

if TYPE_CHECKING:
    from ._fetch import SiteReader

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


@dataclass(frozen=True)
class Pulled:
    """What `Registry.pull` found.

    Attributes:
        status: `created` if there was no copy before, `updated` if the history has grown, and else `up_to_date`.
        published_at: When the copy was published, as ISO 8601 text in UTC.
        count: The number of entries in the copy.
        new_entries: How many of them the earlier copy lacked.
        changes: The history since the earlier copy, oldest first. A first pull lists none.
        key: The fingerprint of the key that the copy now trusts; `None` if it has never seen a signature.
        warnings: Warnings, a sentence each.
    """

    status: str
    published_at: str
    count: int
    new_entries: int
    changes: tuple[Change, ...]
    key: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def age_s(self) -> float | None:
        """The seconds since the copy was published. A host that goes on serving an old site shows only in this."""
        try:
            return (datetime.now(UTC) - datetime.fromisoformat(self.published_at)).total_seconds()
        except (TypeError, ValueError):
            return None


def pull(
    source: PathLike,
    path: PathLike,
    trust: PathLike | None,
    *,
    max_bytes: int | None,
    timeout_s: float | None,
    progress: Progress,
) -> Pulled:
    from ._fetch import SiteReader  # HTTP and TLS take a while to load.

    if max_bytes is None:
        max_bytes = defaults.MAX_PULL_BYTES
    if timeout_s is None:
        timeout_s = defaults.PULL_TIMEOUT_S
    check_range("`max_bytes`", max_bytes, 1)
    check_range("`timeout_s`", timeout_s, 0)
    target = Path(path)
    _check_replaceable(target)
    given_key = None if trust is None else read_public_key(trust)
    site = SiteReader(source, timeout_s)
    manifest = _read_manifest(site)
    folder = target.resolve().parent
    try:
        with _folder.turn_in(folder):
            warnings = _check_trust(manifest, given_key, target, site)
            if target.exists() and _is_up_to_date(target, manifest):
                _make_read_only(target)
                return replace(_describe(target, target), warnings=warnings)
        with _folder.scratch_in(folder, ".elroi-pull-") as scratch:
            fetched = scratch / DATABASE
            _download(site, manifest.database, fetched, max_bytes, progress)
            if problem := _copy.first_problem(fetched, progress):
                raise InputError(f"{site.address(DATABASE)} is not a sound published registry. {problem}")
            _remember_key(fetched, manifest)
            with _folder.turn_in(folder):  # Another pull may have brought a newer copy, or a newer key, meanwhile.
                _check_replaceable(target)
                warnings = _check_trust(manifest, given_key, target, site)
                return replace(_install(fetched, target, site), warnings=warnings)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def _check_replaceable(target: Path) -> None:
    if str(target) == "-":
        raise InputError("A copy cannot go to standard output; name a file as `path`.")
    check_output(target, force=True, over_database=True)
    if target.exists() and not _copy.is_copy(target):
        raise InputError(
            f"{target} is not a copy of a published registry, or is a damaged one. It may be a registrar's own file, "
            "so it is never replaced; give another `path` for the copy."
        )
    refuse_stale_journal(target)


def _read_manifest(site: "SiteReader") -> Manifest:
    """The site's manifest, once every key that it lists is seen to have signed it.

    The list is itself part of what is signed, so nobody can add a key of their own and have trust handed to it.
    """
    content = b"".join(site.read(MANIFEST, MAX_MANIFEST_BYTES))  # One past its limit is cut, and so found to be none.
    manifest = _manifest.parse(content, site.address(MANIFEST))
    if not manifest.keys:
        return manifest
    try:
        signatures = b"".join(site.read(SIGNATURES, MAX_MANIFEST_BYTES))
    except InputError as error:
        raise InputError(f"The site says that it is signed, but its signature is missing. {error}") from None
    if not all(has_signed(key, content, signatures) for key in manifest.keys):
        raise InputError(
            f"The signature of {site.address(MANIFEST)} is wrong or damaged. The site has been altered, or is being "
            "updated; try again later, or tell its registrar."
        )
    return manifest


def _check_trust(manifest: Manifest, given: PublicKey | None, target: Path, site: "SiteReader") -> tuple[str, ...]:
    """Refuse a site that the `given` key, or else the one that the copy trusts, has not signed. Give any warnings."""
    trusted = given or (_trusted_key(target) if target.exists() else None)
    if trusted is None and not manifest.keys:
        return ("The site is not signed, so nothing shows that it comes from its registrar.",)
    if trusted is None or manifest.keys[-1:] == (trusted,):
        return ()
    if trusted in manifest.keys:
        advice = " Get the new public key from the registrar, since `trust` will soon need it." if given else ""
        old, new = trusted.fingerprint, manifest.keys[-1].fingerprint
        return (f"The registrar has handed trust from the key {old} to {new}.{advice}",)
    found = f"has the signature of the key {manifest.keys[-1].fingerprint}" if manifest.keys else "has no signature"
    whose = "the key that was given" if given else f"the key that {target} trusts"
    advice = "If the registrar confirms that they have a new key, pass its public file as `trust`."
    raise InputError(
        f"{site.address(MANIFEST)} {found}, but must be signed by {trusted.fingerprint}, {whose}. Nothing was changed. "
        + (advice if manifest.keys else "Ask the registrar to publish again, with their signature.")
    )


def _settings_of(path: Path) -> dict[_settings.Setting, str]:
    with _copy.opened(path) as copy:
        return _settings.read(copy.db.conn)


def _trusted_key(path: Path) -> PublicKey | None:
    text = _settings_of(path).get("trusted_key")
    key = None if text is None else PublicKey.parse(str(text))
    if text is not None and key is None:
        raise InputError(f"The key that {path} trusts is damaged; give another `path` for the copy.")
    return key


def _remember_key(fetched: Path, manifest: Manifest) -> None:
    """Keep the key inside the copy, so that the two are replaced in one step and can never be parted.

    A site cannot bring such a setting itself, since a database with any table of its own is not sound.
    """
    if manifest.keys:
        with explained(fetched), closing(sqlite3.connect(fetched)) as copy, copy:
            _settings.write(copy, "trusted_key", str(manifest.keys[-1]))
            _settings.write(copy, "pulled_sha256", manifest.database.sha256)


def _is_up_to_date(target: Path, manifest: Manifest) -> bool:
    """Whether the copy was made from this very publication. One that remembers a key has another checksum."""
    if not manifest.keys:
        return Fingerprint.of(target) == manifest.database
    has_its_key = _trusted_key(target) == manifest.keys[-1]
    return has_its_key and _settings_of(target).get("pulled_sha256") == manifest.database.sha256


def _download(site: "SiteReader", promised: Fingerprint, path: Path, max_bytes: int, progress: Progress) -> None:
    address = site.address(DATABASE)
    if promised.bytes > max_bytes:
        raise InputError(f"{address} has {promised.bytes:,} bytes, past the limit of {max_bytes:,}; raise `max_bytes`.")
    with open(path, "wb") as stream:
        for piece in site.read(DATABASE, promised.bytes):
            stream.write(piece)
            progress(min(stream.tell(), promised.bytes), promised.bytes)
    received = Fingerprint.of(path)
    if received == promised:
        return
    if received.bytes < promised.bytes:
        fault = f"ends after {received.bytes:,} of the {promised.bytes:,} bytes in the manifest"
    elif received.bytes > promised.bytes:
        fault = f"is longer than the {promised.bytes:,} bytes in the manifest"
    else:
        fault = "does not have the checksum in the manifest"
    raise InputError(f"{address} {fault}. It is damaged or stale, or the site is being updated; try again later.")


def _install(fetched: Path, target: Path, site: "SiteReader") -> Pulled:
    """Put a sound copy in place of the one at `target`, if it follows from that."""
    has_copy = target.exists()
    if has_copy:
        with _copy.opened(target) as earlier, _copy.opened(fetched) as later:
            why = _copy.conflict(earlier, later)
        if why:
            raise InputError(
                f"{site.address(DATABASE)} does not extend {target}, which is left as it is. The site {why}. "
                "Try again later, or ask its registrar; to take it as it is, pull to another `path`."
            )
    pulled = _describe(fetched, target if has_copy else None)
    if has_copy and sys.platform == "win32":  # There, a read-only file cannot be replaced.
        target.chmod(stat.S_IWRITE)
    with whole_file(target, force=has_copy, over_database=has_copy) as scratch:
        os.replace(fetched, scratch)
    _make_read_only(target)
    return pulled


def _make_read_only(path: Path) -> None:
    with suppress(PermissionError):  # Some file systems have no permissions. The copy's triggers still guard it.
        path.chmod(stat.S_IMODE(path.stat().st_mode) & ~_WRITABLE)


def _describe(later_path: Path, earlier_path: Path | None) -> Pulled:
    """What one copy holds, and what it adds to an earlier one, if there is one."""
    with _copy.opened(later_path) as later:
        published_at, count = later.value("SELECT at FROM published"), _copy.entry_count(later)
        fingerprint = key.fingerprint if (key := _trusted_key(later_path)) else None
        if earlier_path is None:
            return Pulled("created", published_at, count, count, (), fingerprint)
        with _copy.opened(earlier_path) as earlier:
            changes = _changes_since(earlier, later)
            new_entries = count - _copy.entry_count(earlier)
    return Pulled("updated" if changes else "up_to_date", published_at, count, new_entries, changes, fingerprint)


def _changes_since(earlier: Store, later: Store) -> tuple[Change, ...]:
    known = _copy.change_count(earlier)
    if _copy.change_count(later) == known:
        return ()
    return tuple(_search.history(later, None)[known:])
