"""Times algs and its peers in turn on the same work, checks their answers, and prints ratios.

Every timed call has an input of its own. A figure is the best of several rounds, since other
work on the machine can only add time.
"""

import json
import math
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
ALGS = sys.argv[1]
ROUNDS = 5
Q = "(x^4 + y^4 + x^2*y^2/2 - 3*x^2/2 - y^2 + x*y/3 + x/5 - y/7 + 1/10)"
P10 = "[[0,0],[1,-1/2],[5/2,-1/3],[7/2,1/2],[4,5/3],[11/3,3],[5/2,4],[1,13/3],[-1/3,3],[-2/3,4/3]]"
GP = ["gp", "-q", "-f", "-s", "512M", "-D", "nbthreads=1", "-D", "colors=no"]
QUARTIC = "random_shape(4, half_width=11, seed=2)"

Timed = tuple[float, Any]


def output(command: list[str], text: str = "") -> str:
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True, env=one_thread).stdout


def algs(inputs: str, work: str, answer: str = "0", threads: int = 1) -> Timed:
    """Seconds per item of `inputs` for `work`, and `answer`, in which `first` is the first result."""
    code = f"""b = bspline(6); items = {inputs}; work(v) = {work}
        start = clock(); first = work(items[0])
        for i in 1..len(items) - 1 {{ work(items[i]); }}
        [(clock() - start) / len(items), {answer}]"""
    seconds, value = json.loads(output([ALGS, "--json", "--threads", str(threads), "-e", code]))
    return seconds, value


def gp(inputs: str, work: str, answer: str, digits: int = 38) -> Timed:
    code = f"""items = {inputs}; start = getwalltime(); results = [{work} | v <- items];
        print(getwalltime() - start, " ", #items); first = results[1];
        default(realprecision, {digits}); foreach({answer}, value, print(value));"""
    timing, *values = output([*GP, str(HERE / "peers.gp")], code).splitlines()
    milliseconds, count = timing.split()
    return int(milliseconds) / int(count) / 1000, [value.replace(" E", "e") for value in values]


def raster() -> Timed:
    result = json.loads(output([sys.executable, str(HERE / "raster.py")]))
    return result["seconds"], result["values"]


def launch(command: list[str], text: str) -> Timed:
    started = time.perf_counter()
    answers = {output(command, text).strip() for _ in range(40)}
    return (time.perf_counter() - started) / 40, answers


def race(first: Callable[[], Timed], second: Callable[[], Timed], rounds: int = ROUNDS) -> tuple[Timed, Timed]:
    results = [(first(), second()) for _ in range(rounds)]
    ours, theirs = (min(side, key=lambda timed: timed[0]) for side in zip(*results, strict=True))
    return ours, theirs


def agree(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"the answers differ: {what}")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def report(work: str, ours: Timed, peer: str, theirs: Timed) -> None:
    times = f"{duration(ours[0])} | {peer} {duration(theirs[0])}"
    print(f"| {work} | {times} | {theirs[0] / ours[0]:.2f} |", flush=True)


