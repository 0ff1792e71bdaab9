"""Write a registry, without its stock, as a static site."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from elroi_codes import BeaconId, InputError
from elroi_codes._support.errors import HasWarnings, quoted
from elroi_codes._support.files import PathLike
from elroi_codes._support.progress import Progress

from .._entry import clean_text
from ..lists import _export
from ..storage._store import Store, time_now
from . import _copy, _folder, _manifest
from ._signing import PrivateKey, PublicKey


@dataclass(frozen=True)
class Published(HasWarnings):
    """What `Registry.publish` wrote.

    Attributes:
        published_at: When, as ISO 8601 text in UTC.
        count: The number of entries on the site.
        files: The names of the site's files.
        notes: Warnings to heed before the folder goes on the web, a sentence each.
        keys: The fingerprints of the keys that signed it. Observers will trust the last one from now on.
    """

    published_at: str
    count: int
    files: tuple[str, ...]
    notes: tuple[str, ...]
    keys: tuple[str, ...] = ()


def publish(
    store: Store,
    folder: PathLike,
    keys: Sequence[PrivateKey],
    registrar: str | None,
    *,
    force: bool,
    progress: Progress,
) -> Published:
    """Everything on the site is made from the copy, which has no stock to give away."""
    from . import _page  # Jinja2 takes a while to load.

    if str(folder) == "-":
        raise InputError("A site is several files, so it cannot go to standard output; name a folder.")
    target = Path(folder)
    with _folder.whole_site(target, store.path, force=force) as site:
        earlier = _manifest.manifest_in(target)
        earlier_keys = earlier.keys if earlier else ()
        registrar = clean_text("registrar", earlier.registrar if earlier and registrar is None else registrar)
        keys = _old_then_new(keys, earlier_keys)
        fingerprints = tuple(key.public.fingerprint for key in keys)
        with store.reading():
            published_at = time_now()
            _copy.build(store, site / _manifest.DATABASE, published_at)
        if problem := _copy.first_problem(site / _manifest.DATABASE, progress):
            raise InputError(f"{store.path} is not sound, so nothing was published; run `registry check`. {problem}")
        with _copy.opened(site / _manifest.DATABASE) as copy:
            conflicts = _compare_with_earlier(copy, target)
            entries = copy.select()
            for kind, name in _manifest.TABLES.items():
                (site / name).write_bytes(_export.FORMATS[kind](entries, copy.shape).encode())
            (site / _manifest.PAGE).write_bytes(_page.render(copy, published_at, registrar, fingerprints).encode())
            warnings = (
                *_folder_warnings(store, keys, target),
                *_trust_warnings(keys, earlier_keys),
                *conflicts,
                *_quoted_stock(store, copy),
            )
        _manifest.write_lists(
            site, store.shape, keys, published_at=published_at, count=len(entries), registrar=registrar
        )
        files = tuple(sorted(path.name for path in site.iterdir()))
    return Published(published_at, len(entries), files, warnings, fingerprints)


def _old_then_new(keys: Sequence[PrivateKey], earlier: Sequence[PublicKey]) -> list[PrivateKey]:
    """The keys in the order in which trust passes. One that signed the earlier site is older than one that did not."""
    distinct = {key.public: key for key in keys}
    if len(distinct) > 2:
        raise InputError("A site is signed with one key, or with the old key and a new one; give no more than two.")
    return [distinct[public] for public in dict.fromkeys([*earlier, *distinct]) if public in distinct]


def _trust_warnings(keys: Sequence[PrivateKey], earlier: Sequence[PublicKey]) -> Iterator[str]:
    if earlier and all(key.public != earlier[-1] for key in keys):
        yield (
            f"Observers who pulled the earlier site trust the key {earlier[-1].fingerprint}, and will refuse this one. "
            "Publish again with that key as `sign`, or send them the new public key to pass as `trust`."
        )


def _folder_warnings(store: Store, keys: Sequence[PrivateKey], folder: Path) -> Iterator[str]:
    secrets = {store.path: "the registry itself, with any stock"} | {key.path: "a private key" for key in keys}
    for path, what in secrets.items():
        if path.resolve().is_relative_to(folder.resolve()):
            yield f"{folder} also holds {what}; keep {path.name} off the web."


def _compare_with_earlier(copy: Store, folder: Path) -> list[str]:
    """Warn if the site does not extend the one in `folder`. Refuse if that one may be the last record of an ID."""
    why, lost = None, []
    with suppress(InputError), _copy.opened(folder / _manifest.DATABASE) as earlier:
        if why := _copy.conflict(earlier, copy):
            lost = _copy.forgotten(earlier, copy)
    if lost:
        holder = copy.holder(lost[0].id) if lost[0].id.n == copy.shape.n else None
        here = f"has as {holder}" if holder else "has not issued"
        more = f" (entries at fault: {len(lost):,})" if len(lost) > 1 else ""
        table = folder / _manifest.TABLES["csv"]
        raise InputError(
            f"{folder} lists {lost[0]}, whose ID this registry {here}{more}, so it is not replaced, even with `force`. "
            "If the registry was restored from a backup, void any entry that has taken another object's ID, and give "
            f"{table} to `update_from` and then to `registry import`. If the site is another registry's, publish to "
            "another folder."
        )
    if why:
        return [
            f"Observers who pulled the earlier site will refuse this one, which {why}; they must pull to a new file."
        ]
    return []


def _quoted_stock(store: Store, copy: Store) -> Iterator[str]:
    """Warn of a stock ID that someone typed into a name or a reason. It cannot be cut out, as history never changes."""
    digits = math.ceil(copy.shape.n / 4)
    an_id = re.compile(rf"\b(?:0x)?([0-9a-f]{{{digits}}})\b", re.IGNORECASE | re.ASCII)
    texts = " UNION ".join(
        f"SELECT {column} FROM history WHERE length({column}) >= {digits}"
        for column in ("name", "cospar", "operator", "launch", "reason", "author")
    )
    with store.reading():
        for (text,) in copy.db.execute(texts):
            for word in an_id.findall(text):
                if int(word, 16).bit_length() > copy.shape.n:
                    continue
                entry = store.holder(BeaconId.parse(word, copy.shape.n))
                if entry and entry.state == "stock":
                    yield f"The text {quoted(text)} gives away {entry.id}, which is stock; void that ID."
