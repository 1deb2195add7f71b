"""Options as Python values, results, and exceptions."""

import enum
import pickle

import numpy as np
import pytest
from PIL import Image

import topothumb


class Method(str, enum.Enum):  # noqa: UP042, since this older form is the one that str() spells with its class.
    AREA = "area"


@pytest.mark.parametrize(
    ("factor", "shape"),
    [
        (4, (12, 16)),
        (2.5, (19, 26)),
        (np.float32(2), (24, 32)),
        (np.array(4), (12, 16)),
        (1000, (1, 1)),
        ((2, 4), (24, 16)),
        (np.array([2.0, 4.0]), (24, 16)),
        ("4x2", (24, 16)),
    ],
)
def test_a_pair_of_factors_is_in_the_order_of_the_axes(mask, factor, shape):
    assert topothumb.resize(mask, factor=factor).shape == topothumb.thumbnail(mask, factor=factor).array.shape == shape


@pytest.mark.parametrize("size", [[6, 9], np.array([6, 9]), (np.int64(6), np.uint8(9)), (6.0, 9.0)])
def test_a_size_is_any_pair_of_whole_numbers(mask, size):
    assert topothumb.resize(mask, size).shape == (6, 9)


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ({"connectivity": 4, "min_area": np.int32(2)}, {"connectivity": "4", "min_area": "2"}),
        ({"trim": True, "padding": 3.0}, {"trim": "true", "padding": "3"}),
        ({"trim": np.True_}, {"trim": "true"}),
        ({"crop": (2, 4, 40, 32)}, {"crop": "2,4,40,32"}),
        ({"color": (255, 0, 9), "background": [0, 0, 0, 0]}, {"color": "#ff0009", "background": "transparent"}),
        ({"method": Method.AREA}, {"method": "area"}),
    ],
)
def test_python_values_mean_what_their_text_does(mask, values, text):
    ours, theirs, plain = (topothumb.thumbnail(mask, factor=4, **options) for options in (values, text, {}))
    assert (ours.report, ours.picture.tolist()) == (theirs.report, theirs.picture.tolist())
    assert (ours.report, ours.picture.tolist()) != (plain.report, plain.picture.tolist())


def test_none_means_the_default(mask):
    assert topothumb.thumbnail(mask, None, method=None, factor=None).report == topothumb.thumbnail(mask).report


@pytest.mark.parametrize("ignore", [9, [9], (9, 77, 78), {9}, np.array([9]), range(9, 12), "9"])
def test_ignore_takes_a_class_or_several(labels, ignore):
    without_sign = np.where(labels == 9, 1, labels)
    assert topothumb.compare(labels, without_sign, ignore=ignore).report["lost_classes"] == []
    assert topothumb.compare(labels, without_sign, ignore=[]).report["lost_classes"] == [9]


@pytest.mark.parametrize("ignore", [(9, 0, 200), [(9, 0, 200), (1, 2, 3)], "#0900c8", 0x0900C8, [0x0900C8FF]])
def test_ignore_takes_colours_for_a_map_of_colours(labels, ignore):
    def painted(values):
        return Image.fromarray(np.dstack([values, 0 * values, 0 * values + 200]))

    pair = painted(labels), painted(np.where(labels == 9, 1, labels))
    assert topothumb.compare(*pair, ignore=ignore).report["lost_classes"] == []
    assert topothumb.compare(*pair).report["lost_classes"] == ["#0900c8"]


def test_a_smooth_picture_is_the_mask_when_it_is_cut_in_the_middle(mask):
    made = topothumb.thumbnail(mask, factor=4, render="smooth")
    np.testing.assert_array_equal(made.picture >= 128, made.array, strict=True)
    assert len(np.unique(made.picture)) > 2


def test_another_fit_still_gives_the_size(mask):
    padded = topothumb.resize(mask, (32, 16), fit="contain")
    np.testing.assert_array_equal(padded, np.pad(topothumb.resize(mask, (12, 16)), [(10, 10), (0, 0)]))
    assert topothumb.resize(mask, (32, 16), fit="cover").shape == (32, 16)


