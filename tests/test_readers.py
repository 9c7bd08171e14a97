"""Files as other programs write them are read right, or are doubted aloud."""

import csv
import os
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin
from program import algs, refusal, warned
from scipy import io

GRID = np.array([[7, 1, 0, 90], [3, 100, 5, 2], [64, 9, 9, 11]])
AS_STORED = "load('a.dat', levels=[0, 1]).values"


@pytest.mark.parametrize(
    "options", [{}, {"bigtiff": True, "byteorder": ">"}, {"compression": "zlib", "tile": (16, 16)}]
)
@pytest.mark.parametrize("kind", ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"])
def test_tiff_of_any_sample_type(kind, options):
    values = np.array({"f": GRID / -8, "i": GRID - 50}.get(kind[0], GRID), dtype=kind)
    tifffile.imwrite("a.dat", values, photometric="minisblack", **options)
    assert warned(AS_STORED) == (values.tolist(), "")


def test_tiff_palettes_thumbnails_and_stacks():
    green = np.zeros((3, 256), "u2")
    green[1] = np.arange(256) * 257
    tifffile.imwrite("a.dat", GRID.astype("u1"), photometric="palette", colormap=green)
    assert algs(AS_STORED) == GRID.tolist()

    with tifffile.TiffWriter("a.dat") as stack:
        stack.write(np.zeros((2, 2), "u1"), subfiletype=1)
        for page in (GRID, GRID + 1):
            stack.write(page.astype("u2"), photometric="minisblack")
    values, said = warned(AS_STORED)
    assert values == GRID.tolist() and "2 pages" in said
    assert warned("load('a.dat', levels=[0, 1], page=1).values") == ((GRID + 1).tolist(), "")
    assert "page" in refusal("load('a.dat', page=2)")


def test_other_containers_by_their_content():
    octave = "# Created by Octave 9\n# name: A\n# type: matrix\n# rows: 3\n# columns: 4\n"
    octave += "".join(" " + " ".join(map(str, row)) + "\n" for row in GRID)
    for write in [
        lambda file: Image.fromarray(GRID.astype("u1")).save(file, "BMP"),
        lambda file: np.savez_compressed(file, a=GRID),
        lambda file: io.savemat(file, {"a": GRID / 1}, format="4"),
        lambda file: io.savemat(file, {"s": {"f": 1}, "c": np.array([1, "a"], object), "a": GRID}),
        lambda file: file.write(octave.encode()),
    ]:
        with open("a.dat", "wb") as file:
            write(file)
        assert algs(AS_STORED) == GRID.tolist()


def test_a_format_that_is_not_read_is_named():
    Image.fromarray(GRID.astype("u1")).save("a.dat", "GIF")
    assert "GIF" in refusal(AS_STORED)
    tifffile.imwrite("a.dat", GRID * 1j, photometric="minisblack")
    assert "complex" in refusal(AS_STORED)


def test_a_tone_curve_is_undone_only_when_asked():
    declared = PngImagePlugin.PngInfo()
    declared.add(b"sRGB", b"\0")
    Image.fromarray(GRID.astype("u1")).save("a.dat", "PNG", pnginfo=declared)
    values, said = warned(AS_STORED)
    assert values == GRID.tolist() and "gamma=" in said
    coded = GRID / 255
    light = np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
    assert np.allclose(algs("load('a.dat', levels=[0, 255], gamma='srgb').values"), light)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("5,1,3\n,,\n2,9,4\n7,0,8\n", "row 2"),
        ("5,1,3\n#2,9,4\n7,0,8\n", "row 2"),
        ("0,0,5\n0,1,2\n1,0,7\n1,1,3\n", "x, y, z"),
        ("10,20,30,40\n.5,.1,.3,.2\n.2,.9,.4,.1\n", "header="),
        ("# step: 2\n5,1,3\n2,9,4\n", "step"),
        ("5,1,3\n2,NaN,4\n", "NaN"),
        ("-nan(ind),-nan(ind)\n5,1\n2,9\n", "NaN"),
        ("ncols 3\nNODATA_value -9999\n5 1 3\n2 -9999 4\n", "NaN"),
        ("0.7mm,5,1\n0.2mm,2,9\n", "column 1"),
        ("about 12\t90\t60\n25\t7\t18\n10\t20\t35\n", "row 1"),
    ],
)
def test_doubtful_text_is_warned_of(text, phrase):
    Path("a.csv").write_text(text)
    assert phrase in warned("size(load('a.csv'))")[1]


def test_truth_values_fractions_and_errors_in_text():
    Path("a.csv").write_text("1/2,3/4\nTRUE,FALSE\n")
    assert algs("float(load('a.csv')).values") == [[0.5, 0.75], [1, 0]]
    Path("a.csv").write_text("5,1\n#NAME?,3\n2,9\n")
    assert "row 2, column 1" in refusal("load('a.csv')")


@pytest.mark.parametrize(
    "mask", ["'mask.png'", "matrix([[0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]])", "disk(1/4, center=[1/2, 0])"]
)
@pytest.mark.parametrize("extension", ["json", "csv", "npy"])
def test_a_mask_is_applied_and_saved(mask, extension):
    np.save("a.npy", GRID)
    Image.fromarray((GRID == 5).astype("u1")).save("mask.png")
    code = f"save(load('a.npy', mask={mask}), 'b.{extension}'); save(load('b.{extension}'), 'c.npy'); 0"
    algs(code)
    assert np.array_equal(np.load("c.npy"), np.where(GRID == 5, np.nan, GRID), equal_nan=True)
    assert "masked" in refusal(f"moments(load('a.npy', mask={mask}, kernel=bspline(1)), 1)")


