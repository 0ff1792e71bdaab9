"""Commands that design and check codes."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from elroi_codes import CodeShape, InputError
from elroi_codes._support import defaults
from elroi_codes._support.errors import quoted
from elroi_codes._support.units import parse_count

from .. import _options as flags
from .._output import deliver, note, out_of, print_json, progress_of, say

if TYPE_CHECKING:
    from elroi_codes.design import Design

_MOST_SHOWN = 1000


def _images_found(pairs: int | None, exact: bool) -> str:
    if not pairs:
        return (
            "Among so many IDs only exact images were sought, and none found; `validate --all-images` seeks near ones."
        )
    found = (
        f"{'The code has' if exact else 'The code has at least'} {pairs:,} image pair(s): one ID is near the other's "
        "reversed or inverted image, so a miswired beacon can get the wrong name."
    )
    return found if exact else f"{found} `validate --all-images` counts up to 100,000."


def generate(
    n: flags.Bits = None,
    w: flags.Weight = None,
    dmin: flags.Distance = None,
    count: Annotated[
        str, flags.option("--count", "N|max", "The number of IDs wanted, with those of --extend.")
    ] = "1000",
    seconds: Annotated[
        float | None,
        flags.duration(
            "--seconds",
            "Stop the search after this long.",
            default=f"{defaults.SEARCH_S:g}s for --count max, else no limit",
        ),
    ] = None,
    seed: flags.Seed = None,
    family: Annotated[
        str,
        flags.option(
            "--family",
            "NAME",
            "The family of codes: auto, random, projective, bch, gold, cyclic, polynomial, chung-kumar, lines, "
            "residues or exact.",
        ),
    ] = "auto",
    generator: Annotated[
        str | None,
        flags.option("--generator", "HEX", "A cyclic code's generator polynomial, in which bit i stands for x^i."),
    ] = None,
    extend: Annotated[
        Path | None, flags.option("--extend", "FILE", "Keep the IDs in this file, and add others to them.")
    ] = None,
    distinct_images: Annotated[
        bool, typer.Option("--distinct-images", help="Keep each ID far from the others' reversed and inverted images.")
    ] = False,
    id_format: Annotated[
        str | None,
        flags.option(
            "--id-format",
            "hex|bits|sets",
            "Write each ID in hexadecimal, as bits, or as the positions of its ones.",
            flags.OUTPUT,
            "hex",
        ),
    ] = None,
    out: flags.Out = None,
    force: flags.Force = False,
) -> None:
    """Make IDs that are far apart under rotation.

    They have constant weight, and are printed as an ID file.

    Example: elroi-codes generate --count 100 --dmin 48 --out far.txt
    """
    from elroi_codes import Codebook, design, format_ids, read_ids

    flags.check_out(out, force=force)
    wanted = None if count.strip().lower() == "max" else parse_count(count)
    format_ids(
        Codebook(()), id_format=id_format or "hex"
    )  # Refuses an unknown format before the search, and not after it.
    flying = None if extend is None else read_ids(extend, n=n, w=w, dmin=dmin, id_format=id_format)
    shape = CodeShape.with_defaults(n, w, dmin) if flying is None else flying.shape
    flags.note_even(dmin, shape)
    try:
        polynomial = None if generator is None else int(generator, 16)
    except ValueError:
        raise InputError(f"--generator takes a polynomial in hexadecimal, not {quoted(str(generator))}.") from None
    with progress_of("IDs found", out_of if wanted else lambda done, _: f"{done:,.0f}", bar=bool(wanted)) as progress:
        made = design.generate(
            shape,
            wanted,
            family=family,
            generator=polynomial,
            seed=seed,
            seconds=seconds,
            extend=flying,
            distinct_images=distinct_images,
            progress=progress,
        )
    deliver(format_ids(made.codebook, made.origin, id_format=id_format or "hex"), out, force=force)
    is_short = len(made.codebook) < (wanted or 1)
    if out or is_short or not wanted:
        note(_summary(made, wanted, distinct_images=distinct_images))
    if not made.interrupted:
        _note_images(made, distinct_images=distinct_images)
    raise typer.Exit(130 if made.interrupted else int(is_short))


def _summary(made: "Design", wanted: int | None, *, distinct_images: bool) -> str:
    found = len(made.codebook)
    of_wanted = f" of {wanted:,}" if wanted and found < wanted else ""
    summary = f"Found {found:,}{of_wanted} IDs with {made.codebook.shape}"
    if distinct_images:
        summary += " and distinct images"
    if made.optimal:
        return f"{summary}; no more are possible."
    if made.interrupted:
        return f"{summary}; interrupted."
    return (
        f"{summary}; try more --seconds, a lower --dmin or another --family."
        if found < (wanted or 1)
        else f"{summary}."
    )


def _note_images(made: "Design", *, distinct_images: bool) -> None:
    found = _images_found(made.image_pairs, made.image_pairs_exact)
    if distinct_images and made.image_pairs:
        note(f"{found} All are among the IDs that were given.")
    elif not distinct_images and (made.image_pairs or not made.image_pairs_exact):
        note(f"{found} --distinct-images makes none.")


def validate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An ID file, or - for stdin.")],
    n: flags.Bits = None,
    w: flags.Weight = None,
    dmin: flags.Distance = None,
    id_format: flags.IdFormat = None,
    repair: Annotated[
        Path | None, flags.option("--repair", "OUT", "Write the largest valid subset that is found to this file.")
    ] = None,
    all_images: Annotated[
        bool, typer.Option("--all-images", help="Count every image pair, even among over 100,000 IDs. It is slow.")
    ] = False,
    force: flags.Force = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    as_json: flags.Json = False,
) -> None:
    """Check that a file's IDs make a valid code.

    Each ID's weight is checked, its distance from its own rotations, and every pair. Image pairs, in which one ID is
    near the other's reversed or inverted image, are counted; they leave a code valid.

    Example: elroi-codes validate ids.txt --dmin 24
    """
    from elroi_codes import Workers, design, format_ids, read_id_file

    flags.check_out(repair, force=force)
    source = read_id_file(file, n=n, w=w, dmin=dmin, id_format=id_format)
    flags.note_even(dmin, shape := source.codebook.shape)
    with Workers(jobs=jobs, scheduler=scheduler) as workers, progress_of("Checking pairs") as progress:
        report = design.validate(
            source.codebook, images="all" if all_images else "auto", workers=workers, progress=progress
        )
    if repair:
        kept = design.repair(source.codebook, report)
        deliver(format_ids(kept, id_format=source.id_format), repair, force=force)
        note(f"Kept {len(kept):,} of {report.count:,} IDs in {repair}.")
        if str(repair) == "-":
            raise typer.Exit(int(not report.valid))
    faults = [(fault, [source.lines[index] for index in fault.indexes]) for fault in report.violations]
    if as_json:
        violations = [
            {
                "kind": f.kind,
                "ids": list(map(str, f.ids)),
                "lines": lines,
                "distance": f.distance,
                "shift": f.shift,
            }
            for f, lines in faults
        ]
        keys = ("valid", "count", "min_distance", "min_distance_exact", "truncated", "image_pairs", "image_pairs_exact")
        checked = {"n": shape.n, "w": shape.w, "dmin": shape.dmin}
        print_json({key: getattr(report, key) for key in keys} | checked | {"violations": violations}, is_query=True)
    else:
        for fault, lines in faults[:_MOST_SHOWN]:
            say(f"{'lines' if len(lines) > 1 else 'line'} {' and '.join(map(str, lines))}: {fault}")
        if len(faults) > _MOST_SHOWN:
            say(f"... and {len(faults) - _MOST_SHOWN:,} more, which --json lists")
        over, bound = ("over ", "at most ") if report.truncated else ("", "at least ")
        verdict = "valid" if report.valid else f"not valid, with {over}{len(faults):,} violation(s)"
        if report.min_distance_exact:
            bound = ""
        say(f"{source.name}: {verdict}; {report.count:,} IDs, {shape}, least distance {bound}{report.min_distance}")
        if report.image_pairs or not report.image_pairs_exact:
            say(_images_found(report.image_pairs, report.image_pairs_exact))
    raise typer.Exit(int(not report.valid))
