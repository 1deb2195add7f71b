import re

import numpy as np
import pytest

import topothumb


def test_each_level_is_the_resize_of_the_source():
    y, x = np.ogrid[:301, :523]
    ring = abs(np.hypot(y - 150, x - 200) - 99) < 1
    for source in ring, (ring * -7).astype(">i2"):
        levels = topothumb.pyramid(source, tile=66)
        assert [level.shape for level in levels] == [(301, 523), (151, 262), (76, 131), (38, 66)]
        for level in levels:
            assert level.dtype == source.dtype and (level == topothumb.resize(source, level.shape)).all()
            assert topothumb.compare(source, level).topology_preserved
    assert [level.shape for level in topothumb.pyramid(ring, (2, 3), tile=1)] == [(2, 3), (1, 2), (1, 1)]


def test_a_loss_at_any_level_can_be_an_error():
    dots = np.zeros((16, 16), bool)
    dots[::4, ::4] = True
    assert len(topothumb.pyramid(dots, tile=8, on_loss="fail")) == 2
    with pytest.raises(topothumb.TopologyError, match="4x4"):
        topothumb.pyramid(dots, tile=4, on_loss="fail")


@pytest.mark.parametrize("option", [{"tile": 0}, {"tile": 2.5}, {"factor": 2}, {"trim": True}, {"on_loss": "grow"}])
def test_options_that_would_give_other_shapes_are_refused(option):
    with pytest.raises(topothumb.ParameterError, match=next(iter(option))):
        topothumb.pyramid(np.ones((4, 4), bool), **option)


def test_the_recipe_for_ome_zarr_gives_labels_that_its_reader_opens(root, tmp_path, monkeypatch):
    from ome_zarr.io import parse_url
    from ome_zarr.reader import Reader

    [recipe] = re.findall(r"```python\n(import [^`]*ome_zarr[^`]*)```", (root / "docs/maps.md").read_text())
    labels = np.zeros((701, 1100), np.uint32)
    labels[5::50, 7::50] = np.arange(1, 14 * 22 + 1).reshape(14, 22)
    monkeypatch.chdir(tmp_path)
    exec(recipe, {"labels": labels})
    node = next(Reader(parse_url("slide.zarr/labels/cells"))())
    assert [level.shape for level in node.data] == [(701, 1100), (351, 550), (176, 275), (88, 138)]
    for level, (scale, *_) in zip(node.data, node.metadata["coordinateTransformations"], strict=True):
        assert np.array_equal(np.unique(level.compute()), np.unique(labels))
        assert np.multiply(level.shape, scale["scale"]) == pytest.approx(labels.shape)
