"""What can go in, and what comes out."""

import numpy as np
import pytest
from PIL import Image

import topothumb

INTEGERS = [order + code for code in "bBhHiIlLqQ" for order in "<>"]


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[:] = array
    return moved


LAYOUTS = {
    "fortran": np.asfortranarray,
    "transposed": lambda array: array.T,
    "reversed": lambda array: array[::-1, ::-1],
    "stepped": lambda array: array[1::2, 1::2],
    "window": lambda array: array[3:45, 2:50],
    "channel": lambda array: np.dstack([~array, array])[..., 1],
    "broadcast": lambda array: np.broadcast_to(array[13], array.shape),
    "read-only": lambda array: np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape),
    "unaligned": unaligned,
    "field": lambda array: np.rec.fromarrays([np.zeros(array.shape, np.uint8), array])["f1"],
    "nothing masked": np.ma.array,
}


def test_a_mask_keeps_what_striding_loses(mask):
    small = topothumb.resize(mask, factor=4)
    assert (small.shape, small.dtype) == ((12, 16), bool)
    assert topothumb.compare(mask, small).verdict.result == (3, 1)
    assert not mask[::4, ::4].any()


@pytest.mark.parametrize("dtype", INTEGERS)
def test_every_integer_type_keeps_its_extreme_values(labels, dtype):
    bounds = np.iinfo(dtype)
    values = np.zeros(10, dtype)
    values[[1, 2, 5, 9]] = bounds.min, bounds.min + 1, bounds.max - 1, bounds.max
    for small in topothumb.resize(values[labels], (12, 16)), topothumb.thumbnail(values[labels], (12, 16)).array:
        assert small.dtype.str == np.dtype(dtype).str
        np.testing.assert_array_equal(small, values[topothumb.resize(labels, (12, 16))])
        assert set(small.flat) == set(values[[1, 2, 5, 9]])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int32])
def test_the_layout_in_memory_changes_nothing(mask, labels, dtype, layout):
    source = LAYOUTS[layout](mask if dtype is bool else labels.astype(dtype))
    before = np.array(source.tolist(), dtype)
    np.testing.assert_array_equal(topothumb.resize(source, (10, 11)), topothumb.resize(before, (10, 11)), strict=True)
    assert topothumb.compare(source, before).verdict.change_count == 0
    np.testing.assert_array_equal(source, before)


@pytest.mark.parametrize("size", [(1, 1), (48, 64), (7, 64), (96, 128), (100, 9), (5, 333), (49, 65)])
def test_the_result_has_exactly_the_size_and_memory_of_its_own(mask, labels, size):
    for source in mask, labels:
        result = topothumb.resize(source, size=size)
        assert (result.shape, result.dtype) == (size, source.dtype)
        assert result.flags.c_contiguous and result.flags.writeable and not np.shares_memory(result, source)


def test_enlarging_by_a_whole_number_repeats_pixels(mask, labels):
    for source in mask, labels:
        np.testing.assert_array_equal(topothumb.resize(source, (96, 192)), source.repeat(2, 0).repeat(3, 1))
        np.testing.assert_array_equal(topothumb.resize(source, factor=1), source)


@pytest.mark.parametrize("value", [False, True, np.uint8(0), np.int64(-3)])
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (20, 30)])
def test_a_uniform_array_stays_uniform(value, shape):
    np.testing.assert_array_equal(topothumb.resize(np.full(shape, value), (4, 5)), np.full((4, 5), value), strict=True)


def test_true_is_the_foreground_even_where_it_surrounds_the_picture(mask):
    assert topothumb.thumbnail(~mask, factor=4).verdict.source == (2, 3)


def test_any_byte_but_zero_is_true(mask):
    odd = (mask * np.uint8(254)).view(bool)
    np.testing.assert_array_equal(topothumb.resize(odd, factor=4), topothumb.resize(mask, factor=4))


def test_nested_lists_are_arrays():
    assert topothumb.resize([[3, 3, 4, 4], [3, 3, 4, 4]], factor=2).tolist() == [[3, 4]]


