"""`aperture="auto"`, on cameras built here, where each photon's origin is known, and through the commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from elroi_codes import Codebook, InputError, write_ids
from elroi_codes.capture import Selection, draw_capture, read_capture
from elroi_codes.capture.spot import _follow
from elroi_codes.decode import Decoder, decode_files
from plain import GROUND, SIMULATED

SECONDS, SIDE = 60, 1000
AUTO = Selection(aperture="auto")
HOST, OTHER, DARK, HOT, STAR = range(5)
BEST_RADIUS = 24  # For 90/s in a sigma of 8, and 3,000/s on the field; it holds 98.9% of the spot and 5.4/s of dark.


def loop(times):
    return 500 + 250 * np.column_stack([np.cos(times / 5), np.sin(times / 7)])


def still(x, y):
    return lambda times: np.tile([x, y], (len(times), 1))


class Camera:
    """Photons on a field 1,000 pixels square. Each one's origin is written as its channel."""

    def __init__(self, folder, dark_hz=3000):
        self.rng, self.rows, self.file = np.random.default_rng(1), [], folder / "camera.npz"
        self.add(DARK, dark_hz, lambda times: self.rng.uniform(0, SIDE, (len(times), 2)), 0)

    def add(self, origin, rate_hz, path, sigma=8, when=None):
        times = self.rng.uniform(0, SECONDS, self.rng.poisson(rate_hz * SECONDS))
        times = times[when(times)] if when else times
        places = self.rng.normal(path(times), sigma)
        rows = np.column_stack([times, places, np.full(len(times), origin)])
        self.rows.append(rows[((places >= 0) & (places < SIDE)).all(axis=1)])
        return self

    def star(self, at_s, through, rate_hz=2000, when=None):
        return self.add(STAR, rate_hz, lambda times: through + np.outer(times - at_s, [140, -60]), when=when)

    def hot(self, count, rate_hz=300):
        for place in self.rng.uniform(0, SIDE, (count, 2)):
            self.add(HOT, rate_hz, still(*place), 0)
        return self

    def read(self, pixels=lambda places: places):
        """The capture, and the share kept of the photons of each origin."""
        rows = np.concatenate(self.rows)
        rows = rows[rows[:, 0].argsort()]
        origins, (x, y) = rows[:, 3].astype(int), pixels(rows[:, 1:3]).T
        np.savez(self.file, time_s=1000 + rows[:, 0], x=x, y=y, channel=origins)
        capture = read_capture(self.file, AUTO)
        return capture, np.bincount(capture.channels, minlength=5) / np.bincount(origins, minlength=5).clip(1)


def dithered(places):
    return places // 4 + np.random.default_rng(1).random(places.shape)


def flagged(places):
    places = places.copy()
    places[::50], places[1::50] = 65535, np.nan
    return places


@pytest.mark.parametrize(
    "pixels",
    [
        lambda places: places,
        lambda places: places.astype(np.uint16),
        lambda places: (places // 4 - 128).astype(np.int16),
        lambda places: 55e-6 * (places // 4) - 1,
        lambda places: 40_000 + 30 * places,
        dithered,
        flagged,
    ],
)
def test_the_spot_is_followed_past_brighter_hot_pixels_and_stars_in_any_units(tmp_path, pixels):
    camera = Camera(tmp_path).add(HOST, 90, loop).hot(8).star(12, [300, 200]).star(50, [700, 900])
    capture, kept = camera.star(30, loop(np.array([30.0]))[0]).read(pixels)
    assert kept[HOST] > 0.93 and kept[DARK] < 0.003 and kept[HOT] < 0.001 and kept[STAR] < 0.05
    assert "followed a spot" in capture.read_as and "8 hot pixel" in capture.read_as and not capture.notes


def test_the_aperture_is_the_best_one_on_the_true_path(tmp_path):
    capture, kept = Camera(tmp_path).add(HOST, 90, loop).read()
    distances = np.hypot(*(capture.positions - loop(capture.reference_s - 1000 + capture.times_s)).T)
    assert kept[HOST] > 0.98 and np.quantile(distances, 0.999) == pytest.approx(BEST_RADIUS, abs=3)
    assert f"keeps {len(capture):,} of" in capture.read_as


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "sigma", "rate_hz"),
    [(still(30, 800), 8, 90), (still(500, 500), 1.5, 90), (loop, 0.5, 90), (loop, 35, 300), (loop, 8, 5000)],
)
def test_still_sharp_wide_and_bright_spots(tmp_path, path, sigma, rate_hz):
    capture, kept = Camera(tmp_path).add(HOST, rate_hz, path, sigma).hot(1).read(np.floor)
    assert kept[HOST] > 0.88 and kept[DARK] < np.pi * (5 * sigma + 1) ** 2 / SIDE**2 and not capture.notes


