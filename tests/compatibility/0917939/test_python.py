"""The Python package's interface in the release. `python/check` runs this against the installed wheel."""

import numpy as np
import pytest
import topothumb

RING = np.pad(np.pad(np.zeros((20, 20), bool), 1, constant_values=True), 5)


def test_the_functions_take_the_same_arguments_and_give_the_same_fields():
    assert topothumb.resize(array=RING, size=(8, 16), limits={"max_pixels": 10**6}).shape == (8, 16)
    assert topothumb.resize(RING.astype(np.int16), factor=(4, 2), ignore=[0], connectivity=4).dtype == np.int16

    made = topothumb.thumbnail(array=RING, size=None, limits=None, width=8, render="smooth", color=(255, 0, 0), zoom=2)
    assert isinstance(made, topothumb.Thumbnail) and isinstance(made.verdict, topothumb.Verdict)
    assert (made.array.shape, made.picture.shape, made.report["method"]) == ((8, 8), (16, 16, 3), "auto")
    assert made.topology_preserved and made.verdict and made.verdict.preserved and not made.cut_short
    assert made.verdict.source == made.verdict.result == topothumb.Topology(components=1, holes=1)

    found = topothumb.compare(a=RING, b=np.ones((4, 4), bool), limits=None, include="persistence")
    assert isinstance(found, topothumb.Comparison) and not found and not found.topology_preserved
    assert found.verdict.change_count == len(found.verdict.changes) > 0 and "persistence" in found.report
    assert isinstance(topothumb.__version__, str)


def test_pyramids_polygons_and_outlines_take_the_same_arguments():
    levels = topothumb.pyramid(array=RING, size=(16, 16), tile=8, limits=None, connectivity=4)
    assert [level.shape for level in levels] == [(16, 16), (8, 8)]
    [ring] = topothumb.polygons(array=RING, size=None, tolerance=1, limits=None, min_area=2)
    assert (ring["type"], len(ring["coordinates"]), ring["id"], ring["area"], ring["class"]) == ("Polygon", 2, 1, 84, 1)
    for options in [{"render": "outline", "stroke": 2}, {"render": "natural"}]:
        assert topothumb.thumbnail(RING, (8, 8), **options).picture.shape[:2] == (8, 8)


@pytest.mark.parametrize(
    ("name", "code", "bases"),
    [
        ("ParameterError", "bad_parameter", (ValueError, TypeError)),
        ("ImageError", "bad_image", (ValueError, TypeError)),
        ("TooLargeError", "too_large", (ValueError,)),
        ("TopologyError", "topology_lost", (ValueError,)),
        ("TimeLimitError", "time_limit", (TimeoutError,)),
    ],
)
def test_the_exceptions_keep_their_codes_and_bases(name, code, bases):
    error = getattr(topothumb, name)("message", limit="some")
    assert (error.code, error.facts) == (code, {"limit": "some"})
    assert all(isinstance(error, base) for base in (topothumb.Error, *bases))
