"""The engine is found, is kept, and ends without a trace."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import orleans_vif as ov
from orleans_vif import _engine

LONG_JOB = """
import numpy as np, signal, orleans_vif as ov
signal.signal(signal.SIGINT, signal.default_int_handler)
X = np.random.default_rng(1).normal(size=(2000, 3000))
try:
    ov.select(X, X[:, 0] + X[::-1, 1], interactions=True, progress=lambda *step: print("step", flush=True))
except KeyboardInterrupt:
    print(ov.select(X[:, :5], X[:, 0] + X[::-1, 1], method="robust-stepwise").selected)
"""


def selected(planted):
    return ov.select(*planted, method="robust-stepwise").selected


def test_one_process_serves_call_after_call(planted):
    _engine.stop_idle()
    selected(planted)
    [engine] = _engine._idle
    with pytest.raises(ov.InputError):
        ov.select(*planted, method="best")
    selected(planted)
    assert _engine._idle == [engine] and not any(engine.folder.iterdir())

    engine._process.kill()
    engine._process.wait()
    assert selected(planted) == ["column 2", "column 5"] and not engine.folder.exists()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_get_engines_of_their_own(planted):
    expected = selected(planted)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(selected, [planted] * 4) == [expected] * 4
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(selected, [planted] * 9)) == [expected] * 9


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupt_leaves_nothing_behind(tmp_path, sent):
    variables = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", LONG_JOB], env=variables, stdout=subprocess.PIPE, text=True) as job:
        assert job.stdout.readline() == "step\n" and list(tmp_path.glob("orleans-vif-*/data"))
        job.send_signal(sent)
        assert job.stdout.read().endswith("['column 1']\n") == (sent == signal.SIGINT)
    deadline = time.monotonic() + 60
    while any(tmp_path.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("script, message", [
    (None, "which is no program"),
    ("echo 'serve is not expected here' >&2; exit 2", "does not fit this package.*not expected"),
    ("""echo '{"protocol": 2}'""", "does not fit this package"),
])
def test_a_wrong_engine_says_how_to_get_the_right_one(planted, tmp_path, monkeypatch, script, message):
    program = tmp_path / "orleans-vif"
    if script is not None:
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
    monkeypatch.setenv("ORLEANS_VIF_PROGRAM", str(program))
    with pytest.raises(ov.EngineError, match=message) as caught:
        selected(planted)
    assert "Install this package's wheel" in str(caught.value)


def test_paths_follow_the_callers_folder(college, tmp_path, monkeypatch):
    expected = ov.select(college, "education").selected
    monkeypatch.chdir(tmp_path)
    college.to_csv("-data.csv", index=False)
    assert ov.select("-data.csv", "education", trace="trace.csv", report="report.html").selected == expected
    assert sorted(os.listdir()) == ["-data.csv", "report.html", "trace.csv"]


@pytest.mark.skipif("TEST_CLUSTER" not in os.environ, reason="TEST_CLUSTER names no running cluster.")
def test_jobs_on_a_cluster(college):
    cluster, expected = os.environ["TEST_CLUSTER"], ov.select(college, "education")
    assert ov.select(college, "education", cluster=cluster).json["coefficients"] == expected.json["coefficients"]
    job = ov.select(college, "education", cluster=cluster, detach=True)
    assert ov.Job(job.id, cluster).result().predict(college).tolist() == expected.predict(college).tolist()
    assert job.status()["state"] == "succeeded"

    job = ov.cv(college, "education", interactions=True, repeats=500, cluster=cluster, detach=True)
    job.cancel()
    with pytest.raises(ov.EngineError, match="cancelled"):
        job.result()
