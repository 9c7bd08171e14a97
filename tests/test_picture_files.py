"""Pictures in every layout that cameras, microscopes and telescopes write are read right, or are doubted aloud."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps
from program import algs, refusal, warned

FILE = Path("a.dat")
GRID = np.array([[7, 1, 0, 90], [3, 100, 5, 2], [64, 9, 9, 11]])
NOISE = np.random.default_rng(1).integers(0, 256, (21, 37, 5)).astype("u1")
RGB = NOISE[..., :3]
LUMA = [0.2126, 0.7152, 0.0722]


def loading(options=""):
    return f"load('{FILE}', levels=[0, 1], {options}).values"


def read(options=""):
    """The values of a file that gives no warning."""
    values, said = warned(loading(options))
    assert said == ""
    return np.array(values)


def gaps():
    algs(f"save(load('{FILE}', levels=[0, 1]), 'b.npy'); 0")
    return np.load("b.npy")


def write_tiff(chunks, tags, order="<"):
    """One page of the given strips or tiles, in layouts that tifffile needs a plug-in to write."""
    starts = 8 + np.cumsum([0] + [len(chunk) for chunk in chunks])
    places = [start if chunk else 0 for start, chunk in zip(starts, chunks, strict=False)]
    offsets, counts = (324, 325) if 322 in tags else (273, 279)
    tags = {262: 1, offsets: places, counts: [len(chunk) for chunk in chunks], **tags}
    data, entries = b"".join(chunks), b""
    for tag, values in sorted(tags.items()):
        values = np.array(values, order + "u4", ndmin=1)
        inline = values[0] if len(values) == 1 else 8 + len(data)
        entries += struct.pack(order + "HHII", tag, 4, len(values), inline)
        data += values.tobytes()
    header = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(data))
    FILE.write_bytes(header + data + struct.pack(order + "H", len(tags)) + entries + bytes(4))


def compressed_by_libtiff(tile, compression, predictor):
    file = io.BytesIO()
    Image.fromarray(tile).save(file, "TIFF", compression=compression, tiffinfo={317: predictor})
    tags = Image.open(file).tag_v2
    return file.getvalue()[tags[273][0] :][: tags[279][0]], tags[259]


@pytest.mark.parametrize(
    ("compression", "kind", "predictor"),
    [("packbits", "u1", 1)]
    + [
        (compression, kind, predictor)
        for compression in ["tiff_lzw", "tiff_adobe_deflate"]
        for kind, predictor in [("u1", 1), ("u1", 2), ("u2", 2), ("f4", 3)]
    ],
)
def test_tiles_in_each_compression(compression, kind, predictor):
    values = NOISE[..., 0].astype(kind) * np.array({"u1": 1, "u2": 257, "f4": -0.37}[kind], kind)
    padded = np.pad(values, [(0, 11), (0, 11)])
    tiles = [padded[top : top + 16, left : left + 16] for top in (0, 16) for left in (0, 16, 32)]
    chunks, codes = zip(*(compressed_by_libtiff(tile, compression, predictor) for tile in tiles), strict=True)
    sample = {258: 8 * values.itemsize, 339: 3 if kind == "f4" else 1}
    write_tiff(chunks, {256: 37, 257: 21, 259: codes[0], 317: predictor, 322: 16, 323: 16, **sample})
    assert np.array_equal(read(), values)


def test_zstandard_fax_and_jpeg_in_a_tiff():
    # A frame of one block, which repeats the byte 9 twelve times.
    write_tiff([b"\x28\xb5\x2f\xfd\x20\x0c\x63\0\0\x09"], {256: 4, 257: 3, 258: 8, 259: 50000})
    assert np.array_equal(read(), np.full((3, 4), 9))
    Image.fromarray(NOISE[..., 0] > 99).save(FILE, "TIFF", compression="group4")
    assert np.array_equal(read(), 255 * (NOISE[..., 0] > 99))
    for mode in ["RGB", "YCbCr"]:
        Image.fromarray(RGB).convert(mode).save(FILE, "TIFF", compression="jpeg", quality=100)
        assert np.abs(read("channel='blue'") - RGB[..., 2]).max() < 8


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("bits", [3, 7, 10, 12, 14, 20])
def test_packed_samples(bits, order):
    values = np.random.default_rng(bits).integers(0, 2**bits, (3, 5))
    digits = values[..., None] >> np.arange(bits)[::-1] & 1
    write_tiff([np.packbits(digits.reshape(3, -1), axis=1).tobytes()], {256: 5, 257: 3, 258: bits}, order)
    assert np.array_equal(read(), values)


def test_missing_strips_and_tiles():
    rows = [row.astype("u1").tobytes() for row in GRID]
    strips = {256: 4, 257: 3, 258: 8, 278: 1}
    for chunks, tags in [(rows, strips), ([row * 4 for row in rows], {**strips, 322: 16, 323: 1})]:
        write_tiff([chunks[0], b"", chunks[2]], tags)
        values, said = warned(loading())
        assert np.array_equal(values, GRID * [[1], [0], [1]]) and "missing" in said
        write_tiff(chunks, {**tags, 325 if 322 in tags else 279: [9999] * 3})
        assert np.array_equal(read(), GRID)
        write_tiff(chunks[:2], tags)
        assert "missing" in refusal(loading())
        write_tiff([*chunks[:2], b"\1"], tags)
        assert "truncated" in refusal(loading())


@pytest.mark.parametrize("kind", ["u1", "u2", "i2", "f4"])
def test_white_is_zero_is_read_as_stored(kind):
    tifffile.imwrite(FILE, GRID.astype(kind), photometric="miniswhite")
    values, said = warned(loading())
    assert values == GRID.tolist() and "white" in said


def test_a_mask_of_truth_values_marks_what_is_true():
    tifffile.imwrite("mask.tif", GRID == 5)
    np.save("a.npy", GRID)
    assert warned("load('mask.tif', levels=[0, 1]).values") == ((GRID == 5).tolist(), "")
    algs("save(load('a.npy', mask='mask.tif'), 'b.npy'); 0")
    assert np.array_equal(np.isnan(np.load("b.npy")), GRID == 5)


def test_a_doubt_about_the_file_of_a_psf_is_passed_on():
    tifffile.imwrite("psf.tif", np.ones((5, 3, 3), "f4"), photometric="minisblack")
    np.save("a.npy", GRID)
    assert "psf, the file has 5 pages" in warned("size(load('a.npy', psf='psf.tif'))")[1]


@pytest.mark.parametrize("kind", ["u1", "f4"])
@pytest.mark.parametrize("count", [3, 4])
def test_frames_that_are_stored_as_colour_planes(count, kind):
    frames = np.moveaxis(NOISE, 2, 0)[:count].astype(kind)
    tifffile.imwrite(FILE, frames, photometric="rgb", planarconfig="separate")
    assert "channel=" in warned(loading())[1]
    for channel, frame in enumerate(frames):
        assert np.array_equal(read(f"channel={channel}"), frame)


@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_any_number_of_channels(planes):
    stored = NOISE if planes == "contig" else np.moveaxis(NOISE, 2, 0)
    tifffile.imwrite(FILE, stored, photometric="minisblack", planarconfig=planes, tile=(16, 16))
    assert "5 channels" in warned(loading())[1]
    assert np.array_equal(read("channel=4"), NOISE[..., 4])
    assert "no channel 5" in refusal(loading("channel=5"))


def test_imagej_channels_and_calibration():
    stack = np.arange(6).reshape(3, 2, 1, 1) + GRID
    tifffile.imwrite(FILE, stack.astype("u2"), imagej=True, metadata={"axes": "ZCYX"})
    assert np.array_equal(read("page=2, channel=1"), stack[2, 1])
    for lines, expected in [
        ("cf=0\nc0=-32768.0\nc1=1.0", GRID - 32768),
        ("cf=1\nc0=1\nc1=0\nc2=5E-1", 1 + GRID**2 / 2),
    ]:
        tifffile.imwrite(FILE, GRID.astype("u2"), description=f"ImageJ=1.54f\n{lines}\n", metadata=None)
        assert np.array_equal(read(), expected)
    tifffile.imwrite(FILE, GRID.astype("u2"), description="ImageJ=1.54f\ncf=4\nc0=1\nc1=2\n", metadata=None)
    assert "calibration" in warned(loading())[1]


@pytest.mark.parametrize(
    ("form", "mode"),
    [(form, "RGB") for form in ["PNG", "BMP", "PPM", "TIFF", "JPEG"]]
    + [("PNG", "P"), ("BMP", "P"), ("TIFF", "P"), ("TIFF", "CMYK"), ("JPEG", "CMYK")],
)
def test_a_channel_with_a_crop_and_gamma(form, mode):
    Image.fromarray(RGB).convert(mode).save(FILE, form, subsampling=0)
    expected, tolerance = np.array(Image.open(FILE).convert("RGB")), 7 if form == "JPEG" else 1e-9
    for channel, name in enumerate(["red", "green", "blue"]):
        light = 255 * (expected[2:12, 5:25, channel] / 255) ** 2
        assert read(f"channel='{name}', crop=[5, 2, 20, 10], gamma=2") == pytest.approx(light, abs=tolerance)
    assert "no channel 3" in refusal(loading("channel=3"))


@pytest.mark.parametrize("form", ["PNG", "TIFF"])
def test_a_channel_under_transparency(form):
    rgba = NOISE[..., :4] // np.array([3, 3, 3, 1], "u1")
    Image.fromarray(rgba).save(FILE, form)
    assert read("channel=1") == pytest.approx(255 - (255 - rgba[..., 1]) * (rgba[..., 3] / 255))
    assert np.array_equal(read("channel=3"), rgba[..., 3])


def test_a_grey_file_has_one_channel():
    for write in [lambda file: Image.fromarray(NOISE[..., 0]).save(file, "PNG"), lambda file: np.save(file, GRID)]:
        with FILE.open("wb") as file:
            write(file)
        assert np.array_equal(read("channel=0"), read())
        assert "only one channel" in refusal(loading("channel='green'"))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_picture_is_turned_upright(orientation):
    picture = Image.fromarray(RGB)
    picture.getexif()[274] = orientation
    for form in ["PNG", "TIFF"]:
        picture.save(FILE, form, exif=picture.getexif())
        assert read() == pytest.approx(np.array(ImageOps.exif_transpose(picture)) @ LUMA)


@pytest.mark.parametrize("form", ["PNG", "BMP", "TIFF", "JPEG"])
def test_pixels_that_are_not_square(form):
    Image.fromarray(RGB).save(FILE, form, dpi=(127, 254))
    assert "not square, but 2.0000 times as wide" in warned(loading())[1]
    Image.fromarray(RGB).save(FILE, form, dpi=(300, 300))
    assert read().shape == (21, 37)


@pytest.mark.parametrize("options", [{}, {"restart_marker_blocks": 2}, {"subsampling": 0, "optimize": True}])
@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_must_be_whole(progressive, options):
    Image.fromarray(RGB).save(FILE, "JPEG", progressive=progressive, quality=95, **options)
    whole, values = FILE.read_bytes(), read()
    for data in [whole[:-2], whole + b"a trailer\0\0"]:
        FILE.write_bytes(data)
        assert np.array_equal(read(), values)
    last_scan = whole.rindex(b"\xff\xda")
    for cut in [100, last_scan, (last_scan + len(whole)) // 2, len(whole) - 5]:
        for ending in [b"", b"\xff\xd9", bytes(len(whole) - cut)]:
            FILE.write_bytes(whole[:cut] + ending)
            assert "truncated" in refusal(loading())
    FILE.write_bytes(whole[:-2] + b"left over" + whole[-2:])
    assert "corrupt" in warned(loading())[1]


@pytest.mark.parametrize("form", ["PNG", "BMP", "PPM", "TIFF"])
def test_other_truncated_pictures(form):
    Image.fromarray(RGB).save(FILE, form)
    whole = FILE.read_bytes()
    for cut in [20, len(whole) // 2, len(whole) - 30]:
        FILE.write_bytes(whole[:cut])
        assert "truncated" in refusal(loading())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"P2\t2\x0b2\f1023\r\n1 1023 # note\n\n3\t4", [[1, 1023], [3, 4]]),
        (b"P5#a\n2 #b 9\r1\n#c\n15\n\x0a\x0d", [[10, 13]]),
        (b"P5 2 1 4095 \x0f\xff\x01\x00", [[4095, 256]]),
        (b"P1\n3 2\n010\n1 1\n0", [[255, 0, 255], [0, 0, 255]]),
        (b"P4\n3 2\n\x40\xc0", [[255, 0, 255], [0, 0, 255]]),
        (b"P3 2 1 1000 7 7 7 1000 0 0", [[7, 212.6]]),
        (b"P6 1 1 300\n\0\0\x01\0\0\0", [[256 * 0.7152]]),
        (b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 1\nMAXVAL 99\nTUPLTYPE GRAYSCALE\nENDHDR\n\x05\x63", [[5, 99]]),
        (b"Pf\n1 2\n-1.0\n" + struct.pack("<ff", 0.5, -2), [[-2], [0.5]]),
    ],
)
def test_netpbm(content, expected):
    FILE.write_bytes(content)
    assert read() == pytest.approx(np.array(expected))


def test_netpbm_that_breaks_its_header():
    for content, cause in [
        (b"P2 2 1 9 5 10", "above the maximum"),
        (b"P2 2 2 9 5 1", "truncated"),
        (b"P5 2", "truncated"),
    ]:
        FILE.write_bytes(content)
        assert cause in refusal(loading())
    FILE.write_bytes(b"P2 1 1 9 5\nP2 1 1 9 6\n")
    assert "2 pages" in warned(loading())[1] and read("page=1") == 6


def fits_unit(values=None, extension=None, **cards):
    values = np.zeros(0, "u1") if values is None else values
    axes = {f"NAXIS{axis}": length for axis, length in enumerate(values.shape[::-1], 1) if values.size}
    first = {"XTENSION": f"'{extension:8}'"} if extension else {"SIMPLE": "T"}
    bits = values.itemsize * (-8 if values.dtype.kind == "f" else 8)
    cards = {**first, "BITPIX": bits, "NAXIS": len(axes), **axes, **cards}
    header = "".join(f"{key:8}= {value:>20} / a comment".ljust(80) for key, value in cards.items()) + "END"
    data = values.astype(values.dtype.newbyteorder(">")).tobytes()
    return header.encode().ljust(2880) + data + bytes(-len(data) % 2880)


@pytest.mark.parametrize("kind", ["u1", "i2", "i4", "i8", "f4", "f8"])
def test_fits_of_each_type(kind):
    stored = (GRID if kind == "u1" else GRID - 50).astype(kind)
    FILE.write_bytes(fits_unit(stored))
    assert np.array_equal(read(), stored[::-1])
    marked = np.where(GRID == 5, np.nan if kind[0] == "f" else 77, stored).astype(kind)
    FILE.write_bytes(fits_unit(marked[None, None], BSCALE="2.5D-1", BZERO=1000, BLANK=77))
    assert np.array_equal(gaps(), np.where(GRID == 5, np.nan, stored / 4 + 1000)[::-1], equal_nan=True)


def test_fits_with_unsigned_values_of_64_bits():
    FILE.write_bytes(fits_unit(GRID + np.iinfo("i8").min, BZERO=2**63))
    assert np.array_equal(read(), GRID[::-1])


def test_fits_cubes_and_extensions():
    cube = np.array([GRID, GRID + 1, GRID + 2], "i2")
    table = fits_unit(np.zeros((2, 8), "u1"), "BINTABLE", PCOUNT=3000, GCOUNT=1) + bytes(2880)
    images = fits_unit(cube, "IMAGE", EXTNAME="'SCI'") + fits_unit(-GRID, "IMAGE", EXTNAME="'ERR'")
    FILE.write_bytes(fits_unit() + table + images)
    assert "4 pages" in warned(loading())[1]
    for options, expected in [
        ("page=2", GRID + 2),
        ("page=3", -GRID),
        ("variable='err'", -GRID),
        ("channel=1", GRID + 1),
    ]:
        assert np.array_equal(read(options), expected[::-1])
    assert "SCI, ERR" in refusal(loading("variable='DQ'"))

    FILE.write_bytes(fits_unit(GRID, CDELT1=-0.1, CDELT2=0.2))
    assert "not square" in warned(loading())[1]
    FILE.write_bytes(fits_unit(GRID, CD1_1=-3, CD1_2=4, CD2_1=4, CD2_2=3, ROWORDER="'TOP-DOWN'"))
    assert np.array_equal(read(), GRID)
    for content, cause in [
        (fits_unit() + table, "tables"),
        (fits_unit(GRID[0]), "no image"),
        (fits_unit() + fits_unit(np.zeros((2, 8), "u1"), "BINTABLE", ZIMAGE="T"), "tile-compressed"),
        (fits_unit(GRID)[:2900], "truncated"),
    ]:
        FILE.write_bytes(content)
        assert cause in refusal(loading())


def test_a_picture_that_unpacks_past_the_limits_is_refused():
    zeros = zlib.compress(bytes(1 << 20))
    for tags in [{256: 60000, 257: 60000}, {256: 4000, 257: 4000, 277: 5000}, {256: 9, 257: 9, 322: 2**30, 323: 16}]:
        write_tiff([zeros], {258: 8, 259: 8, **tags})
        assert "over the limit" in refusal(loading("channel=0"))
    header = b"IHDR" + struct.pack(">IIB4x", 60000, 60000, 8)
    FILE.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header)) + zeros)
    assert "over the limit" in refusal(loading())