def test_no_cell_of_a_csv_runs_as_a_formula():
    for value in ["[-x^2 + 1, '=1+1', '@A1', 'a,=B2']", "table([record(a=-x, b='+c', c=-pi, d='\\t=1')])", "-x^2 + 1"]:
        assert algs(f"v = {value}; save(v, 'a.csv'); load('a.csv') == v") is True
        for line in Path("a.csv").read_text().splitlines():
            cells = line.split(",") if line.startswith("#") else next(csv.reader([line]))
            for cell in (text.strip(' \t"') for text in cells):
                assert cell[:1] not in tuple("=+-@") or cell[1:].replace(".", "").isdigit(), line


def test_a_faint_grid_keeps_its_values_as_png():
    np.save("a.npy", GRID * 1e-9)
    assert np.allclose(algs("save(load('a.npy'), 'a.png'); load('a.png').values"), GRID * 1e-9, rtol=0, atol=2e-12)


def test_a_read_only_file_is_kept():
    Path("a.json").write_text("old")
    os.chmod("a.json", 0o444)
    assert "read-only" in refusal("save(1, 'a.json')") and Path("a.json").read_text() == "old"


def test_latex_text_is_ascii():
    algs("save('σ ≤ 1', 'a.tex'); 0")
    text = Path("a.tex").read_text()
    assert text.isascii() and "\\sigma" in text and "\\le" in text


def mat_element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def mat_variable(kind, name, shape, rest):
    flags, sides = mat_element(6, struct.pack("<II", kind, 0)), mat_element(5, struct.pack("<ii", *shape))
    return mat_element(14, flags + sides + mat_element(1, name) + rest)


def test_mat_with_function_handles_and_objects():
    io.savemat("a.dat", {"grid": GRID})
    handle = mat_variable(16, b"f", (1, 1), mat_variable(2, b"", (1, 1), b""))
    opaque = mat_element(14, mat_element(6, struct.pack("<II", 17, 0)) + mat_element(1, b"s") + mat_element(1, b"MCOS"))
    workspace = mat_variable(9, b"", (2, 8), mat_element(2, bytes(16)))
    whole = Path("a.dat").read_bytes()
    Path("a.dat").write_bytes(whole + handle + opaque + workspace)
    assert warned(AS_STORED) == (GRID.tolist(), "")
    for name in "fs":
        assert "function handles" in refusal(f"load('a.dat', variable='{name}')")
    Path("a.dat").write_bytes(whole[:-20])
    assert "truncated" in refusal(AS_STORED)


def test_an_array_is_refused_by_its_stated_size_before_it_is_unpacked():
    io.savemat("a.dat", {"small": GRID})
    packed = zlib.compress(mat_variable(6, b"large", (20000, 20000), struct.pack("<II", 2, 20000**2) + bytes(9999)))
    with open("a.dat", "ab") as file:
        file.write(struct.pack("<II", 15, len(packed)) + packed)
    assert "over the limit" in refusal("load('a.dat', variable='large')")
    assert algs("load('a.dat', variable='small').values") == GRID.tolist()

    for shape in [(20000, 20000), (10**9,)]:
        with zipfile.ZipFile("a.dat", "w", zipfile.ZIP_DEFLATED) as archive, archive.open("a.npy", "w") as member:
            np.lib.format.write_array_header_1_0(member, {"descr": "|u1", "fortran_order": False, "shape": shape})
        assert "over the limit" in refusal("load('a.dat')")


def test_truth_values_and_nan_in_json():
    Path("a.json").write_text("[[true, false], [0.5, true]]")
    assert algs("load('a.json').values") == [[1, 0], [0.5, 1]]
    Path("a.json").write_text("[[1, NaN], [2, 3]]")
    assert "NaN, 1 in all" in warned("size(load('a.json'))")[1]


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("mark", "'\u2019\u02bc \u00a0\u2009")
def test_marks_between_thousands(mark, delimiter):
    Path("a.csv").write_text("1_250.5;3_000\n-10_400;2_750\n".replace("_", mark).replace(";", delimiter), "utf-8")
    assert algs("load('a.csv').values") == [[1250.5, 3000], [-10400, 2750]]


@pytest.mark.parametrize(
    "title",
    ["P2 beam profile", "P5", "P1 P2 P3 P4", "BM 7", "GIF89a", "SIMPLE  = T", "MATLAB MAT-file export", "{scan}"],
)
def test_a_title_that_starts_like_another_format(title):
    np.savetxt("a.txt", GRID / 8 + 0.01, header=title, comments="")
    assert algs("load('a.txt').values") == (GRID / 8 + 0.01).tolist()


@pytest.mark.parametrize("header", ["0,0.33,0.67,1", "400,413,427,440", "9.33,10.7,12,13.3", "450,532,633,780"])
def test_a_header_of_rounded_numbers(header):
    np.savetxt("a.csv", GRID / 8 + 0.01, delimiter=",", header=header, comments="")
    assert "header=" in warned("size(load('a.csv'))")[1]
    assert warned("size(load('a.csv', header=true))") == ([3, 4], "")


def test_rounded_coordinates_along_both_sides_are_dropped():
    Path("a.csv").write_text(",0,0.33,0.67,1\n0.33,7,1,0,90\n0.67,3,100,5,2\n1,64,9,9,11\n")
    assert algs("load('a.csv').values") == GRID.tolist()
