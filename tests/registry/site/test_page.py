"""The published page, in a real browser."""

import re

import numpy as np
import pytest

from elroi_codes import BeaconId, CodeShape
from elroi_codes.design import generate
from elroi_registry import Registry, Request
from plain import distance, flipped, moved, random_id

pytestmark = pytest.mark.slow

PHONE = {"width": 320, "height": 640}
HOSTILE = [
    "</script><script>window.harmed = 1</script>",
    "<img src=/stolen onerror='window.harmed = 1'>",
    "<!--<script>",
    "\"'><link rel=stylesheet href=/stolen>",
    "{{ 7 * 7 }} {% raw %} ${window.harmed = 1}",
    "&lt;b&gt; \\u003c \\",
    "__proto__",
    ".*[(",
    "W" * 1000,
    "Z" + "\u0301" * 200,
    "قمر 🛰 衛星",
]


@pytest.fixture
def visit(browser, tmp_path):
    """Publish a registry and open its page. At the end, nothing went wrong, and nothing else was asked for."""
    context = browser.new_context()
    errors, asked, opened = [], [], set()

    def open_page(book, url=None, **options):
        book.publish(tmp_path / "sub/site", force=True, **options)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))
        page.on("request", lambda request: asked.append(request.url))
        url = url or (tmp_path / "sub/site/index.html").as_uri()
        opened.add(url.partition("#")[0])
        page.goto(url)
        return page

    yield open_page
    context.close()
    assert errors == [] and set(asked) == opened


# One trip to the browser for each search, since the tests make hundreds.
SEARCH = """([text, maxErrors]) => {
    if (maxErrors !== null) document.getElementById("max-errors").value = maxErrors;
    const box = document.getElementById("query");
    box.value = text;
    box.dispatchEvent(new Event("input"));
    const cards = [...document.querySelectorAll("#results summary")];
    return [document.getElementById("status").textContent,
        cards.map((card) => [".name", ".id", ".match"].map((part) => card.querySelector(part)?.textContent))];
}"""


def search(page, text, max_errors=None):
    """The status line, and each result's name, ID and line on how it matches."""
    return page.evaluate(SEARCH, [str(text), max_errors])


def names(page, text):
    return [name for name, _, _ in search(page, text)[1]]


@pytest.mark.parametrize("shape", [CodeShape(), CodeShape(63, 32, 20)])
def test_an_id_is_found_as_bits_or_as_the_c_header_has_it(tmp_path, visit, shape):
    with Registry.create(tmp_path / "r.db", shape) as book:
        wanted = book.assign(["ALPHA", "BETA", "GAMMA"]).entries[1].id
        header, page = book.export("c", key="BETA"), visit(book)
    bits = format(wanted.rotate(5).bits, f"0{shape.n}b")
    array = re.search(r"\{\{.*?\}", header, re.DOTALL)[0]
    for text in (bits, f"0b{bits}", " ".join(bits), str(list(map(int, bits))), array, array.strip("{}"), header):
        assert names(page, text) == ["BETA"], text
    assert search(page, bits[1:]) == [f"That has {shape.n - 1} bits, and an ID has {shape.n}.", []]


def test_the_page_says_who_keeps_it_and_which_key_signed(stocked, visit, keys):
    assert "not signed" in visit(stocked).inner_text("#key")
    page = visit(stocked, sign=["old"], registrar=HOSTILE[1])
    page.set_viewport_size(PHONE)
    assert page.inner_text("#registrar") == f"Kept by {HOSTILE[1]}"
    assert Registry.pull("sub/site", "copy.db").key in page.inner_text("#key")
    assert page.evaluate("[window.harmed ?? 0, document.documentElement.scrollWidth]") == [0, PHONE["width"]]


