"""Long work says how long it will take, shows its progress and stops on Ctrl-C."""

import logging
import time
from pathlib import Path

import pytest

import plain
from elroi_cli import _output
from elroi_codes import Workers
from elroi_codes.design import error_rates
from elroi_codes.design.rates import _sweep


def press_ctrl_c(done, total):
    raise KeyboardInterrupt


def test_one_costly_point_is_cut_into_short_tasks(monkeypatch):
    """Each of these trials takes milliseconds, so a block of the usual size would be deaf to Ctrl-C for long."""
    blocks, reports, sample_errors = [], [], _sweep.sample_errors
    monkeypatch.setattr(_sweep, "sample_errors", lambda *given: blocks.append(given[4]) or sample_errors(*given))
    monkeypatch.setattr(_sweep, "TASK_NS", 2e7)
    monkeypatch.setattr(_sweep, "TASK_NS", 2e7)
    (row,) = error_rates([3.3], [2000], [300], method="soft", trials=20, seed=1, progress=lambda *r: reports.append(r))
    assert max(blocks) < 10 and sum(blocks) == row.trials == 20 and row.codeword_error_rate > 0.8
    assert len(reports) > 10 and reports == sorted(reports) and reports[-1] == (1, 1)


def test_where_the_pauses_fall_changes_no_result(monkeypatch):
    def rows():
        return error_rates([3.3], [0.36], [15, 17], method="soft", seed=1)

    usual = rows()
    monkeypatch.setattr(_sweep.Deadline, "passed", True)
    assert rows() == usual


@pytest.mark.parametrize(
    ("seconds", "options", "estimate"),
    [([300], {"method": "soft", "trials": 10**7}, "hours"), (range(300, 600), {}, "minutes"), ([300], {}, None)],
)
def test_long_work_states_its_estimate_first(caplog, seconds, options, estimate):
    caplog.set_level(logging.INFO, "elroi_codes")
    with pytest.raises(KeyboardInterrupt):
        error_rates([3.3], [2000], seconds, progress=press_ctrl_c, **options)
    assert estimate in caplog.text if estimate else "should take" not in caplog.text


@pytest.mark.parametrize(("total", "bar", "is_told"), [(3601, True, True), (60, True, False), (3601, False, False)])
def test_any_commands_progress_tells_of_a_long_wait(monkeypatch, capsys, total, bar, is_told):
    now = 0
    monkeypatch.setattr(_output.time, "monotonic", lambda: now)
    with _output.progress_of("Checking pairs", bar=bar) as progress:
        for now in (1, 2):
            progress(now, total)
    line = capsys.readouterr().err
    assert line.startswith("Checking pairs") and ("about 60 minutes" in line) == is_told


def test_leaving_the_workers_interrupts_their_tasks(tmp_path):
    with pytest.raises(KeyboardInterrupt), Workers(jobs=2) as workers:
        results = workers._map(plain.dawdle, tmp_path, [0, 30, 30, 30, 30])
        next(results)
        while not Path(tmp_path, "started-30").exists():
            time.sleep(0.01)
        raise KeyboardInterrupt
    assert sorted(path.name for path in tmp_path.iterdir()) == ["finished-0", "started-0", "started-30"]