def sampling() -> None:
    shapes = f"[{Q}(x/6, y/6) + i/100000 <= 0 for i in 0..1999]"
    ours, theirs = race(lambda: algs(shapes, "sample(v, b, half_width=11)", "first.values"), raster)
    errors = [abs(a - b) for rows in zip(ours[1], theirs[1], strict=True) for a, b in zip(*rows, strict=True)]
    agree(max(errors) < 1e-3, "samples")
    report("29 x 29 samples", ours, "raster", theirs)

    shapes = "[random_shape(4, half_width=11, seed=i) for i in 1..20]"
    pairs = f"[[s, noise(sample(s, b, half_width=11), 22)] for s in {shapes}]"
    ours, theirs = race(lambda: algs(pairs, "reconstruct(v[1], 4)", "psnr(items[0][0], first)"), raster)
    agree(ours[1] > 24, "the reconstruction and its shape")
    report("`reconstruct`, 22 dB", ours, "raster", theirs)

    turns = "[float(2pi * (j + sin(7i + 3j) / 5) / (3 + i % 6) + i) for j in 1..3 + i % 6]"
    polygons = f"[[(7 + 2cos(5turn)) * [cos(turn), sin(turn)] for turn in {turns}] for i in 1..24]"
    cases = f"[[len(v), noise(sample(polygon(v), b, half_width=11), 22)] for v in {polygons}]"
    fit = 'reconstruct(v[1], model="polygon", vertices=v[0])'
    ours, theirs = race(lambda: algs(cases, fit, "first.status"), lambda: algs(pairs, "reconstruct(v[1], 4)"))
    agree(ours[1] == "ok", "the polygon and its samples")
    report("`reconstruct` of a polygon, 22 dB", ours, "a quartic", theirs)