@pytest.mark.parametrize(
    ("options", "parameter", "words"),
    [
        ({}, "size", "needs size"),
        ({"width": 8, "height": 8}, "size", "needs size"),
        ({"size": 8}, "size", r"\(height, width\)"),
        ({"size": (8, 8, 3)}, "size", r"\(height, width\)"),
        ({"size": (8, None)}, "size", r"\(height, width\)"),
        ({"size": {8, 9}}, "size", r"\(height, width\)"),
        ({"size": (0, 8)}, "height", "whole number from 1"),
        ({"size": (8, -1)}, "width", "whole number from 1"),
        ({"size": (8, 7.5)}, "width", "whole number from 1"),
        ({"size": (8, 8), "factor": 2}, "factor", "cannot go with size"),
        ({"size": (8, 8), "fit": "inside"}, "fit", "use topothumb.thumbnail"),
        ({"size": (8, 8), "on_loss": "grow"}, "on_loss", "use topothumb.thumbnail"),
        ({"size": (8, 8), "dpr": 2}, "dpr", "use topothumb.thumbnail"),
        ({"factor": 2, "render": "smooth"}, "render", "use topothumb.thumbnail"),
        ({"factor": 0.5}, "factor", "at least 1"),
        ({"factor": float("nan")}, "factor", "at least 1"),
        ({"factor": True}, "factor", "at least 1"),
        ({"factor": (2, 2, 2)}, "factor", "down, across"),
        ({"factor": 2, "conectivity": 4}, "conectivity", r"did you mean connectivity\?"),
        ({"factor": 2, "method": "neerest"}, "method", r"did you mean nearest\?"),
        ({"factor": 2, "threshold": 128}, "threshold", "pixels in memory"),
        ({"factor": 2, "ignore": 0}, "ignore", "A boolean array is a mask"),
        ({"factor": 2, "limits": {"pixels": 1}}, "limits", "max_pixels"),
        ({"factor": 2, "limits": 5}, "limits", "whole numbers by name"),
    ],
)
def test_a_bad_option_is_named(mask, options, parameter, words):
    with pytest.raises(topothumb.ParameterError, match=words) as caught:
        topothumb.resize(mask, **options)
    assert caught.value.facts["parameter"] == parameter
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, TypeError)


def test_an_option_for_masks_says_how_to_make_one(labels):
    with pytest.raises(topothumb.ParameterError, match="array != 0"):
        topothumb.thumbnail(labels, render="smooth")


def test_a_colour_needs_channels_that_fit_a_byte(mask):
    with pytest.raises(topothumb.ParameterError, match="from 0 to 255"):
        topothumb.thumbnail(mask, color=(256, 0, 0))


def test_compare_takes_its_own_options(mask):
    with pytest.raises(topothumb.ParameterError, match='unknown parameter "factor"'):
        topothumb.compare(mask, mask, factor=2)


def test_limits_can_be_changed(mask):
    with pytest.raises(topothumb.TooLargeError) as caught:
        topothumb.resize(mask, factor=2, limits={"max_pixels": np.int64(mask.size - 1)})
    assert caught.value.facts == {"limit": "limits.max_pixels"}
    with pytest.raises(topothumb.TooLargeError, match="max_output_pixels"):
        topothumb.resize(mask, (10**6, 10**6))
    verdict = topothumb.compare(mask, mask & False, limits={"max_changes": 1}).verdict
    assert (verdict.change_count, len(verdict.changes)) == (4, 1)


def test_a_loss_is_reported_or_refused_or_avoided(dots):
    allowed = topothumb.thumbnail(dots, factor=2)
    assert not allowed.verdict and not allowed.topology_preserved
    assert allowed.verdict.change_count == 64 - allowed.verdict.result.components > 0
    with pytest.raises(topothumb.TopologyError) as caught:
        topothumb.resize(dots, factor=2, on_loss="fail")
    assert (caught.value.code, caught.value.facts["change_count"]) == ("topology_lost", allowed.verdict.change_count)
    with pytest.raises(topothumb.TopologyError) as caught:
        topothumb.resize(dots, factor=2, method="ip")
    assert caught.value.code == "infeasible"
    assert topothumb.thumbnail(dots, factor=2, on_loss="grow").verdict.result == (64, 0)


def test_the_end_of_the_time_is_a_timeout():
    noise = np.random.default_rng(1).random((3000, 3000)) < 0.5
    with pytest.raises(TimeoutError, match="time_limit_ms") as caught:
        topothumb.resize(noise, factor=4, time_limit_ms=1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.code, str(copy)) == (topothumb.TimeLimitError, "time_limit", str(caught.value))
