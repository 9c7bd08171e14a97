"""Photographs of ellipses, made by NumPy and SciPy alone, with the flaws that real ones have."""

import io
import os

import numpy as np
import pytest
from PIL import Image
from program import algs, refusal, warned
from scipy import ndimage, signal

SIDE = 37
FINE = 5
ROWS, COLUMNS = np.mgrid[:SIDE, :SIDE]


def distance(ellipse, columns, rows):
    """To first order, and negative inside."""
    column, row, major, minor, turn = ellipse
    point = (columns - column + 1j * (rows - row)) * np.exp(1j * turn) + 1e-9
    level = np.hypot(point.real / major, point.imag / minor)
    return (level - 1) * level / np.hypot(point.real / major**2, point.imag / minor**2)


def gaussian(radius):
    return np.exp(-(radius**2) / 2)


def blurred(ellipses, size=(SIDE, SIDE), profile=gaussian):
    rows, columns = (np.mgrid[: size[0] * FINE, : size[1] * FINE] - FINE // 2) / FINE
    sharp = np.max([np.clip(0.5 - FINE * distance(oval, columns, rows), 0, 1) for oval in ellipses], axis=0)
    kernel = profile(np.hypot(*np.mgrid[-8 * FINE : 8 * FINE + 1, -8 * FINE : 8 * FINE + 1]) / FINE)
    fine = signal.fftconvolve(sharp, kernel / kernel.sum(), "same")
    return fine[FINE // 2 :: FINE, FINE // 2 :: FINE].clip(0, 1)


def random_ellipse(draw):
    return (*draw.uniform(17, 19, 2), draw.uniform(8, 10), draw.uniform(6, 8), draw.uniform(0, 3))


def photo(values):
    return Image.fromarray(values.round().clip(0, 255).astype("u1"))


def fitted(name, truth, options="", degree=2):
    """The result's fields, and the RMS distance of its ellipse from the true one."""
    code = f"d = load('{name}'{options}); r = reconstruct(d, {degree})"
    fields = "status=r.status, bar=r.boundary_error, ignored=r.ignored, lighting=degree(r.background)"
    result = algs(f"{code}; record({fields}, at=to_pixels(d, r.center), axes=r.axes, angle=r.angle)")
    turns = np.linspace(0, 2 * np.pi, 60)
    points = (result["axes"][0] * np.cos(turns) + 1j * result["axes"][1] * np.sin(turns)) * np.exp(
        -1j * np.radians(result["angle"])
    )
    errors = distance(truth, result["at"][0] + points.real, result["at"][1] + points.imag)
    return result, np.sqrt(np.mean(errors**2))


def with_hot_pixels(values):
    values[[3, 18, 18, 30], [9, 10, 20, 31]] = [255, 255, 0, 255]
    return values


@pytest.mark.parametrize(
    ("flaw", "lighting", "ignored"),
    [
        (lambda values: values, 0, 0),
        (lambda values: 250 - values, 0, 0),
        (lambda values: values + COLUMNS - ROWS / 2, 1, 0),
        (lambda values: values / 5 + 3 * COLUMNS, 1, 0),
        (lambda values: values * (1 - ((COLUMNS - 8) ** 2 + (ROWS - 12) ** 2) / 3000), 2, 0),
        (with_hot_pixels, 0, 4),
    ],
)
def test_a_flaw_is_modelled_only_if_it_is_there(flaw, lighting, ignored):
    draw = np.random.default_rng(1)
    truth = random_ellipse(draw)
    photo(flaw(60 + 130 * blurred([truth])) + draw.normal(0, 0.7, (SIDE, SIDE))).save("a.png")
    result, error = fitted("a.png", truth, degree="'auto'")
    assert (result["status"], result["lighting"], result["ignored"]) == ("ok", lighting, ignored)
    assert error < min(0.04, 3 * result["bar"])


def test_overexposure_widens_the_bar():
    draw = np.random.default_rng(2)
    truth = random_ellipse(draw)
    photo(40 + 600 * blurred([truth]) + draw.normal(0, 1, (SIDE, SIDE))).save("a.png")
    result, error = fitted("a.png", truth)
    assert result["status"] == "ok" and error < result["bar"] < 0.3


def test_overexposure_out_of_focus_is_not_taken_for_a_slight_one():
    draw = np.random.default_rng(10)
    for contrast in [400, 600, 800]:
        truth = random_ellipse(draw)
        values = 40 + contrast * blurred([truth], profile=lambda radius: 1.0 * (radius < 2))
        photo(values + draw.normal(0, 4, (SIDE, SIDE))).save("a.png")
        result, error = fitted("a.png", truth)
        assert result["status"] != "ok" or error < 3 * result["bar"]


def test_gaps_are_left_out():
    draw = np.random.default_rng(3)
    truth = random_ellipse(draw)
    values = 60 + 130 * blurred([truth]) + draw.normal(0, 1, (SIDE, SIDE))
    values[14:22, 22:] = np.nan
    np.save("a.npy", values)
    result, error = fitted("a.npy", truth, ", levels='auto'")
    assert (result["status"], result["ignored"]) == ("ok", 8 * 15) and error < 0.03
    np.save("a.npy", COLUMNS)
    assert "masked" in refusal("reconstruct(load('a.npy', mask=disk(1), kernel=bspline(6)), 2, method='moments')")


def test_clean_samples_with_a_gap_give_back_their_shape():
    code = "s = x^4 + y^4 + 9x*y <= 700; save(sample(s, bspline(3), half_width=9), 'a.csv')"
    status, psnr = algs(
        f"{code}; r = reconstruct(load('a.csv', mask=disk(2, center=[5, 0])), 4); [r.status, psnr(s, r)]"
    )
    assert status == "ok" and psnr > 100


def test_a_tone_curve_or_a_wrong_outline_is_no_good_fit():
    draw = np.random.default_rng(4)
    truth, noise = random_ellipse(draw), draw.normal(0, 0.7, (SIDE, SIDE))
    photo(255 * (0.05 + 0.8 * blurred([truth])) ** (1 / 2.2) + noise).save("a.png")
    assert "gamma=" in fitted("a.png", truth)[0]["status"]
    result, error = fitted("a.png", truth, ", gamma=2.2")
    assert result["status"] == "ok" and error < 0.03

    photo(60 + 130 * blurred([(18, 18, 9, 8, 0), (20, 18, 9, 5, 0)]) + noise).save("a.png")
    assert "outline strays" in fitted("a.png", truth)[0]["status"]


def test_gamma_is_not_advised_once_it_is_given():
    draw = np.random.default_rng(4)
    truth = random_ellipse(draw)
    photo(255 * (0.05 + 0.8 * blurred([truth])) ** (1 / 2.2) + draw.normal(0, 0.7, (SIDE, SIDE))).save("a.png")
    status = fitted("a.png", truth, ", gamma=1.1")[0]["status"]
    assert "lopsided" in status and "gamma" not in status


def polygon_photo(corners, size):
    """A convex polygon with its corners in order, as columns and rows; and its area."""
    rows, columns = (np.mgrid[: size[0] * 9, : size[1] * 9] - 4) / 9
    sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    inside = np.all([(b[0] - a[0]) * (rows - a[1]) > (b[1] - a[1]) * (columns - a[0]) for a, b in sides], axis=0)
    smooth = ndimage.gaussian_filter(inside.astype(float), 9)[4::9, 4::9]
    photo(60 + 130 * smooth + np.random.default_rng(11).normal(0, 1, size)).save("a.png")
    return inside.sum() / 81


@pytest.mark.parametrize("size", [(41, 41), (39, 46)])
@pytest.mark.parametrize("degree", ["4", "6", "'auto'"])
def test_a_shape_has_no_part_outside_the_frame(size, degree):
    area = polygon_photo([(7.3, 9.1), (33.2, 14.4), (16.5, 32.8)], size)
    code = f"d = load('a.png'); r = reconstruct(d, {degree}); again = reconstruct(d, r.degree, start=r.shape)"
    assert algs(f"{code}; float([area(r.shape), area(again.shape)])") == pytest.approx([area, area], rel=0.01)


@pytest.mark.parametrize("degree", [2, 3, 4])
def test_corners_are_not_blamed_on_a_tone_curve(degree):
    for corners in [[(10, 10), (30, 10), (30, 30), (10, 30)], [(7.3, 9.1), (33.2, 14.4), (16.5, 32.8)]]:
        polygon_photo(corners, (41, 41))
        assert "lopsided" not in algs(f"reconstruct(load('a.png'), {degree}).status")


def test_moments_warn_of_guessed_levels():
    photo(60 + 130 * blurred([(18, 18, 4, 4, 0)])).save("a.png")
    assert "only guessed" in warned("moments(load('a.png', kernel=bspline(4)), 0)[0, 0]")[1]
    area = algs("moments(load('a.png', kernel=bspline(4), levels=[60, 190]), 0)[0, 0]")
    assert area == pytest.approx(16 * np.pi, rel=0.01)


def compressed(values, draw):
    stream = io.BytesIO()
    photo(values + draw.normal(0, 2, values.shape)).save(stream, "JPEG", quality=int(draw.integers(25, 85)))
    return np.array(Image.open(stream))


def textured(values, draw):
    width = draw.uniform(0.7, 3)
    return values + 15 * width * ndimage.gaussian_filter(draw.normal(size=values.shape), width, mode="wrap")


def noisy(values, draw):
    return values + draw.normal(0, draw.uniform(0.5, 4), values.shape)


@pytest.mark.parametrize(
    ("profile", "spoilt"),
    [
        (gaussian, noisy),
        (gaussian, lambda values, draw: draw.poisson(values - 48)),
        (gaussian, compressed),
        (gaussian, textured),
        (lambda radius: 1.0 * (radius < 2), noisy),
        (lambda radius: (1 + radius**2) ** -2, noisy),
    ],
    ids=["white", "shot", "jpeg", "texture", "defocus", "halo"],
)
def test_the_error_bar_holds(profile, spoilt):
    draw, ratios, trials = np.random.default_rng(5), [], int(os.environ.get("TRIALS", 40))
    for _ in range(trials):
        truth = random_ellipse(draw)
        photo(spoilt(50 + 140 * blurred([truth], profile=profile), draw)).save("a.png")
        result, error = fitted("a.png", truth)
        ratios += [error / result["bar"]] * (result["status"] == "ok")
    covered, typical = np.mean(np.array(ratios) < 3), np.median(ratios)
    print(f"{len(ratios)} of {trials} ok, {covered:.0%} within three bars, median {typical:.2f} bars")
    assert 200 * len(ratios) >= 199 * trials and covered >= 0.99 and 0.4 < typical < 1.2


def test_every_object_is_found_on_uneven_ground():
    draw, size = np.random.default_rng(6), (90, 130)
    light = [(20.3, 15.6, 8, 5, 1), (36.1, 16.2, 5, 4, 2), (100.4, 60.7, 14, 11, 0.5)]
    dark = [(60.2, 30.9, 9, 7, 2.5), (30.8, 62.3, 6, 3, 0)]
    touching, cut = [(85, 15, 8, 8, 0), (99, 17, 7, 7, 0)], [(62, 88, 7, 7, 0)]
    ground = 80 + 0.6 * np.arange(size[1]) + 15 * np.sin(np.arange(size[0]) / 30)[:, None]
    values = ground + 70 * blurred(light + touching + cut, size) - 50 * blurred(dark, size)
    photo(values + draw.normal(0, 1, size)).save("a.png")

    columns = "[T.column, T.row, T.major, T.minor, T.status, [to_pixels(d, centroid(s)) for s in T.shape]]"
    rows = list(
        zip(*algs(f"d = load('a.png'); T = reconstruct_each(d, 2); plot(d, T, file='a.svg'); {columns}"), strict=True)
    )
    assert sorted(row[4] for row in rows) == ["ok"] * 5 + ["touches another object"] * 2 + ["touches the frame"]
    whole = sorted(row for row in rows if row[4] == "ok")
    assert np.allclose([row[:4] for row in whole], [truth[:4] for truth in sorted(light + dark)], rtol=0, atol=0.08)
    assert np.allclose([row[5] for row in whole], [row[:2] for row in whole])
    assert "reconstruct_each" in algs("reconstruct(load('a.png'), 2).status")


def test_noise_alone_has_no_object():
    photo(np.random.default_rng(7).normal(100, 5, (80, 80))).save("a.png")
    count, said = warned("len(reconstruct_each(load('a.png'), 2).row)")
    assert count == 0 and "no object" in said


def test_faint_crowded_and_hollow_objects():
    def statuses(values):
        photo(values + np.random.default_rng(8).normal(0, 1, values.shape)).save("a.png")
        return algs("reconstruct_each(load('a.png'), 2).status")

    size = (70, 70)
    assert (
        statuses(40 + 200 * blurred([(18, 18, 9, 9, 0)], size) + 10 * blurred([(48, 50, 8, 8, 0)], size)) == ["ok"] * 2
    )
    crowd = [(column, row, 7, 7, 0) for column in (18, 35, 52) for row in (18, 35, 52)]
    assert len(statuses(40 + 160 * blurred(crowd, size))) == len(crowd)
    ring = 40 + 160 * (blurred([(35, 35, 26, 26, 0)], size) - blurred([(35, 35, 19, 19, 0)], size))
    assert statuses(ring) == ["ok"] * 2
    code = "d = load('a.png'); T = reconstruct_each(d, 2); [T.parent, T.major, reconstruct_each(d, 4)[0].area]"
    parents, radii, with_hole = algs(code)
    assert parents == [None, 0] and radii == pytest.approx([26, 19], abs=0.05)
    assert with_hole == pytest.approx(np.pi * (26**2 - 19**2), rel=0.01)
    assert algs("reconstruct(load('a.png'), 2).status").startswith("poor fit")


def test_a_picture_that_is_clipped_at_both_ends():
    draw = np.random.default_rng(9)
    truth = random_ellipse(draw)
    photo(-40 + 600 * blurred([truth]) + draw.normal(0, 2, (SIDE, SIDE))).save("a.png")
    result, error = fitted("a.png", truth)
    assert result["status"] != "ok" or error < 3 * result["bar"]
