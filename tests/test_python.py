"""The Python package: its functions, objects and errors, and its page of the manual."""

import doctest
import inspect
import json
import math
import os
import pickle
import re
import subprocess
import sys
import warnings
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import algshapes as algs
import numpy as np
import pandas
import pytest
from algshapes import pi, t, x, y
from program import algs as shell

ROOT = Path(__file__).parents[1]
REFERENCE = re.findall(r"### (\w+)\n\n`\w+\((.*)\)`\n\n(.*)\n", (ROOT / "docs/functions.md").read_text())


def python(code, *options):
    return subprocess.run([sys.executable, *options, "-c", code], capture_output=True, text=True, timeout=120)


def test_every_builtin_is_a_function_with_its_arguments_and_help():
    listed = re.search(r"\n\n(.*)\n\n", shell("help()"), re.DOTALL)[1]
    assert {name for name, _, _ in REFERENCE} == {word for word in listed.split() if word[0].islower()}
    for name, parameters, summary in REFERENCE:
        function = getattr(algs, name)
        names = re.findall(r"(?:^|, )([A-Za-z]\w*)", parameters)
        assert list(inspect.signature(function).parameters) == names
        assert function.__name__ == name and summary in function.__doc__
        assert pickle.loads(pickle.dumps(function)) is function
    assert str(inspect.signature(algs.ellipse)) == "(a, b, center=[0, 0], angle=0)"
    assert str(inspect.signature(algs.plot)).startswith("(*values, file=None")


def test_the_stubs_are_current():
    assert (ROOT / "src/python/algshapes/__init__.pyi").read_text() == algs._functions.stub(), "run scripts/stubs"


