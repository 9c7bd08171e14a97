"""The Python package under threads, signals, forks and other people's engines."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import algshapes as algs
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def output_of(code):
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_a_call_lets_other_threads_run():
    # It loops until this thread, which needs the GIL for that, has written the file.
    algs.save(False, "done.json")
    started = threading.Event()
    code = 'start(); while not load("done.json") {}'
    waiting = threading.Thread(target=lambda: algs.run(code, start=started.set), daemon=True)
    waiting.start()
    started.wait()
    algs.save(True, "done.json")
    waiting.join(60)
    assert not waiting.is_alive()


def test_threads_get_their_own_answers_and_keep_their_variables():
    def work(n):
        algs.run(f"kept_{n} = {n}")
        looped = algs.run("mine = n; for i in 1..2000 { mine = mine + 1 }; mine", n=n)
        return looped, algs.area(algs.disk(n)) / algs.pi, algs.normal(1)[0]

    with ThreadPoolExecutor(8) as pool:
        looped, areas, randoms = zip(*pool.map(work, range(1, 65)), strict=True)
    assert looped == tuple(range(2001, 2065)) and areas == tuple(n * n for n in range(1, 65))
    assert len(set(randoms)) == 64
    assert [algs.run(f"kept_{n}") for n in range(1, 65)] == list(range(1, 65))


def test_a_function_keeps_its_place_in_its_own_code():
    inverse = algs.run("\ninverse_of(n) = 1 / n\ninverse_of")
    algs.run("1")
    assert inverse(3) == Fraction(1, 3)
    with pytest.raises(algs.Error, match="input:2:17"):
        inverse(0)


@pytest.mark.parametrize(
    "endless",
    [
        'algs.run("while true {}")',
        'algs.run("while true { print(1) }")',
        "algs.stability(algs.disk(5), algs.bspline(3), half_width=8, trials=100000)",
        "algs.stability(algs.disk(5), algs.bspline(3), half_width=8, methods=lambda d: time.sleep(1000))",
    ],
)
def test_ctrl_c_stops_a_call_and_the_next_one_works(endless):
    code = f"""
import os, signal, threading, time, algshapes as algs
signal.signal(signal.SIGINT, signal.default_int_handler)
algs.run("kept = 7")
try:
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    {endless}
except KeyboardInterrupt:
    print("stopped", algs.run("kept"))
"""
    assert output_of(code).endswith("stopped 7\n")


def test_work_on_all_cores_goes_on_after_a_fork():
    code = """
import multiprocessing, algshapes as algs
from algshapes import x, y
def work(_):
    return algs.area(x**4 + y**4 + x <= 1, digits=40), algs.normal(1)[0]
here = work(0)
with multiprocessing.get_context("fork").Pool(3, maxtasksperchild=1) as pool:
    there = pool.map(work, range(6), chunksize=1)
print(all(area == here[0] for area, _ in there), len({random for _, random in there}))
"""
    assert output_of(code) == "True 6\n"


def test_a_fork_and_the_exit_are_safe_while_other_threads_work():
    code = """
import os, signal, threading, time, algshapes as algs
def work():
    algs.run('[symbol("s" + text(i)) for i in 1..300]; f(1)', f=lambda _: time.sleep(0.001))
def endless():
    while True: work()
for _ in range(3): threading.Thread(target=endless, daemon=True).start()
children = []
for _ in range(40):
    if not (child := os.fork()):
        signal.alarm(60); work(); os._exit(0)
    children.append(child)
print({os.waitpid(child, 0)[1] for child in children})
"""
    assert output_of(code) == "{0}\n"


def test_joblib_and_dask_give_the_table_of_one_process():
    code = f"""
import sys; sys.path.insert(0, {str(EXAMPLES)!r})
import study
tables = [study.study(engine, 2) for engine in study.ENGINES]
print(len(tables), len(tables[0]), len({{str(table) for table in tables}}), len(study.medians(tables[0])))
"""
    assert output_of(code) == "3 24 1 3\n"
