import numpy as np
import pytest

import topothumb


def area(polygon):
    """Holes wind the other way, so they count as negative."""
    rings = [np.array(ring).T for ring in polygon["coordinates"]]
    return sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in rings) / 2


def test_a_mask_gives_a_polygon_for_each_component_in_its_own_pixels():
    y, x = np.ogrid[:300, :400]
    mask = (abs(np.hypot(y - 150, x - 150) - 90) < 20) | ((x > 350) & (y < 30))
    block, ring = topothumb.polygons(mask)
    assert (len(block["coordinates"]), len(ring["coordinates"]), area(block)) == (1, 2, 49 * 30)
    assert area(ring) == pytest.approx(ring["area"], rel=0.01)
    assert len(topothumb.polygons(mask, tolerance=3)[1]["coordinates"][0]) < len(ring["coordinates"][0]) / 2
    assert area(topothumb.polygons(mask, (30, 40))[0]) == pytest.approx(4.9 * 3)


def test_a_label_map_gives_its_classes_but_for_the_ignored_ones():
    labels = np.repeat(np.array([[0, -7, 900]], np.int16), 5, axis=1)
    assert [polygon["class"] for polygon in topothumb.polygons(labels)] == [0, -7, 900]
    assert [polygon["class"] for polygon in topothumb.polygons(labels, ignore=0)] == [-7, 900]


def test_options_without_effect_are_refused():
    with pytest.raises(topothumb.ParameterError, match="method"):
        topothumb.polygons(np.ones((4, 4), bool), method="area")
    with pytest.raises(topothumb.ParameterError, match="tolerance"):
        topothumb.resize(np.ones((4, 4), bool), factor=2, tolerance=1)
