"""Measures the outline model on letters, and the polygon model beside OpenCV's corners, as Markdown tables."""

import json
import subprocess
import sys
from importlib import import_module
from typing import Any

import numpy as np

# These come with no type annotations, or are not installed for the type check.
cv2, textpath, fonts, transforms = map(
    import_module, ["cv2", "matplotlib.textpath", "matplotlib.font_manager", "matplotlib.transforms"]
)

LETTERS = "ABGKMQRSWaegksy38&%@"
COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}


def algs(code: str) -> Any:
    command = [sys.argv[1], "--json", "--threads", "1"]
    return json.loads(subprocess.run(command, input=code, capture_output=True, text=True, check=True).stdout)


def letter(text: str, family: str, turn: float, half_width: float, centre: tuple[int, int] = (0, 0)) -> str:
    """Path data of a bold letter that fills 88% of a plane."""
    outline = textpath.TextPath((0, 0), text, size=100, prop=fonts.FontProperties(family=family, weight="bold"))
    outline = outline.transformed(transforms.Affine2D().rotate(turn))
    box = outline.get_extents()
    scale = 1.76 * half_width / max(box.size)
    placed = transforms.Affine2D().translate(*(-(box.min + box.max) / 2)).scale(scale).translate(*centre)
    segments = outline.iter_segments(placed, simplify=False)
    return "".join(
        COMMANDS[code] + " ".join(f"{at:.4f}" for at in points) if code in COMMANDS else "Z"
        for points, code in segments
    )


def outline(data: str, half_width: int, snr: int, seed: int) -> Any:
    """The gain over the contour, the seconds, whether it is ok, and the area's error in standard errors."""
    return algs(f"""s = path("{data}"); d = noise(sample(s, bspline(3), half_width={half_width}), {snr}, seed={seed})
        start = clock(); r = reconstruct(d, model="outline"); seconds = clock() - start
        [psnr(s, r) - threshold_psnr(s, d), seconds, r.status == "ok", (r.area - area(s)) / r.errors.area]""")


def letters() -> None:
    draw = np.random.default_rng(0)
    shapes = [(text, family) for family in ["DejaVu Sans", "DejaVu Serif"] for text in LETTERS]
    paths = [letter(text, family, draw.uniform(-0.35, 0.35), 15) for text, family in shapes]
    print("\n| SNR | Median gain | Least gain | Median time | Longest | `ok` | Area within two errors |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for snr in [30, 50]:
        gains, times, oks, scores = np.transpose([outline(data, 15, snr, seed) for seed, data in enumerate(paths)])
        accuracy = f"{np.median(gains):.1f} dB | {min(gains):.1f} dB"
        shares = f"{np.mean(oks):.0%} | {np.mean(abs(scores) <= 2):.0%}"
        print(f"| {snr} dB | {accuracy} | {np.median(times):.2f} s | {max(times):.2f} s | {shares} |", flush=True)


def growth() -> None:
    places = range(-135, 136, 30)
    page = "".join(letter("R", "DejaVu Sans", 0.1, 15, (x, y)) for x in places for y in places)
    print("\n| Outline, at 30 dB | Samples a side | Time | Gain |\n| --- | --- | --- | --- |")
    for name, data, half_width in [
        ("The letter R", letter("R", "DejaVu Sans", 0.1, 15), 15),
        ("Ten times as large", letter("R", "DejaVu Sans", 0.1, 150), 150),
        ("A hundred of the small one", page, 150),
    ]:
        gain, seconds, *_ = outline(data, half_width, 30, 1)
        print(f"| {name} | {2 * half_width + 5} | {seconds:.2f} s | {gain:.1f} dB |", flush=True)


def corners() -> None:
    draw, ours, theirs = np.random.default_rng(0), [], []
    for seed in range(60):
        count = 3 + seed % 6
        turns = 2 * np.pi * (np.arange(count) + draw.uniform(0.2, 0.8, count)) / count
        reach = np.where(np.arange(count) % 2, draw.uniform(4, 5, count), draw.uniform(8, 10, count))
        truth = (np.c_[np.cos(turns), np.sin(turns)] * reach[:, None]).round(3)
        values, found = algs(f"""s = polygon({truth.tolist()})
            d = noise(sample(s, bspline(3), half_width=11), 30, seed={seed})
            [d.values, reconstruct(d, model="polygon", vertices={count}).vertices]""")
        ours += [np.linalg.norm(found - vertex, axis=1).min() for vertex in truth]
        pixels = (truth * [1, -1] + (len(values) - 1) / 2).astype("f4")
        stop = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-4)
        refined = cv2.cornerSubPix(np.array(values, "f4"), pixels[:, None].copy(), (3, 3), (-1, -1), stop)
        theirs += list(np.linalg.norm(refined.reshape(-1, 2) - pixels, axis=1))
    print("\n| Median error of a vertex, at 30 dB | Sample spacings |\n| --- | --- |")
    print(f"| algs | {np.median(ours):.3f} |\n| `cornerSubPix`, from the true vertex | {np.median(theirs):.3f} |")


if __name__ == "__main__":
    letters()
    growth()
    corners()
