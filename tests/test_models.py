"""Photographs of disks, polygons and outlines, made by NumPy and SciPy alone."""

import numpy as np
import pytest
from PIL import Image
from program import algs
from scipy import ndimage

FINE = 15
DART = np.array([[6.3, 20.2], [19.6, 33.4], [34.1, 24.7], [22.4, 19.5], [24.8, 5.6]])


def in_polygon(vertices, columns, rows):
    """By the parity of the sides to the right of each point."""
    crossings = np.zeros(rows.shape, int)
    for (x0, y0), (x1, y1) in zip(vertices, np.roll(vertices, 1, axis=0), strict=True):
        crossings += ((y0 > rows) != (y1 > rows)) & (columns < x0 + (rows - y0) * (x1 - x0) / (y1 - y0))
    return crossings % 2 == 1


def dart(columns, rows):
    return in_polygon(DART, columns, rows)


def disk(columns, rows):
    return np.hypot(columns - 20.3, rows - 19.6) < 11.2


def scene(holds, width=41):
    """Dark on light, under a blur of 1.1 pixels, with a slope in the lighting."""
    rows, columns = (np.mgrid[: 41 * FINE, : width * FINE] - FINE // 2) / FINE
    fine = ndimage.gaussian_filter(holds(columns, rows).astype(float), 1.1 * FINE)
    return 190 - 140 * fine[FINE // 2 :: FINE, FINE // 2 :: FINE] + 25 * np.arange(width) / width


def photograph(values, seed):
    noisy = values + np.random.default_rng(seed).normal(0, 2, values.shape)
    Image.fromarray(noisy.round().clip(0, 255).astype("u1")).save("a.png")


def misses(found, truth):
    return np.array([point - truth[np.linalg.norm(truth - point, axis=1).argmin()] for point in np.array(found)])


def fitted(model, fields, options=""):
    code = f"d = load('a.png'{options}); r = reconstruct(d, model='{model}'); at(v) = [to_pixels(d, p) for p in v]"
    status, *values = algs(f"{code}; e = r.errors; [r.status, {fields}]")
    assert status == "ok"
    return values


def test_the_errors_of_photographs_cover_the_truth():
    of_dart, of_disk, vertices, circles = scene(dart), scene(disk), [], []
    for seed in range(30):
        photograph(of_dart, seed)
        found, errors, blur = fitted("polygon", "at(r.vertices), e.vertices, r.blur")
        assert len(found) == 5 and abs(blur - 1.1) < 0.03
        vertices.extend((misses(found, DART) / errors).flat)
        photograph(of_disk, seed)
        found, errors = fitted("circle", "concat(at([r.center])[0], [r.radius]), concat(e.center, [e.radius])")
        circles.extend((np.array(found) - [20.3, 19.6, 11.2]) / errors)
    for scores in [vertices, circles]:
        assert np.mean(np.abs(scores) <= 2) > 0.9 and 0.7 < np.std(scores) < 1.2


@pytest.mark.parametrize(("model", "field"), [("polygon", "vertices"), ("outline", "corners")])
def test_a_masked_glint_and_hot_pixels_are_left_out(model, field):
    values = scene(dart)
    values[24:29, 10:15] = 255
    values[[3, 20], [30, 15]] = [0, 255]
    photograph(values, 1)
    mask = np.zeros(values.shape, "u1")
    mask[23:30, 9:16] = 255
    Image.fromarray(mask).save("mask.png")
    found, ignored = fitted(model, f"at(r.{field}), r.ignored", ", mask='mask.png'")
    assert (len(found), ignored) == (5, 7 * 7 + 2) and np.abs(misses(found, DART)).max() < 0.15


def test_an_outline_has_its_hole_and_ends_at_the_frame():
    photograph(scene(lambda x, y: (np.hypot(x - 30, y - 20) < 15) & (np.hypot(x - 27, y - 20) > 6)), 2)
    area, data = fitted("outline", "float(area(r)), svg_path(r)")
    segment = 15**2 * np.arccos(10.5 / 15) - 10.5 * np.sqrt(15**2 - 10.5**2)
    assert abs(area - (np.pi * (15**2 - 6**2) - segment)) < 2 and data.count("M") == 2


def test_each_object_gets_the_model():
    photograph(scene(lambda x, y: dart(x, y) | disk(x - 42, y), 83), 3)
    code = "d = load('a.png'); T(model) = reconstruct_each(d, model=model); P = T('polygon'); C = T('circle')"
    fields = "P.status, C.status, [to_pixels(d, v) for v in P[0].vertices], C[1].column, C[1].radius, T('outline').area"
    polygons, circles, vertices, column, radius, areas = algs(f"{code}; [{fields}]")
    assert polygons[0] == circles[1] == "ok"
    assert 'model="circle"' in polygons[1] and "vertices=5" in circles[0]
    assert np.abs(misses(vertices, DART)).max() < 0.15 and abs(column - 62.3) < 0.02 and abs(radius - 11.2) < 0.02
    assert abs(areas[1] - np.pi * 11.2**2) < 1.5
