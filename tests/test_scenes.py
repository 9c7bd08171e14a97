"""Photographs that are more than one shape under one round blur, made by NumPy and SciPy alone."""

import os

import numpy as np
import pytest
from PIL import Image
from program import algs, refusal, warned
from scipy import ndimage, signal
from scipy.stats import ncx2

FINE = 5


def points(side):
    """Column + i row, at FINE points to a pixel."""
    rows, columns = (np.mgrid[: side * FINE, : side * FINE] - FINE // 2) / FINE
    return columns + 1j * rows


def inside(distance):
    return np.clip(0.5 - FINE * distance, 0, 1)


def square(z, centre, half_side, turn):
    z = (z - centre) * np.exp(-1j * turn)
    return inside(np.maximum(abs(z.real), abs(z.imag)) - half_side)


def focused(scene, blur=1.0):
    return ndimage.gaussian_filter(scene, blur * FINE, mode="nearest")[FINE // 2 :: FINE, FINE // 2 :: FINE]


def photograph(values, seed=0, noise=1.5, name="a.png"):
    noisy = values + np.random.default_rng(seed).normal(0, noise, values.shape)
    Image.fromarray(noisy.round().clip(0, 255).astype("u1")).save(name)


def circle(options=""):
    code = f"d = load('a.png'{options}); r = reconstruct(d, model='circle')"
    return algs(f"{code}; [r.status, concat(to_pixels(d, r.center), [r.radius])]")


SMEAR = np.array([[0, 0, 0, 0, 0, 1, 3], [0, 0, 1, 4, 2, 1, 0], [2, 1, 0, 0, 0, 0, 0]], float)


def smeared(scene):
    """The scene has a margin of 5 pixels, from which light comes in."""
    np.save("psf.npy", SMEAR)
    photograph(200 - 150 * signal.convolve(focused(scene, 0.6), SMEAR / SMEAR.sum(), "same")[5:-5, 5:-5])


@pytest.mark.parametrize(("side", "truth"), [(41, [19.7, 21.4, 7]), (41, [36.2, 9.3, 9]), (150, [70.3, 80.6, 45])])
def test_a_lopsided_blur_is_allowed_for(side, truth):
    smeared(inside(abs(points(side + 10) - complex(*truth[:2]) - 5 - 5j) - truth[2]))
    status, found = circle(", psf='psf.npy'")
    assert status == "ok" and found == pytest.approx(truth, abs=0.04)
    assert circle(f", psf={SMEAR.tolist()}") == [status, found]
    assert circle()[1] != pytest.approx(truth, abs=0.2)


@pytest.mark.parametrize(("model", "field"), [("polygon", "vertices"), ("outline", "corners")])
def test_corners_are_found_under_a_lopsided_blur(model, field):
    smeared(square(points(55), 27.3 + 26.6j, 12, 0.3))
    code = f"d = load('a.png', psf='psf.npy'); r = reconstruct(d, model='{model}')"
    status, found = algs(f"{code}; [r.status, [to_pixels(d, p) for p in r.{field}]]")
    truth = 22.3 + 21.6j + 12 * (1 + 1j) * np.exp(0.3j) * 1j ** np.arange(4)
    assert status == "ok" and len(found) == 4
    assert max(abs(truth - complex(*corner)).min() for corner in found) < 0.15


def test_clean_samples_under_a_known_kernel_and_a_psf_give_back_their_shape():
    shape = "x^4 + y^4 + 9x*y <= 700"
    clean = np.array(algs(f"sample({shape}, bspline(3), half_width=11).values"))
    np.save("a.npy", signal.convolve(clean, SMEAR / SMEAR.sum(), "same"))
    load = f"d = load('a.npy', kernel=bspline(3), half_width=11, psf={SMEAR.tolist()})"
    assert algs(f"{load}; psnr({shape}, reconstruct(d, 4))") > 100
    for work in ["moments(d, 2)", "reconstruct(d, 4, method='generalized')"]:
        assert "cannot allow for a psf" in refusal(f"{load}; {work}")


def test_a_psf_that_is_no_blur_is_refused_and_an_even_one_says_where_its_centre_is():
    for psf, words in [("[[1, -1]]", "sum"), ("[[0]]", "sum"), ("[[nan]]", "finite"), ("[1..200]", "side of a psf")]:
        assert words in refusal(f"samples([[1, 2]], psf={psf})")
    text, said = warned("text(samples([[1, 2]], psf=[[1, 3]]))")
    assert "column 1" in said and "[[0.25, 0.75, 0.0]]" in text


def test_an_object_that_is_blank_in_luma_is_found_in_one_colour():
    disk = focused(inside(abs(points(41) - 19.7 - 21.4j) - 6))[..., None]
    photograph(np.array([40, 114, 60]) + disk * np.array([182, -54, 0]))
    for model in ["2", "model='outline'"]:
        assert 'channel="red"' in algs(f"reconstruct(load('a.png'), {model}).status")
    assert 'channel="red"' in warned("len(reconstruct_each(load('a.png'), 2))")[1]
    status, found = circle(", channel='red'")
    assert status == "ok" and found == pytest.approx([19.7, 21.4, 6], abs=0.03)


@pytest.mark.parametrize(("desk", "card", "ink"), [(30, 220, 30), (120, 230, 20), (200, 60, 140), (30, 130, 230)])
def test_dots_on_a_card_on_a_desk(desk, card, ink):
    z, centre = points(121), 60.2 + 59.7j
    dots = centre + np.exp(0.2j) * 26.3 * np.add.outer([-1j, 0, 1j], [-1, 0, 1]).ravel()
    inked = sum(inside(abs(z - dot) - 7) for dot in dots)
    scene = desk + (card - desk) * square(z, centre, 42, 0.2) + (ink - card) * inked
    photograph(focused(scene) * (1 - np.arange(121) / 800))

    first, *rest = algs("reconstruct_each(load('a.png'), 2)")
    assert first["parent"] is None and [(row["parent"], row["status"]) for row in rest] == [(0, "ok")] * 9
    assert max(min(abs(complex(row["column"], row["row"]) - dot) for row in rest) for dot in dots) < 0.03
    assert [row["major"] for row in rest] == pytest.approx([7] * 9, abs=0.06)
    as_polygon = algs("reconstruct_each(load('a.png'), model='polygon', vertices=4)[0]")
    assert as_polygon["status"] == "ok" and as_polygon["area"] == pytest.approx(84**2, rel=0.002)


def test_objects_lie_on_each_other_to_any_depth():
    z = points(100)
    disks = [(40 + 50j, 35, 150), (37 + 52j, 22, -90), (35 + 50j, 9, 110), (88 + 40j, 6, 100)]
    photograph(focused(40 + sum(step * inside(abs(z - centre) - radius) for centre, radius, step in disks)))
    parents, radii = algs("T = reconstruct_each(load('a.png'), model='circle'); [T.parent, T.radius]")
    assert parents == [None, 0, None, 1] and radii == pytest.approx([35, 22, 6, 9], abs=0.03)


@pytest.mark.parametrize("shift", [0, 0.5])
def test_touching_objects_are_no_card(shift):
    z = points(84)
    centres = [15 + 15j + 19.8 * (a + shift * (b % 2) + 1j * b * np.sqrt(1 - shift**2)) for a, b in np.ndindex(3, 3)]
    photograph(40 + 160 * focused(np.max([inside(abs(z - centre) - 10) for centre in centres], axis=0), 0.6))
    assert algs("reconstruct_each(load('a.png'), 2).parent") == [None] * 9


@pytest.mark.parametrize(("ground", "level"), [(160, 30), (30, 140)])
def test_a_glint_is_neither_a_hole_nor_an_object(ground, level):
    z = points(51)
    disk, glint = inside(abs(z - 25.3 - 24.6j) - 15), inside(abs(z - 20 - 21j) - 2.5)
    photograph(focused(ground + (level - ground) * disk + 300 * glint))
    for model in ["2", "'auto'", "model='outline'"]:
        (row,) = algs(f"reconstruct_each(load('a.png'), {model})")
        alone = algs(f"r = reconstruct(load('a.png'), {model}); record(status=r.status, area=float(area(r)))")
        for fit in row, alone:
            assert fit["status"] == "ok" and fit["area"] == pytest.approx(np.pi * 15**2, abs=2)


def test_a_sharpened_disk_is_one_object():
    disk = inside(abs(points(49) - 24.3 - 23.6j) - 13)
    photograph(70 + 110 * (2 * focused(disk) - focused(disk, 2)))
    assert algs("reconstruct_each(load('a.png'), 2).parent") == [None]


def test_a_dot_whose_edge_is_hidden_by_its_cards_is_no_good_fit():
    z = points(121)
    photograph(focused(80 + 130 * inside(abs(z - 60 - 60j) - 54) - 180 * inside(abs(z - 12 - 60j) - 5)))
    _, dot = algs("reconstruct_each(load('a.png'), model='circle')")
    assert abs(dot["column"] - 12) < 1 and (dot["status"] != "ok" or abs(dot["radius"] - 5) < 0.2)


def test_a_side_that_is_nearly_vertical_is_drawn_whole():
    photograph(focused(40 + 160 * square(points(61), 30 + 30j, 20, 0.003)))
    algs("d = load('a.png'); plot(d, reconstruct_each(d, model='polygon'), file='b.png'); 0")
    is_coloured = np.ptp(np.array(Image.open("b.png").convert("RGB")), axis=2) > 60
    outline = ndimage.label(is_coloured, np.ones((3, 3)))[0] == 1
    assert ndimage.binary_fill_holes(outline).sum() > 10 * outline.sum()


@pytest.mark.parametrize(("offset", "softness", "depth"), [(2 + 1j, 1, 60), (3 + 1.5j, 1, 40), (-2j, 1.5, 70)])
def test_a_shadow_to_one_side_is_in_the_errors_of_the_centre(offset, softness, depth):
    z, truth = points(31), np.array([15.3, 14.8, 11])
    disk, cast = (inside(abs(z - 15.3 - 14.8j - shift) - 11) for shift in [0, offset])
    photograph(
        focused((200 - depth * ndimage.gaussian_filter(cast, softness * FINE)) * (1 - disk) + 60 * disk), noise=4
    )
    code = "d = load('a.png'); r = reconstruct(d, model='circle'); e = r.errors"
    status, found, errors = algs(
        f"{code}; [r.status, concat(to_pixels(d, r.center), [r.radius]), concat(e.center, [e.radius])]"
    )
    assert status != "ok" or np.all(abs(found - truth) < 3 * np.array(errors))


def blurred_disk(distance, radius, blur):
    return ncx2.cdf((radius / blur) ** 2, 2, (distance / blur) ** 2)


@pytest.mark.parametrize("is_dark", [False, True], ids=["light", "dark"])
@pytest.mark.parametrize("falls_as", ["gaussian", "exponential"])
def test_the_error_bar_covers_a_glow_in_a_close_crop(falls_as, is_dark):
    draw, radii, trials = np.random.default_rng(1), [], int(os.environ.get("TRIALS", 40))
    for trial in range(trials):
        radius, blur, height, reach = draw.uniform([6, 0.8, 0.1, 3], [14, 1.4, 0.4, 8])
        side = int(2 * (radius + draw.uniform(3.5, 7)))
        distance = np.hypot(*(np.mgrid[:side, :side] - (side - 1) / 2 - draw.uniform(-0.8, 0.8, (2, 1, 1))))
        disk, glow = blurred_disk(distance, radius, blur), 2 * blurred_disk(distance, radius, reach)
        if falls_as == "exponential":
            glow = np.exp(-np.maximum(distance - radius, 0) / reach)
        outside = 140 + 200 * height * glow if is_dark else 40 + 180 * height * glow
        photograph((30 if is_dark else 220) * disk + outside * (1 - disk), trial, draw.uniform(1, 7), f"{trial}.png")
        radii.append(radius)
    code = f"fits = [reconstruct(load(text(i) + '.png'), model='circle') for i in 0..{trials - 1}]"
    fits = algs(f"{code}; [[r.status == 'ok', r.radius, r.errors.radius] for r in fits]")
    scores = np.array([abs(found - truth) / bar for (ok, found, bar), truth in zip(fits, radii, strict=True) if ok])
    print(f"{len(scores)} of {trials} ok, {np.mean(scores < 3):.1%} within three bars, median {np.median(scores):.2f}")
    assert np.sum(scores >= 3) <= 0.05 * trials and 0.4 < np.median(scores) < 1.6