def test_searching_by_name_and_number(stocked, visit):
    stocked.assign(
        [Request("Ørsted-Ü 1", norad=965, cospar="1998-067XY", launch="Transporter 9"), "NOT ALPHA", "ALPHA 2"]
    )
    page = visit(stocked)
    for text, expected in {
        "alpha": ["ALPHA", "ALPHA 2", "NOT ALPHA"],
        "ørsted u1": ["Ørsted-Ü 1"],
        "object b": ["BETA"],
        "25544": ["ALPHA"],
        "NORAD 25,544": ["ALPHA"],
        "00965": ["Ørsted-Ü 1"],
        "t0288": ["BETA"],
        "2554": [],
        "1998-067A": ["ALPHA"],
        "98067xy": ["Ørsted-Ü 1"],
        "1998-067": ["ALPHA", "Ørsted-Ü 1"],
        "agence": ["ALPHA"],
        "transporter": ["Ørsted-Ü 1"],
        "gamma": ["GAMMA"],
        "null": [],
        "": ["ALPHA 2", "NOT ALPHA", "Ørsted-Ü 1", "GAMMA", "BETA", "ALPHA"],
    }.items():
        assert names(page, text) == expected, text
    assert search(page, "object")[1][0][2] == "Formerly OBJECT B"
    assert search(page, "nothing") == ["No entry found.", []]


def test_an_entry_shows_its_state_clock_and_history(stocked, visit, server):
    page = visit(stocked, f"{server.url}/sub/site/#q=beta")
    shown = page.inner_text("#results")
    assert "Retired: " in shown and "1 ms period, 1 us pulse" in shown and "NORAD 270288" in shown
    steps = [re.sub(r"^\S+ \S+ UTC ", "", step) for step in page.locator(".history > li").all_inner_texts()]
    assert steps == [
        "Assigned\nName: OBJECT B\nClock: 1 ms period, 1 us pulse",
        "Updated by night shift\nName: OBJECT B → BETA\nNORAD: none → 270288\nReason: named by its operator",
        "Retired",
    ]
    assert page.inner_text("#address") == f"{server.url}/sub/site/" and server.asked == ["/sub/site/"]
    page.evaluate("location.hash = 'q=gamma'")
    page.wait_for_selector("dd:has-text('Void: ')")
    links = page.eval_on_selector_all("footer a", "links => links.map(link => link.href)")
    assert len(links) == 4 and all(page.request.get(link).ok for link in links)