@pytest.mark.parametrize(
    ("mode", "dtype"), [("1", bool), ("L", "u1"), ("P", "u1"), ("I", "i4"), ("I;16", "<u2"), ("I;16B", ">u2")]
)
def test_a_pillow_image_is_its_values(mask, labels, mode, dtype):
    source = mask if mode == "1" else labels.astype(dtype) * np.array(25 if mode in "LP" else 7000, dtype)
    source = source.astype(dtype)
    image = Image.fromarray(source)
    if mode == "P":
        image.putpalette([0, 0, 0] * 256)
    assert image.mode == mode
    np.testing.assert_array_equal(topothumb.resize(image, (12, 16)), topothumb.resize(source, (12, 16)), strict=True)


@pytest.mark.parametrize("channels", [3, 4])
def test_colours_are_classes_where_the_caller_says_so(labels, channels):
    palette = np.array([[200, 10 * index, 7, 255][:channels] for index in range(10)], np.uint8)
    colours, expected = palette[labels], palette[topothumb.resize(labels, factor=4)]
    np.testing.assert_array_equal(topothumb.resize(Image.fromarray(colours), factor=4), expected, strict=True)
    np.testing.assert_array_equal(topothumb.resize(colours, factor=4, mode="classes"), expected, strict=True)
    assert topothumb.compare(Image.fromarray(colours).convert("RGBA"), expected).topology_preserved
    with pytest.raises(topothumb.ImageError, match='mode="classes"'):
        topothumb.resize(colours, factor=4)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (np.zeros((8, 8), np.float32), "holds float32"),
        (np.zeros((8, 8), "m8[s]"), "holds timedelta64"),
        (Image.new("F", (8, 8)), "holds float32"),
        (Image.new("LA", (8, 8)), r"shape \(8, 8, 2\)"),
        (np.zeros((2, 8, 8), bool), "one slice"),
        (np.zeros((8, 8, 1), np.uint8), "one slice"),
        (np.zeros((8, 8, 3), np.int64), "one slice"),
        (np.zeros(8, bool), r"shape \(8,\)"),
        (np.zeros((0, 8), bool), "each side needs a pixel"),
        (np.zeros((8, 0), np.int32), "each side needs a pixel"),
        (np.ma.masked_equal(np.eye(8, dtype=int), 1), "masked entries"),
        ("mask.png", "not a file"),
        (None, "not NoneType"),
    ],
)
def test_anything_else_is_refused_with_the_reason(source, words):
    with pytest.raises(topothumb.ImageError, match=words):
        topothumb.resize(source, (4, 4))
    with pytest.raises(topothumb.ImageError, match=words):
        topothumb.compare(source, source)


def test_a_huge_view_is_refused_before_it_is_copied(mask):
    huge = np.broadcast_to(True, (10**7, 10**7))
    with pytest.raises(topothumb.TooLargeError, match="max_pixels"):
        topothumb.resize(huge, (4, 4))
    with pytest.raises(topothumb.TooLargeError, match="max_pixels"):
        topothumb.compare(mask, huge)


@pytest.mark.parametrize("types", [("u1", "i8"), (">u2", "<u2"), ("i1", "u1"), ("u8", "i2")])
def test_maps_of_different_types_are_compared_by_value(labels, types):
    assert topothumb.compare(labels.astype(types[0]), labels.astype(types[1])).topology_preserved


def test_comparing_never_makes_different_values_equal():
    assert not topothumb.compare(np.array([[255]], np.uint8), np.array([[-1]], np.int8))
    assert not topothumb.compare(np.array([[2**62 + 1]], np.uint64), np.array([[2**62]], np.int64))
    assert topothumb.compare(np.array([[5, 5]], np.uint64), np.array([[5, -1]])).report["invented_classes"] == [-1]
    with pytest.raises(topothumb.ImageError, match="no type holds them all"):
        topothumb.compare(np.array([[2**64 - 1]], np.uint64), np.array([[-1]]))


def test_a_mask_is_not_compared_with_a_label_map(mask):
    with pytest.raises(topothumb.ImageError, match="one array is a mask"):
        topothumb.compare(mask, mask.astype(np.uint8))