@pytest.mark.slow
def test_a_spot_far_fainter_than_the_sky_around_it_is_not_taken_for_a_wide_one(tmp_path):
    capture, _ = Camera(tmp_path, 50_000).add(HOST, 150, loop).read()
    assert capture._spot_search[1].pieces[0][0].sigma == pytest.approx(8, rel=0.15)


def test_a_small_array(tmp_path):
    _, kept = Camera(tmp_path, 1000).add(HOST, 90, loop, 25).hot(2).read(lambda places: places // 32)
    assert kept[HOST] > 0.9 and kept[DARK] < 0.03 and kept[HOT] == 0


def test_cloud(tmp_path):
    def clear(times):
        return times % 25 < 15

    capture, kept = Camera(tmp_path).add(HOST, 90, loop, when=clear).star(26, [500, 500], when=clear).read()
    assert kept[HOST] > 0.96 and kept[DARK] < 0.003 and "seen for only 4" in capture.notes[0]


def test_a_spot_that_blinks(tmp_path):
    _, kept = Camera(tmp_path).add(HOST, 90, loop, when=lambda times: times % 4 < 2).read()
    assert kept[HOST] > 0.96 and kept[DARK] < 0.003


def test_a_star_is_not_taken_up_while_the_spot_is_off_the_field(tmp_path):
    def away(times):
        return np.column_stack([500 + 700 * np.sin(times * np.pi / SECONDS), 300 + 3 * times])

    capture, kept = Camera(tmp_path).add(HOST, 90, away).star(30, [400, 800]).read()
    assert kept[HOST] > 0.95 and kept[STAR] < 0.01 and "seen for only" in capture.notes[0]


def test_two_spots_are_both_kept_and_told_of(tmp_path):
    capture, kept = Camera(tmp_path).add(HOST, 90, loop).add(OTHER, 400, still(100, 900)).read()
    assert kept[[HOST, OTHER]].min() > 0.97 and kept[DARK] < 0.006
    assert "2 spots" in capture.notes[0] and "2 spots" in capture.read_as


@pytest.mark.parametrize("dark_hz", [0, 20])
def test_a_beacon_alone_on_a_dark_sky(tmp_path, dark_hz):
    _, kept = Camera(tmp_path, dark_hz).add(HOST, 6, loop).read()
    assert kept[HOST] > 0.9 and kept[DARK] < 0.02


def uneven(camera):
    """Vignetting, a bright half, a bright column and a flash of the whole field."""
    camera.add(DARK, 8000, still(450, 550), 300).add(DARK, 2000, still(500, 500), 900, lambda times: times % 20 < 1)
    camera.add(DARK, 3000, lambda times: camera.rng.uniform(0, [400, SIDE], (len(times), 2)), 0)
    return camera.add(DARK, 300, lambda times: camera.rng.uniform([800, 0], [804, SIDE], (len(times), 2)), 0)


def test_a_spot_on_an_uneven_field(tmp_path):
    capture, kept = uneven(Camera(tmp_path)).add(HOST, 90, loop).read()
    assert kept[HOST] > 0.93 and kept[DARK] < 0.004 and not capture.notes


@pytest.mark.parametrize(
    "add", [lambda camera: camera, uneven, lambda camera: camera.hot(5).star(15, [500, 500]).star(40, [300, 600])]
)
def test_with_no_spot_the_whole_field_is_used(tmp_path, add):
    capture, kept = add(Camera(tmp_path)).read()
    assert set(kept) <= {0, 1} and kept[DARK] == 1
    assert "whole field" in capture.notes[0] and "whole field" in capture.read_as


def test_a_short_pass_in_a_long_capture(tmp_path):
    camera = Camera(tmp_path, 300).add(HOST, 90, loop)
    camera.rows += [camera.rows[0] + (SECONDS * later, 0, 0, 0) for later in range(1, 9)]
    capture, kept = camera.read()
    assert kept[HOST] > 0.97 and kept[DARK] < 0.005 and "of 540 s" in capture.notes[0]


def test_a_long_capture_is_followed_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(_follow, "_LONGEST_PIECE_S", 25)
    camera = Camera(tmp_path).add(HOST, 90, loop)
    camera.rows.append(np.array([[-500, 1, 1, OTHER]]))
    capture, kept = camera.read()
    assert kept[HOST] > 0.97 and kept[OTHER] == 0 and len(capture._spot_search[1].pieces) == 3
    assert capture.reference_s == 1000 and not any("seen for only" in note for note in capture.notes)


@pytest.mark.parametrize(
    "row",
    [
        lambda i: f"{i}.5,3,4",
        lambda i: f"{i}.5,{i % 2},{i // 2 % 2}",
        lambda i: f"1.5,{i},7",
        lambda i: f"{i}.5,{i * 37 % 100},0",
    ],
)
@pytest.mark.parametrize("count", [1, 3, 200])
def test_too_little_to_show_a_spot(cli, row, count):
    Path("c.csv").write_text("time_s,x,y\n" + "".join(row(i) + "\n" for i in range(count)))
    found = cli("inspect c.csv --aperture auto --json").json
    assert found["photons"] == count and any("whole field" in warning for warning in found["warnings"])


def test_refusals(cli):
    Path("c.csv").write_text("time_s\n1.5\n2.5\n")
    write_ids("ids.txt", Codebook([GROUND]))
    for command in ("inspect c.csv", "decode c.csv --ids ids.txt", "watch c.csv --ids ids.txt --idle 0"):
        assert cli(f"{command} --aperture auto").refused("no x and y", "--xy-columns")
    assert cli("inspect c.csv --aperture follow").refused("X,Y,RADIUS or auto")
    with pytest.raises(InputError, match="not an aperture"):
        Selection(aperture="follow")


def test_the_commands_name_a_wandering_beacon_and_draw_its_path(cli):
    write_ids("ids.txt", Codebook([GROUND, SIMULATED]))
    cli("simulate --signal 6 --seconds 40 --dark 3000 --host 90 --spot 8 --wander 250 --stars 2 --seed 1 --out c.csv")
    for command in ("decode", "watch --idle 0"):
        run = cli(f"{command} c.csv --ids ids.txt --aperture auto --json")
        found = json.loads(run.out.splitlines()[-1])
        assert found["beacons"][0]["id"] == str(GROUND) and "followed a spot" in found["read_as"]
        assert found["beacons"][0]["background_rate_hz"] < 130

    (result,) = decode_files(Decoder(Codebook([GROUND])), ["c.csv"], selection=AUTO, diagnostics=True)
    for figure in (draw_capture(read_capture("c.csv", AUTO)), result.report().figure()):
        (image,) = [axes for axes in figure.axes if "path" in axes.get_title()]
        assert np.ptp(image.lines[0].get_xdata()) > 300


@pytest.mark.parametrize("sigma", [2, 8])
def test_a_moving_host_among_six_brighter_hot_spots(tmp_path, sigma):
    camera = Camera(tmp_path).add(HOST, 90, loop)
    for place in camera.rng.uniform(50, 950, (6, 2)):
        camera.add(HOT, 400, still(*place), sigma)
    capture, kept = camera.read(np.floor)
    assert kept[HOST] > 0.9 and kept[HOT] < 0.03
    assert "Left out 6 spot(s)" in capture.notes[0]


def test_a_still_host_among_hot_spots_is_kept_with_them(tmp_path):
    camera = Camera(tmp_path).add(HOST, 90, still(500, 500))
    for place in camera.rng.uniform(50, 950, (6, 2)):
        camera.add(HOT, 130, still(*place), 2)
    capture, kept = camera.read(np.floor)
    assert kept[HOST] > 0.9 and "7 spots stay in view" in capture.notes[0]