@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_manual_is_what_python_prints(page):
    result = subprocess.run([sys.executable, "-m", "doctest", "-v", ROOT / page], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert len(doctest.DocTestParser().get_examples((ROOT / page).read_text())) >= 4


def test_the_import_needs_no_other_package_and_hides_no_name_of_pythons():
    code = "from algshapes import *; import sys; print(sum([1]), area(disk(1)), {'numpy', 'sympy'} & set(sys.modules))"
    assert python(code).stdout == "1 pi set()\n"


def test_plain_values_come_back_as_they_went():
    huge = 7**30_000
    text = '"); print("spliced\\\n\0é😀'
    for value in [0, -1, 2**63, -(2**63) - 1, huge, Fraction(-huge, 3**5000), True, None, text, [1, [2.5, "a"], []]]:
        back = algs.run("v", v=value)
        assert back == value and type(back) is type(value)
    doubles = np.random.default_rng(0).integers(0, 2**64, 2000, dtype=np.uint64).view(float)
    doubles[:4] = -0.0, math.inf, 5e-324, 1.0
    assert np.array(algs.run("v", v=doubles.tolist())).tobytes() == doubles.tobytes()
    assert algs.run("[kind(a), kind(b), c]", a=0.1, b=Fraction(1, 10), c=(range(2), Path("a"))) == [
        "float",
        "exact",
        [[0, 1], "a"],
    ]
    assert algs.run("r.a + 1", r={"a": 1}) == 2


def test_operators_are_those_of_the_language():
    half = Fraction(1, 2)
    assert str((half - x) * (y + 2) / 3 - x**2) == shell("(1/2 - x)*(y + 2)/3 - x^2")
    assert (x * y)(2, half) == 1 and algs.bspline(1)(half) == half
    assert 3 < pi < Fraction(22, 7) and float(pi) == math.pi and round(pi, 2) == Fraction(314, 100)
    assert abs(-pi) == pi and math.floor(pi) == 3 and pi % 3 == pi - 3 and (x - x + 1) and not (x - x)
    assert algs.area((x**2 + y**2 <= 4) & ~algs.disk(1) | algs.disk(half)) == 13 * pi / 4
    assert algs.area(algs.curve(2 * algs.cos(t), algs.sin(t))) == 2 * pi
    assert (int(-pi), 7 // pi, f"{pi:.25f}|{pi:>4}") == (-3, 2, "3.1415926535897932384626434|  pi")
    matrix = algs.matrix([[1, 2], [3, 4]])
    assert (matrix @ matrix**-1).tolist() == [[1, 0], [0, 1]] and np.array([1, 1]) @ matrix == [4, 6]
    assert matrix[-1, 0] == 3 and matrix[:, 1] == [2, 4] and list(matrix) == [[1, 2], [3, 4]]
    assert x != None and x != object() and x != y  # noqa: E711


@pytest.mark.parametrize(
    "mistake, words",
    [
        (lambda: 1 <= x**2 + y**2 <= 4, "neither true nor false"),
        (lambda: algs.disk(1) and algs.disk(2), "write &"),
        (lambda: bool(algs.verify(algs.disk(1))), "`holds`"),
        (lambda: f"{algs.real(pi, 5):.9f}", "more digits"),
        (lambda: x ^ 2, "write **"),
        (lambda: float(x), "constant"),
        (lambda: float(algs.symbol("q")), "symbols"),
        (lambda: algs.disk(1, centre=[0, 0]), "did you mean `center`"),
        (lambda: algs.area(), "needs its argument `s`"),
        (lambda: algs.abs(1j), "complex"),
        (lambda: algs.len({1, 2}), "set"),
        (lambda: algs.len({1: 2}), "must be text"),
        (lambda: algs.len("\ud800"), "surrogate"),
        (lambda: algs.len(range(10**15)), "list length"),
        (lambda: algs.abs(1 << 40_000_000), "digits of an exact number"),
        (lambda: algs.run("1 +\n* 2"), "input:2:1"),
        (lambda: algs.run("1", **{"a; b": 1}), "cannot be the name"),
        (lambda: algs.run("deep(n) = deep(n + 1); deep(0)"), "call depth"),
        (lambda: pickle.dumps(algs.record(f=len)), "cannot be pickled"),
        (lambda: pickle.loads(pickle.dumps(x).replace(algs.__version__.encode(), b"9.9.9")), "use save"),
    ],
)
def test_a_mistake_is_an_error_that_names_it(mistake, words):
    with pytest.raises(algs.Error, match=re.escape(words)) as caught:
        mistake()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_list_that_holds_itself_is_refused():
    circle = []
    circle.append(circle)
    with pytest.raises(algs.Error, match="nesting"):
        algs.len(circle)


def test_records_and_tables_behave_as_python_expects():
    table = algs.table([{"index": 1, "b": Fraction(1, 3)}, {"index": 2, "b": pi}])
    assert isinstance(table, Sequence) and [row.index for row in reversed(table)] == [2, 1]
    assert table.b == table["b"] == [Fraction(1, 3), pi] and [row.index for row in table[1:]] == [2]
    assert pandas.DataFrame(table.to_dict())["index"].tolist() == [1, 2]
    assert pandas.DataFrame(table).to_dict("list") == table.to_dict() and algs.record(values=1).values == 1
    assert dict(table[0]) == {"index": 1, "b": Fraction(1, 3)} and "b" in table[0] and "b" in dir(table)
    assert not hasattr(table, "c")
    with pytest.raises(IndexError):
        table[2]
    with pytest.raises(KeyError):
        table[0]["c"]


def test_output_and_warnings_go_through_python(capsys):
    algs.run('print("a", 1/2, "\\u{1b}[0m"); 7; plot(disk(1))')
    printed = capsys.readouterr().out
    assert printed.startswith("a 1/2 ") and "\x1b" not in printed and printed.endswith(shell("plot(disk(1))") + "\n")
    with pytest.warns(algs.Warning, match="rounded") as caught:
        algs.save([Fraction(1, 3)], Path("a.npy"))
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(algs.Warning):
        warnings.simplefilter("error")
        algs.run('save([1/3], "b.npy"); after_warning = 1')
    assert not os.path.exists("b.npy")


def test_objects_show_in_a_notebook():
    assert "\\pi" in pi._repr_latex_() and pi._repr_html_() is None and pi._repr_svg_() is None
    html = algs.table([{"a": "<b>"}])._repr_html_()
    assert "<table>" in html and "&lt;b&gt;" in html
    for value in algs.polygon([[0, 0], [1, 0], [0, 1]]), algs.samples(np.eye(3)):
        assert value._repr_svg_().startswith("<svg")


def test_a_python_function_is_a_method_of_stability():
    seen = []

    def mine(d, degree):
        seen.append(d)
        return algs.reconstruct(d, degree)

    options = {"half_width": 8, "snr": 30, "trials": 2}
    table = algs.stability(algs.disk(5), algs.bspline(3), methods=["best", mine], **options)
    assert table.mine == table.best and len(seen) == 2
    with pytest.raises(algs.Error, match="give shape="):
        algs.verify(seen[0])
    with pytest.raises(ZeroDivisionError):
        algs.stability(algs.disk(5), algs.bspline(3), methods=lambda d: 1 / 0, **options)
    assert algs.run("f(2, b=3)", f=lambda a, b: algs.run("c + 1", c=a * b)) == 7


OBJECTS = """
s = random_shape(4, half_width=11, seed=1); d = noise(sample(s, bspline(6), half_width=11), 40, seed=1)
a = symbol("a", near=3); triangle = polygon([[0, 0], [a, 0], [1, 1]]); twice(v) = 2v
[real(pi, 40) / 3, log(2) - log(2), sqrt(2) + 1/pi, area(triangle), (x + real(1/3))^2 * cos(t), matrix([[a, x]]),
 bspline(knots=[0, 1, a]), omoms(3), gaussian(float(1.5)), s, rotate(disk(1) or path("M0 0Q3 1 1 2Z"), 10),
 bezier([[0, 0], [2, 1], [1, 2], [0, 0]]), d, sample(disk(1), bspline(1), half_width=1, digits=20), moments(d, 9),
 samples([[nan, 1]]), verify(triangle), verify(x^4 + y^4 + x <= 1), reconstruct(d, 4), reconstruct(d, model="polygon"),
 design_weight(bspline(6), 4), table([record(a=1/3)]), twice, disk]
"""


def test_a_pickle_loses_nothing_in_another_process():
    objects = algs.run(OBJECTS)
    Path("all.pickle").write_bytes(pickle.dumps(objects))
    code = """
import json, pickle, algshapes as algs
all = pickle.load(open("all.pickle", "rb"))
algs.plot(all[18], file="fit.svg")
print(json.dumps([[repr(v), str(v), pickle.dumps(v).hex()] for v in all] + [repr([
    algs.enclosure(all[0]), algs.substitute(all[3], a=5), algs.moments(all[12], 4, weight=all[20])[1, 2],
    all[16].exceptions, all[22](4), algs.area(all[10], digits=20), algs.sample(all[11], all[7], half_width=2)[0, 0],
])]))
"""
    *shown, results = json.loads(python(code).stdout)
    assert shown == [[repr(value), str(value), pickle.dumps(value).hex()] for value in objects]
    uses = """[enclosure(v[0]), substitute(v[3], a=5), moments(v[12], 4, weight=v[20])[1, 2], v[16].exceptions, 8,
               area(v[10], digits=20), sample(v[11], v[7], half_width=2)[0, 0]]"""
    assert results == repr(algs.run(uses, v=objects))
    algs.plot(objects[18], file="here.svg")
    assert Path("fit.svg").read_text() == Path("here.svg").read_text()


def test_the_package_is_the_command_too(tmp_path):
    def command(*words):
        environment = os.environ | {"JUPYTER_DATA_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-m", "algshapes", *words], capture_output=True, env=environment)

    assert command("-e", "area(disk(2))").stdout == b"4*pi\n"
    assert [command(*words).returncode for words in [("-e", "1/0"), ("--nonsense",)]] == [1, 2]
    command("jupyter", "--install")
    description = json.loads((tmp_path / "kernels/algs/kernel.json").read_text())
    assert description["argv"][:4] == [sys.executable, "-m", "algshapes", "jupyter"]