def moments(digits: int, count: int, rounds: int) -> None:
    listed = "[first[d - j, j] for d in 0..11 for j in 0..d]"
    ours, theirs = race(
        lambda: algs(f"[{Q} + i/10000 for i in 0..{count - 1}]", f"moments(v <= 0, 11, digits={digits})", listed),
        lambda: gp(f"[{Q} + i/10000 | i <- [0..{count - 1}]]", f"shape_moments(v, 11, {digits})", "first", digits + 4),
        rounds,
    )
    errors = [abs(Fraction(a) / Fraction(b) - 1) for a, b in zip(ours[1], theirs[1], strict=True)]
    # The peer's rule is sized for nine tenths of the digits, which only flatters it.
    agree(max(errors) < Fraction(10) ** (digits // 10 - digits), f"moments at {digits} digits")
    report(f"78 moments, {digits} digits", ours, "PARI/GP", theirs)


def dots() -> None:
    for side in [15, 25, 39]:
        with tempfile.TemporaryDirectory() as folder:
            ours, theirs = race_on_dots(str(Path(folder) / "dots.png"), side)
        gaps = [math.dist(centre, other) for centre, other in zip(ours[1], theirs[1], strict=True)]
        agree(max(gaps) < 0.15, "the centres of dots")
        report(f"One dot of {side} x {side}, in `reconstruct_each`", ours, "scikit-image", theirs)


def race_on_dots(picture: str, side: int) -> tuple[Timed, Timed]:
    def theirs() -> Timed:
        result = json.loads(output([sys.executable, str(HERE / "dots.py"), picture, str(side)]))
        return result["seconds"], result["centres"]

    def ours() -> Timed:
        seconds, centres = algs(f'[load("{picture}")]', "reconstruct_each(v, 2)", "[first.column, first.row]")
        return seconds / len(centres[0]), sorted(zip(*centres, strict=True), key=lambda at: (at[1] // side, at[0]))

    # The peer draws the picture.
    peer, algs_timing = race(theirs, ours, 3)
    return algs_timing, peer


def cost_ratio(name: str, hard: tuple[str, str], easy: tuple[str, str], check: str, rounds: int = 3) -> None:
    """Each pair is inputs and work. `check` must hold of the first result of both."""
    costly, cheap = race(lambda: algs(*hard, check), lambda: algs(*easy, check), rounds)
    agree(costly[1] and cheap[1], name)
    print(f"| {name} | {duration(costly[0])} | {duration(cheap[0])} | {costly[0] / cheap[0]:.1f} |", flush=True)


def growth() -> None:
    def quartics(order: int, digits: int, count: int) -> tuple[str, str]:
        return f"[{Q} + i/10000 for i in 0..{count - 1}]", f"moments(v <= 0, {order}, digits={digits})"

    def star(count: int, inner: str) -> str:
        radius = f"(if i % 2 == 0 {{ 10 }} else {{ {inner} }})"
        return f"[[cos(float(2pi*i/{count})), sin(float(2pi*i/{count}))] * {radius} for i in 0..{count - 1}]"

    def area(curve: str) -> tuple[str, str]:
        return f"[{curve}]", "area(v, digits=30)"

    print("\n| Harder work, over easier | Harder | Easier | Ratio |\n| --- | --- | --- | --- |")
    # A union with nothing has each moment integrated by itself.
    is_direct = f"first[4, 6] == moments({Q} <= 0 or x^2 < -1, 10, digits=100)[4, 6]"
    cost_ratio("Moments of order 60, over 11", quartics(60, 100, 3), quartics(11, 100, 3), is_direct)
    if "--long" in sys.argv:
        cost_ratio("78 moments at 1,000 digits, over 100", quartics(11, 1000, 1), quartics(11, 100, 5), is_direct, 2)

    work = "sample(v, b, half_width=11)"
    stars = [(f"[polygon({star(count, '5')})]", work) for count in [2000, 200]]
    has_area = "abs(sum(first) - area(items[0])) < 1e-9"
    cost_ratio("`sample` of a star of 2,000 vertices, over 200", stars[0], stars[1], has_area)
    spiky, smooth = ((f"[{star(5000, inner)}]", "polygon(v)") for inner in ["0.1", "10"])
    cost_ratio("Checking 5,000 vertices, spiky over smooth", spiky, smooth, "area(first) > 3")

    near = "[x^4 + x*y + y^4 + x <= 1 + i/100 for i in 1..5]"
    tiny = f"[translate(scale(s, 1e-60), 1, 1) for s in {near}]"
    name, is_proved = "`verify` of a quartic of size 1e-60 at (1, 1), over size 1", "first.holds and first.proved"
    cost_ratio(name, (tiny, "verify(v)"), (near, "verify(v)"), is_proved)
    ovals = "[(4x^3 - 3x)^2 + (4y^3 - 3y)^2 <= 1/2]"
    cost_ratio("`perimeter` of nine ovals, over `area`", (ovals, "perimeter(v)"), (ovals, "area(v)"), "first > 1/2")
    ellipses = [
        "(x - 1/5)^2/16 + 9(y - 1/3)^2",
        "7(x + 1/2)^2 + y^2/15",
        "(x + y)^2/30 + 3(x - y - 1)^2",
        "4(x + y - 1/2)^2 + (x - y)^2/33",
    ]
    cut = f"[difference(disk(3), {' <= 1, '.join(ellipses)} <= 1)]"
    name = "`components` of a disk less four ellipses, over `area`"
    cost_ratio(name, (cut, "len(components(v))"), (cut, "area(v)"), "first > 8")

    singular = area("(x^2 + y^2 - 1)^8 <= x^3*y^5")
    is_sampled = "abs(sum(sample(items[0], b, half_width=2)) - first) < 1e-9"
    for name, curve in [("x^16 + y^16", "x^16 + y^16 <= 1"), ("a dense curve", "random_shape(16, half_width=2)")]:
        cost_ratio(f"`area` of a singular curve of degree 16, over {name}", singular, area(curve), is_sampled)


def theorem() -> None:
    ours, theirs = race(
        lambda: algs(f"[[p + [i, 0] for p in {P10}] for i in 0..9]", "verify(polygon(v))", "first.basis"),
        lambda: gp(f"[[p + [i, 0] | p <- {P10}] | i <- [0..9]]", "polygon_solutions(v)", "first"),
    )
    is_same = len(ours[1]) == len(theirs[1]) == 1
    agree(is_same and output([ALGS, "-e", f"proportional({ours[1][0]}, {theirs[1][0]})"]) == "true\n", "null spaces")
    report("`verify` of a 10-gon", ours, "PARI/GP", theirs)

    ours, theirs = race(lambda: launch([ALGS], "1+1\n"), lambda: launch(["gp", "-q", "-f"], "1+1\n"))
    agree(ours[1] == theirs[1] == {"2"}, "1 + 1")
    report("Start, `1+1`, exit", ours, "PARI/GP", theirs)


def two_cores(name: str, inputs: str, work: str) -> None:
    ours, theirs = race(lambda: algs(inputs, work, "first", threads=2), lambda: algs(inputs, work, "first"))
    agree(ours[1] == theirs[1], f"{name} on one core and on two")
    report(f"{name}, two cores", ours, "one core", theirs)


def nearly_singular() -> None:
    curves = {
        "node": "(x^2 + y^2)^2 - 2(x^2 - y^2)",
        "cusp": "(x^2 + y^2 - x)^2 - x^2 - y^2",
        "triple point": "(x^2 + y^2)^2 - x^3 + 3x*y^2",
        "tangent circles": "((x - 1)^2 + y^2 - 1) * ((x + 1)^2 + y^2 - 1)",
        "doubled circle": "(x^2 + y^2 - 1)^2",
    }

    def cost(curve: str, offset: str) -> float:
        shapes = f"[({curve})(x/5, y/5 - 1/35) <= {offset} * (1 + i/100) for i in 1..100]"
        return min(algs(shapes, "sample(v, b, half_width=11)")[0] for _ in range(3))

    print("\n| Curve, moved off by 1e-4, 1e-8 and 1e-12 | Worst cost over the smooth quartic's |\n| --- | --- |")
    for name, curve in curves.items():
        ratio = max(cost(curve, offset) for offset in ["1e-4", "1e-8", "1e-12"]) / cost(f"{Q}(5x/6, 5y/6)", "1e-4")
        print(f"| {name} | {ratio:.1f} |", flush=True)


def proofs() -> None:
    shapes = {
        f"Dense, degree {degree}": f"[random_shape({degree}, half_width=11, seed=i) for i in 1..3]"
        for degree in [4, 8, 16]
    }
    shapes["Regular 12-gon"] = "[polygon([[cos(i*pi/6), sin(i*pi/6)] for i in 0..11])]"
    print("\n| Shape | `verify`, on two cores |\n| --- | --- |")
    for name, inputs in shapes.items():
        seconds, is_proved = algs(inputs, "verify(v)", "first.holds and first.proved", threads=2)
        agree(is_proved, f"the theorem and its proof for {name}")
        print(f"| {name} | {duration(seconds)} |", flush=True)


def scaling() -> None:
    print("\n| Samples a side | `sample` | `reconstruct`, 22 dB | Peak memory |\n| --- | --- | --- | --- |")
    for half_width in [11, 141, 1020]:
        code = f"""s = random_shape(4, half_width={half_width}, seed=2);
            b = bspline(6); sample(disk(1), b, half_width=1);
            t0 = clock(); d = sample(s, b, half_width={half_width}); t1 = clock(); d = noise(d, 22)
            t2 = clock(); r = reconstruct(d, 4); t3 = clock()
            assert(r.status == "ok"); [size(d)[0], t1 - t0, t3 - t2]"""
        with subprocess.Popen([ALGS, "--json", "--threads", "1", "-e", code], stdout=subprocess.PIPE) as process:
            side, sampled, fitted = json.loads(process.stdout.read() if process.stdout else "")
            peak = os.wait4(process.pid, 0)[2].ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"| {side} | {duration(sampled)} | {duration(fitted)} | {peak:.0f} MB |", flush=True)


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | algs | Peer | Times faster |\n| --- | --- | --- | --- |")
    sampling()
    moments(100, 5, ROUNDS)
    moments(300, 1, 2)
    if "--long" in sys.argv:
        moments(1000, 1, 1)
    theorem()
    two_cores("`stability`", "[1]", f"stability({QUARTIC}, b, half_width=11, seed=v)")
    two_cores("Moments, 300 digits", f"[{Q}]", "moments(v <= 0, 11, digits=300)")
    dots()
    growth()
    proofs()
    nearly_singular()
    scaling()


if __name__ == "__main__":
    main()