@pytest.mark.parametrize(
    "shape", [(15, 7, 4), (64, 32, 16), (127, 64, 22), (128, 64, 24), (200, 90, 40), (512, 256, 100)]
)
def test_searching_by_id_agrees_with_lookup(tmp_path, visit, shape):
    rng, shape = np.random.default_rng(1), CodeShape(*shape)
    with Registry.create(tmp_path / "elroi.db", shape) as book:
        ids = dict(zip("ghijklmn", generate(shape, 8, family="random", seed=1).codebook, strict=True))
        entries = book.assign([Request(f"object {letter}", id=one) for letter, one in ids.items()]).entries
        book.retire("object g")
        book.void("object h")
        page = visit(book)
        outcomes = set()
        for trial in range(48):
            wrong = (0, 1, shape.corrects, shape.corrects + 1, shape.dmin, shape.n // 2)[trial // 8]
            turned = entries[trial % 8].id.rotate(rng.choice([0, 1, shape.n - 1, rng.integers(shape.n)]))
            word = flipped(turned, rng.choice(shape.n, wrong, replace=False))
            for max_errors in (shape.corrects, shape.n):
                found = book.lookup(word, max_errors=max_errors)
                status, cards = search(page, word, max_errors)
                shown = [(beacon, *map(int, re.findall(r"\d+", match))) for _, beacon, match in cards]
                assert shown == [(str(one.entry.id), one.bit_errors, one.shift) for one in found]
                assert ("A tie" in status) == (len(found) > 1)
                outcomes.add(min(len(found), 2))
        assert outcomes == {0, 1, 2}


def test_a_tie_a_void_entry_and_what_is_no_id(book, visit):
    rng = np.random.default_rng(2)
    first, mistyped = random_id(rng), random_id(rng)
    second, true = moved(first, 12, rng), moved(mistyped, 1, rng)
    book.assign([Request("FIRST", id=first), Request("SECOND", id=second), Request("MISTYPED", id=mistyped)])
    book.void("MISTYPED")
    assert names(visit(book), mistyped) == []
    book.assign([Request("TRUE", id=true)])
    page = visit(book)
    assert search(page, mistyped)[1] == [["TRUE", str(true), "2 wrong bits, at shift 0"]]

    spaced = " ".join(re.findall("....", str(first.rotate(5))[2:].upper()))
    assert names(page, spaced) == names(page, spaced.replace(" ", "_")) == ["FIRST"]
    assert "more than the 128 bits" in search(page, f"{first}0")[0]
    assert "only the digits" in search(page, "0x12g4")[0]
    assert "4 of an ID's 32 digits" in search(page, "0x1234")[0]

    differing = [place for place in range(128) if (first.bits ^ second.bits) >> (127 - place) & 1]
    between = flipped(first, differing[:12])
    assert distance(first, between) == distance(second, between) == 12
    assert search(page, between) == ["No entry is within 11 bits of that ID at any shift.", []]
    status, cards = search(page, between, 12)
    assert status.startswith("A tie: 2 entries") and [name for name, _, _ in cards] == ["FIRST", "SECOND"]
    assert "may be chance" in search(page, BeaconId(true.bits ^ 0xFFF), 12)[0]
    assert "whole number" in search(page, between, -1)[0]


def test_hostile_text_stays_text_and_fits_a_phone(book, visit, server):
    for number, text in enumerate(HOSTILE, start=1):
        book.assign([Request(text, norad=number, cospar=text, operator=text, launch=text)], reason=text, by=text)
    book.assign([Request("\u202eGNP.exe\x1b[2J\nline\u2028end", norad=99)])
    page = visit(book, f"{server.url}/sub/site/index.html#q=%3Cimg%20src=/stolen%3E%")
    page.set_viewport_size(PHONE)
    for text in HOSTILE:
        assert names(page, text)[0] == text
        # The name twice, the designator twice, the operator and launch twice each, the reason and who.
        assert page.locator("#results > li").first.text_content().count(text) == 10
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert names(page, "99") == ["\\u202eGNP.exe\\u001b[2J\\u000aline\\u2028end"]
    assert page.evaluate("[window.harmed, document.scripts.length, document.images.length]") == [None, 2, 0]
    assert server.asked == ["/sub/site/index.html"]


def test_the_policy_would_stop_markup_that_got_in(book, browser, tmp_path, server):
    book.publish(tmp_path / "site")
    path = tmp_path / "site/index.html"
    path.write_bytes(path.read_bytes().replace(b"<main>", b"<script>window.harmed = 1</script><img src=/stolen><main>"))
    with browser.new_page() as page:
        page.goto(f"{server.url}/site/")
        assert page.inner_text("#status") == "No entries yet." and page.evaluate("window.harmed") is None
    assert server.asked == ["/site/"]


def test_the_keyboard_is_enough(book, visit):
    book.assign([f"SAT {number}" for number in range(30)])
    page = visit(book)
    page.wait_for_selector("#query:focus")
    page.keyboard.type("sat")
    page.keyboard.press("Enter")
    assert page.inner_text("#status") == "30 entries found." and page.evaluate("location.hash") == "#q=sat"
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.locator("details[open] .name").all_inner_texts() == ["SAT 0"]
    assert page.locator("details").count() == 25
    page.press("#more", "Enter")
    assert page.inner_text("summary:focus .name") == "SAT 25" and not page.is_visible("#more")


def contrast(first, second):
    """The ratio of two CSS colours' luminances, as WCAG 2 defines it."""
    channels = np.array([re.findall(r"\d+", colour)[:3] for colour in (first, second)], float) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    darker, lighter = sorted(linear @ [0.2126, 0.7152, 0.0722] + 0.05)
    return lighter / darker


def test_text_can_be_read_in_light_and_in_dark(stocked, visit):
    page = visit(stocked)
    backgrounds = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        inks = page.eval_on_selector_all("main *, a", "all => all.map(one => getComputedStyle(one).color)")
        papers = page.eval_on_selector_all("body, details", "all => all.map(x => getComputedStyle(x).backgroundColor)")
        assert min(contrast(ink, paper) for ink in set(inks) for paper in set(papers)) >= 4.5
        backgrounds.add(papers[0])
    assert len(backgrounds) == 2
