"""GeoJSON against GEOS, and SVG against Chromium."""

import io
import shutil

import numpy as np
import pytest
import requests
import shapely
from PIL import Image
from playwright.sync_api import sync_playwright
from scipy import ndimage
from shapely.geometry import shape


@pytest.fixture
def thumbnail(serve):
    url = serve().url

    def post(image, **parameters):
        reply = requests.post(f"{url}/v1/thumbnail", params=parameters, data=image, timeout=60)
        assert reply.ok, reply.text
        return reply

    return post


@pytest.mark.parametrize("connectivity", [4, 8])
def test_classes_are_a_valid_coverage_with_their_topology(thumbnail, connectivity):
    random = np.random.default_rng(connectivity)
    own, other = (np.ones((3, 3)), None)[:: 1 if connectivity == 8 else -1]

    def betti(mask):
        return ndimage.label(mask, own)[1], ndimage.label(~np.pad(mask, 1), other)[1] - 1

    for case in range(60):
        labels = ndimage.gaussian_filter(random.random((3, 30, 40)), (0, 1, case % 3)).argmax(0).astype("u1")
        Image.fromarray(labels).save(file := io.BytesIO(), "PNG")
        width, height = random.integers(1, 60, 2)
        options = {"width": width, "height": height, "fit": "fill", "tolerance": case % 5, "connectivity": connectivity}
        features = thumbnail(file.getvalue(), mode="classes", format="geojson", **options).json()["features"]
        shapes = np.array([shape(feature["geometry"]) for feature in features])
        assert shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes)
        assert shapely.area(shapes).sum() == pytest.approx(width * height)
        assert shapely.equals_exact(shapes, shapely.orient_polygons(shapes)).all()
        y, x = np.indices(labels.shape) + 0.5
        for value in range(3):
            ours = shapes[[feature["properties"]["class"] == value for feature in features]]
            drawn = shapely.contains_xy(ours[:, None, None], x * width / 40, y * height / 30).any(0)
            assert betti(drawn) == betti(labels == value) and len(ours) == betti(drawn)[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sample", {"color": "05a", "background": "ffe"}),
        ("sample", {"color": "ff000080", "background": "000"}),
        ("street", {"mode": "classes", "render": "colors"}),
    ],
)
def test_chromium_draws_the_svg_as_the_png_looks(thumbnail, root, name, options):
    image, box = (root / f"examples/{name}.png").read_bytes(), {"width": 300, "height": 400, "fit": "contain"}
    expected = Image.open(io.BytesIO(thumbnail(image, **box, **options).content)).convert("RGBA")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page = browser.new_page()
        page.set_content(thumbnail(image, format="svg", **box, **options).text)
        drawn = Image.open(io.BytesIO(page.locator("svg").screenshot(omit_background=True))).convert("RGBA")
        browser.close()
    difference = np.abs(np.asarray(drawn, int) - np.asarray(expected)).max(2)
    # Only the soft pixels along edges may differ.
    assert not ndimage.binary_erosion(difference > 8, np.ones((4, 4))).any() and (difference > 8).mean() < 0.15
    assert np.asarray(drawn)[..., 3].min() >= np.asarray(expected)[..., 3].min() * 0.9
