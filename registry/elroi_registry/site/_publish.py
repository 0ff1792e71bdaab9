"""Write a registry, without its stock, as a static site."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from elroi_codes import BeaconId, InputError
from elroi_codes._support.errors import quoted
from elroi_codes._support.files import PathLike
from elroi_codes._support.progress import Progress

from ..lists import _export
from ..storage._store import Store
from . import _copy, _folder, _manifest


@dataclass(frozen=True)
class Published:
    """What `Registry.publish` wrote.

    Attributes:
        published_at: When, as ISO 8601 text in UTC.
        count: The number of entries on the site.
        files: The names of the site's files.
        notes: Warnings to heed before the folder goes on the web, a sentence each.
    """

    published_at: str
    count: int
    files: tuple[str, ...]
    notes: tuple[str, ...]


def publish(store: Store, folder: PathLike, *, force: bool, progress: Progress) -> Published:
    """Everything on the site is made from the copy, which has no stock to give away."""
    from . import _page  # Jinja2 takes a while to load.

    if str(folder) == "-":
        raise InputError("A site is several files, so it cannot go to standard output; name a folder.")
    target = Path(folder)
    with _folder.whole_site(target, store.path, force=force) as site:
        with store.reading():
            published_at = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            _copy.build(store, site / _manifest.DATABASE, published_at)
        if problem := _copy.first_problem(site / _manifest.DATABASE, progress):
            raise InputError(f"{store.path} is not sound, so nothing was published; run `registry check`. {problem}")
        with _copy.opened(site / _manifest.DATABASE) as copy:
            conflicts = _compare_with_earlier(copy, target)
            entries = copy.select()
            for kind, name in _manifest.TABLES.items():
                (site / name).write_bytes(_export.FORMATS[kind](entries, copy.shape).encode())
            (site / _manifest.PAGE).write_bytes(_page.render(copy, published_at).encode())
            notes = (*_folder_notes(store, target), *conflicts, *_quoted_stock(store, copy))
        _manifest.write_lists(site, store.shape, published_at=published_at, count=len(entries))
    return Published(published_at, len(entries), tuple(sorted(_manifest.FILES)), notes)


def _folder_notes(store: Store, folder: Path) -> Iterator[str]:
    if store.path.resolve().is_relative_to(folder.resolve()):
        yield f"{folder} also holds the registry itself, with any stock; keep {store.path.name} off the web."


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
