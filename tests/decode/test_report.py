"""Python users get all that the commands show."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from elroi_codes import Clock, Codebook, InputError, write_ids
from elroi_codes.capture import PRESETS, read_capture, simulate, write_capture
from elroi_codes.decode import Decoder, Report, decode_files, watch
from plain import GROUND, SIMULATED

DECODER = Decoder(Codebook([GROUND, SIMULATED]), clocks=[Clock()])


@pytest.fixture
def ground(cli):
    write_ids("ids.txt", DECODER.codebook)
    write_capture("c.csv", simulate(PRESETS["ground"], seed=1))
    return read_capture("c.csv")


def test_a_report_is_what_the_command_prints(cli, ground):
    report = Report(DECODER.decode(ground), name="c.csv")
    assert report.to_dict() == cli("decode c.csv --ids ids.txt --period 500us --json").json
    printed = cli("decode c.csv --ids ids.txt --period 500us").out
    assert report.headline in printed and all(text in printed for _, text in report.facts)
    assert (
        watch(DECODER, "c.csv", idle_s=0).report().to_dict()
        == cli("watch c.csv --ids ids.txt --period 500us --idle 0 --json").json
    )


@pytest.mark.slow
def test_a_figure_and_a_page_from_memory_or_from_a_file(ground):
    owners = {GROUND: SimpleNamespace(name="<b>ALPHA</b>", norad=99001, state="assigned")}
    (done,) = decode_files(DECODER, ["c.csv"], diagnostics=True)
    for report in (Report(done.result, owners=owners, capture=ground, decoder=DECODER), done.report(owners=owners)):
        assert len(report.figure().axes) >= 4
        report.write_html("page.html", settings={"Site": "the roof"}, force=True)
        page = Path("page.html").read_text()
        assert "&lt;b&gt;ALPHA&lt;/b&gt; (NORAD 99001)" in page and "the roof" in page
    with pytest.raises(InputError, match="needs the photons"):
        next(decode_files(DECODER, ["c.csv"])).report().figure()
    with pytest.raises(InputError, match="does not exist"):
        next(decode_files(DECODER, ["missing.csv"])).report()


def test_messages_name_arguments_in_python_and_flags_in_the_shell(cli, ground):
    Path("noise.csv").write_text("".join(f"{time:.9f}\n" for time in ground.times_s[::100]))
    assert "`period_s`" in DECODER.decode(read_capture("noise.csv")).message
    for flags in ("", "--json"):
        shown = cli(f"decode noise.csv --ids ids.txt --effort quick {flags}").out
        assert "--period" in shown and "`" not in shown
