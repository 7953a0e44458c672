"""The package in its process: threads, fork, signals, callbacks and other libraries."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sunder
from support import CUBE, needs_cad, result_bits, run_python

# A batch that takes hours, so a test of stopping ends only if the call is stopped.
ENDLESS = {"vary": {"rotate_b.yaw": (1, 89, 10**8)}, "summary_only": True}


def offset(model, radius=0.5):
    return sunder.minkowski(model, ball=radius)


def test_threads_share_a_model_and_a_context():
    model = sunder.load("robot.obj")
    shared = sunder.Context(threads=2)
    wanted = result_bits(sunder.minkowski("robot.obj", CUBE))
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda c: sunder.minkowski(model, CUBE, context=c), [None, shared] * 8)
        assert all(result_bits(result) == wanted for result in results)
        assert pool.submit(sunder.default_context).result() is not sunder.default_context()


def test_a_with_block_sets_the_default_context():
    shares = []
    with sunder.Context("cpu", 1, "1G", shares.append) as context:
        assert sunder.default_context() is context
        assert "1 thread" in context.device
        sunder.minkowski(CUBE, CUBE, scale_b=np.linspace(1, 2, 200))
        assert shares == sorted(shares)
        assert shares[-1] == 1
        shares.clear()
        sunder.minkowski(CUBE, CUBE, threads=2)
        assert shares[-1] == 1
    assert sunder.default_context() is not context


def test_a_missing_gpu_is_an_error():
    assert "CPU" in sunder.devices()["cpu"]
    if "cuda" not in sunder.devices():
        with pytest.raises(sunder.DeviceError):
            sunder.Context("cuda")


def test_another_thread_runs_during_a_call_and_cancels_it():
    started = threading.Event()
    context = sunder.Context(progress=lambda _: started.set())
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(sunder.minkowski, CUBE, CUBE, context=context, **ENDLESS)
        assert started.wait(100)
        context.cancel()
        assert isinstance(call.exception(), sunder.CancelledError)
    assert sunder.minkowski(CUBE, CUBE, context=context).ok


@pytest.mark.parametrize("keywords", [ENDLESS, {}], ids=["midway", "at the end"])
def test_an_exception_of_the_callback_ends_the_call(keywords):
    with pytest.raises(ZeroDivisionError):
        sunder.minkowski(CUBE, CUBE, progress=lambda done: done / 0, **keywords)
    assert sunder.minkowski(CUBE, CUBE).ok


def test_a_model_whose_preparation_was_stopped_is_prepared_again():
    count = 30000
    corners = (CUBE[0] + 2 * np.arange(count).reshape(-1, 1, 1)).reshape(-1, 3)
    cubes = sunder.load(
        (corners, (CUBE[1] + 8 * np.arange(count).reshape(-1, 1, 1)).reshape(-1, 3))
    )
    with pytest.raises(ZeroDivisionError):
        sunder.closest(cubes, (0, 0, -1), progress=lambda done: done / 0)
    assert sunder.closest(cubes, (0, 0, -1)).distance == [1]


def test_a_callback_may_call_sunder():
    inner = []
    sunder.minkowski(CUBE, CUBE, progress=lambda _: inner.append(sunder.clearance(CUBE, CUBE)))
    assert inner[0].distance == 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_worker_processes_compute_after_their_parent_has(method):
    model = sunder.load("robot.obj")
    with sunder.Context("cpu", threads=2):
        wanted = result_bits(offset(model))
        with multiprocessing.get_context(method).Pool(2) as pool:
            results = pool.map_async(offset, [model] * 3).get(200)
    assert [result_bits(result) for result in results] == [wanted] * 3


def test_children_of_fork_read_one_opened_file_side_by_side():
    run_python("""
import multiprocessing, sunder
sunder.solve("x = a;", box=(0, 20000), vary={"a": (0, 19999, 20000)}).save("roots.h5")
stored = sunder.open("roots.h5")
def is_right(case):
    return abs(stored[case].roots[0, 0] - case) < 1e-5
with multiprocessing.get_context("fork").Pool(3) as pool:
    assert all(pool.map(is_right, range(0, 20000, 7)))
""")


def test_ctrl_c_raises_keyboard_interrupt_and_leaves_the_package_usable():
    printed = run_python(f"""
import os, signal, threading, sunder
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    sunder.minkowski("bay.obj", "robot.obj", **{ENDLESS})
except KeyboardInterrupt:
    print(sunder.minkowski("bay.obj", "robot.obj").status)
""")
    assert printed == "ok\n"


@needs_cad
@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["to the group", "to Python alone"])
def test_ctrl_c_ends_a_conversion_and_starts_no_other(send):
    package = Path(sunder._core.__file__).parent
    shutil.copytree(package, "sunder", ignore=shutil.ignore_patterns("sunder-convert"))
    converter = Path("sunder/sunder-convert")
    converter.write_text("#!/bin/sh\necho $$ >> started\nexec sleep 1000\n")
    converter.chmod(0o755)
    source = """
import signal, sunder
signal.signal(signal.SIGINT, signal.default_int_handler)
sunder.load("pin.step")
"""
    words = [sys.executable, "-B", "-c", source]
    process = subprocess.Popen(words, stderr=subprocess.PIPE, text=True, start_new_session=True)
    started = Path("started")
    while process.poll() is None and not (started.exists() and started.read_text()):
        time.sleep(0.01)
    send(process.pid, signal.SIGINT)
    assert process.communicate(timeout=200)[1].endswith("KeyboardInterrupt\n")
    (only,) = started.read_text().split()
    assert not Path("/proc", only).exists()


@pytest.mark.parametrize("order", ["h5py, sunder", "sunder, h5py"])
def test_it_works_beside_h5py(order):
    run_python(f"""
import {order}
for turn in range(2):
    sunder.solve("x = a;", box=(0, 9), a=[1, 2], labels=["one", "two"]).save("roots.h5")
    with h5py.File("roots.h5") as file, sunder.open("roots.h5") as stored:
        assert (file["roots/point"][()] == stored["roots/point"]).all()
        assert list(file["cases/label"].asstr()) == list(stored.label)
        for refused in (lambda: file["absent"], lambda: sunder.open("bay.obj")):
            try:
                refused()
            except (KeyError, ValueError) as error:
                assert "absent" in str(error) or "bay.obj" in str(error)
left_open = sunder.open("roots.h5"), h5py.File("roots.h5")
""")


def test_importing_loads_neither_pandas_nor_mpi_and_starts_no_thread():
    run_python("""
import os, sys, numpy
before = os.listdir("/proc/self/task")
import sunder
assert os.listdir("/proc/self/task") == before
sunder.solve("x;", box=(0, 1)).roots
assert "pandas" not in sys.modules
assert "libmpi" not in open("/proc/self/maps").read()
""")
