"""GeoTIFF, COG and the TIFF of other programs, against GDAL, tifffile and OpenCV."""

import io
import json
import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
import rasterio
import requests
import shapely
import tifffile
from conftest import BINARY, blocks
from dask.distributed import LocalCluster
from PIL import Image
from rasterio.crs import CRS
from rasterio.features import rasterize
from rasterio.transform import Affine
from rasterio.warp import transform
from rio_cogeo.cogeo import cog_validate
from scipy import ndimage
from shapely.geometry import shape

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

NORTH_UP = Affine(30, 0, 400_000, 0, -30, 5_000_000)
TURNED = Affine(0.31, 0.12, 512_345.678, 0.11, -0.29, 4_321_000.9)
SOUTH_UP = Affine(1 / 12_000, 0, 6, 0, 1 / 12_000, 3)


def land(height=90, width=120):
    """A block of class 9 around (70, 30), a ring of class 3, and one pixel of class 5."""
    y, x = np.ogrid[:height, :width]
    labels = np.where(abs(np.hypot(y - 60, x - 35) - 20) < 1, 3, 1).astype("u1")
    labels[20:40, 55:85], labels[75, 100] = 9, 5
    return labels


def geotiff(labels, point=False, **profile):
    bands = labels.reshape(-1, *labels.shape[-2:])
    profile = dict(zip(("count", "height", "width"), bands.shape, strict=True), dtype=labels.dtype) | profile
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", **profile) as dataset:
            if point:
                dataset.update_tags(AREA_OR_POINT="Point")
            dataset.write(bands)
        return file.read()


def opened(file, **options):
    return rasterio.open(io.BytesIO(file), **options)


@pytest.fixture
def post(serve):
    url = serve(LIMITS__MAX_PIXELS="1000000").url

    def send(image, route="thumbnail", status=200, **parameters):
        reply = requests.post(f"{url}/v1/{route}", params=parameters, data=image, timeout=60)
        assert reply.status_code == status, reply.text
        return reply

    return send


BLOCK = {"label": 9, "format": "tiff"}
MOVES = [
    {"factor": "5x2"},
    {"factor": 1, "crop": "50,10,60,40", "zoom": 3},
    {"factor": 1, "trim": "true", "padding": 4},
    {"width": 24, "height": 60, "fit": "contain"},
    {"width": 90, "height": 90, "fit": "cover"},
    {"factor": 5, "render": "smooth"},
    {"route": "magnify", "scale": 2},
    {"route": "rotate", "degrees": 90},
    {"route": "rotate", "degrees": 33},
]


def block_centre(dataset):
    y, x = ndimage.center_of_mass(dataset.read(1) > 0)
    return x + 0.5, y + 0.5


@pytest.mark.parametrize("point", [False, True])
@pytest.mark.parametrize("placed", [NORTH_UP, TURNED, SOUTH_UP])
def test_a_block_stays_in_its_place(post, placed, point):
    source = geotiff(land(), point, crs="EPSG:32612", transform=placed)
    for move in MOVES:
        with opened(post(source, **BLOCK, **move).content) as result:
            assert result.crs == "EPSG:32612" and result.tags()["AREA_OR_POINT"] == ("Point" if point else "Area")
            assert ~placed @ (result.transform @ block_centre(result)) == pytest.approx((70, 30), abs=0.05), move
    for move in {"route": "gray/thin"}, {"factor": 7}, {"factor": 7, "render": "diff"}:
        with opened(post(source, format="tiff", **move).content) as result:
            assert ~placed @ (result.transform @ result.shape[::-1]) == pytest.approx((120, 90)), move


@pytest.mark.parametrize("point", [False, True])
def test_control_points_move_with_their_pixels(post, point):
    # GDAL does not read back the control points that it writes for pixels that are points.
    points = [(x - point / 2, y - point / 2, 0, *(TURNED @ (x, y)), 7) for x, y in [(70, 30), (0, 0), (120, 9)]]
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1 + point, 3072, 0, 1, 32612)
    tifffile.imwrite(
        file := io.BytesIO(), land(), extratags=[(33922, "d", 18, sum(points, ())), (34735, "H", 16, keys)]
    )
    with opened(source := file.getvalue()) as original:
        assert (original.gcps[0][0].col, original.gcps[0][0].row) == (70, 30)
    for move in MOVES:
        with opened(post(source, **BLOCK, **move).content) as result:
            (first, *others), crs = result.gcps
            assert (len(others), crs, first.x, first.z) == (2, "EPSG:32612", points[0][3], 7)
            assert (first.col, first.row) == pytest.approx(block_centre(result), abs=0.05), move
    reply = post(source, label=9, format="geojson", factor=1)
    assert reply.headers["image-warnings"] == "crs_unknown" and "crs" not in reply.json()


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_map_that_is_turned_upright_stays_in_its_place(post, orientation):
    tags = [(274, "H", 1, orientation), (33550, "d", 3, (30, 30, 0)), (33922, "d", 6, (10, 0, 0, 300, 0, 0))]
    tifffile.imwrite(file := io.BytesIO(), land(), extratags=tags)
    with opened(post(file.getvalue(), factor=5, **BLOCK).content) as result:
        assert result.transform @ block_centre(result) == pytest.approx((2100, -900))


@pytest.mark.parametrize("placed", [NORTH_UP, TURNED, SOUTH_UP])
def test_geojson_is_on_the_map(post, placed):
    source, options = geotiff(land(), crs="EPSG:32612", transform=placed), {"mode": "classes", "format": "geojson"}
    for tolerance in 0, 2:
        traced = post(source, crop="10,5,100,80", width=20, tolerance=tolerance, **options).json()
        assert CRS.from_user_input(traced["crs"]["properties"]["name"]) == "EPSG:32612"
        shapes = np.array([shape(feature["geometry"]) for feature in traced["features"]])
        assert shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes)
        assert shapely.equals_exact(shapes, shapely.orient_polygons(shapes)).all()
        classes = [feature["properties"]["class"] for feature in traced["features"]]
        drawn = rasterize(zip(shapes, classes, strict=True), (90, 120), transform=placed)
        assert np.count_nonzero(drawn) == 8000 and (drawn == land())[5:85, 10:110].mean() >= 1 - tolerance / 50


@pytest.mark.parametrize(
    "system",
    [
        "EPSG:2263",
        "EPSG:3857",
        "EPSG:4269",
        "EPSG:27700",
        "+proj=longlat +a=6371000 +b=6371000",
        "+proj=utm +zone=33 +south +ellps=intl +towgs84=-87,-98,-121",
        "+proj=tmerc +lat_0=2 +lon_0=9 +k=0.99 +x_0=7000 +y_0=-900 +datum=WGS84",
        "+proj=merc +lat_ts=20 +lon_0=9 +datum=WGS84",
        "+proj=merc +k=0.9 +lon_0=9 +datum=WGS84",
        "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=70 +datum=NAD83",
        "+proj=laea +lat_0=50 +lon_0=11 +x_0=900 +ellps=GRS80",
        "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +datum=WGS84",
        "+proj=aeqd +lat_0=50 +lon_0=11 +datum=WGS84",
        "+proj=eqc +lat_ts=30 +lat_0=5 +lon_0=11 +datum=WGS84",
        "+proj=sinu +lon_0=4 +R=6371007.181",
        "+proj=cea +lat_ts=5.5 +lon_0=140.8 +ellps=WGS84",
    ],
)
def test_the_name_of_a_system_gives_the_same_place_on_earth(post, system):
    traced = post(geotiff(land(), crs=system, transform=NORTH_UP), label=9, format="geojson").json()
    point = ([40], [30]) if "longlat" in system or "4269" in system else ([300_000], [900_000])
    ours, theirs = (transform(crs, "EPSG:4326", *point) for crs in (traced["crs"]["properties"]["name"], system))
    assert np.allclose(ours, theirs, rtol=0, atol=1e-8)


@pytest.mark.parametrize("system", ["+proj=robin +lon_0=9 +datum=WGS84", "+proj=tmerc +lon_0=9 +datum=WGS84 +units=ft"])
def test_a_system_without_a_name_is_not_guessed(post, system):
    reply = post(geotiff(land(), crs=system, transform=NORTH_UP), label=9, format="geojson")
    assert reply.json()["crs"] is None and reply.headers["image-warnings"] == "crs_unknown"


def with_keys(codes, numbers=None, citation=None):
    """A map with these geo keys, which no library would write."""
    keys = [(key, 0, 1, code) for key, code in codes.items()]
    keys += [(key, 34736, 1, index) for index, key in enumerate(numbers or {})]
    tags = [(33550, "d", 3, (30, 30, 0)), (33922, "d", 6, (0, 0, 0, 400_000, 4_000_000, 0))]
    if numbers:
        tags.append((34736, "d", len(numbers), tuple(numbers.values())))
    if citation:
        keys.append((3073, 34737, len(citation), 0))
        tags.append((34737, "s", 0, citation))
    directory = [number for key in [(1, 1, 0, len(keys)), *sorted(keys)] for number in key]
    tifffile.imwrite(file := io.BytesIO(), land(), extratags=[*tags, (34735, "H", len(directory), directory)])
    return file.getvalue()


UTM = {1024: 1, 3072: 32612}
MERCATOR = {1024: 1, 2048: 4326, 3072: 32767, 3075: 7}


@pytest.mark.parametrize(
    ("source", "is_named"),
    [
        (with_keys(UTM | {2048: 4326, 2054: 9102, 3074: 16012, 3076: 9001}, {2057: 6378137, 3080: -111}), True),
        (with_keys(UTM | {3076: 9003}), False),
        (with_keys({1024: 1, 3072: 2263, 3076: 9001}), False),
        (with_keys(UTM | {2048: 4267}), False),
        (with_keys(UTM | {3074: 16013}), False),
        (with_keys(UTM, {3082: 0}), False),
        (with_keys({1024: 2, 2048: 4326}, {2057: 6371000}), False),
        (with_keys(MERCATOR), True),
        (with_keys(MERCATOR, {3094: 30}), False),
        (with_keys(MERCATOR, {2058: 6378137}), False),
        (with_keys(MERCATOR | {1024: 32767}), False),
        (with_keys(MERCATOR, citation='ESRI PE String = PROJCS["Auxiliary_Sphere"]|'), False),
    ],
    ids=lambda value: value if isinstance(value, bool) else "keys",
)
def test_a_system_is_named_only_if_every_key_agrees(post, source, is_named):
    reply = post(source, label=9, format="geojson")
    assert (reply.json()["crs"] is not None, "image-warnings" not in reply.headers) == (is_named, is_named)


@pytest.mark.parametrize(("west", "expected"), [(11, 11.07), (349, -10.93)])
def test_longitude_and_latitude_need_no_name(post, west, expected):
    source = geotiff(land(), crs="EPSG:4326", transform=Affine(0.001, 0, west, 0, -0.001, 48))
    traced = post(source, label=9, format="geojson").json()
    [block] = (shape(feature["geometry"]) for feature in traced["features"])
    assert "crs" not in traced and block.exterior.is_ccw
    assert block.centroid.coords[0] == pytest.approx((expected, 47.97))


@pytest.mark.parametrize("gravity", ["center", "bottom"])
def test_the_overviews_of_a_padded_pyramid_lie_on_each_other(post, tmp_path, gravity):
    source = geotiff(np.ones((601, 1503), "u1"), crs="EPSG:32612", transform=NORTH_UP, nodata=0)
    options = {"mode": "classes", "format": "cog", "fit": "contain", "gravity": gravity}
    (path := tmp_path / "cog.tif").write_bytes(post(source, width=1111, height=777, **options).content)
    for level in range(-1, 3):
        with rasterio.open(path, overview_level=level) as result, opened(source) as original:
            rows = np.flatnonzero(result.read(1).any(1))
            top, bottom = ((result.transform @ (0, row))[1] for row in (rows[0], rows[-1] + 1))
            assert (top, bottom) == pytest.approx((original.bounds.top, original.bounds.bottom), abs=result.res[1] / 2)


@pytest.mark.parametrize(
    ("dtype", "options", "values"),
    [
        ("u1", {"mode": "classes"}, 4),
        ("i4", {"mode": "classes"}, 4),
        ("u1", {"mode": "classes", "render": "colors"}, 4),
        ("u1", {"label": "3,5"}, 2),
    ],
)
def test_a_pyramid_is_a_cog_whose_levels_are_thumbnails(post, tmp_path, dtype, options, values):
    source, path = geotiff(land(301, 2100).astype(dtype), crs="EPSG:32612", transform=NORTH_UP), tmp_path / "cog.tif"
    reply = post(source, format="cog", factor=1, **options)
    path.write_bytes(reply.content)
    assert cog_validate(path, strict=True) == (True, [], [])
    with rasterio.open(path) as result, opened(source) as original:
        assert (result.bounds, result.crs) == (original.bounds, original.crs)
        assert result.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    verdicts = []
    for level, (width, height) in enumerate([(2100, 301), (1050, 151), (525, 76), (263, 38), (132, 19)]):
        alone = post(source, format="tiff", width=width, height=height, fit="fill", **options)
        verdicts.append(alone.headers["topology-preserved"])
        with rasterio.open(path, overview_level=level - 1) as result, opened(alone.content) as expected:
            assert np.array_equal(result.read(), expected.read()) and len(np.unique(result.read())) == values
    assert reply.headers["topology-levels"] == ", ".join(verdicts)


def test_the_verdict_on_a_pyramid_is_that_on_all_its_levels(post, tmp_path):
    dots = np.zeros((8, 600), "u1")
    dots[::2, ::2] = 1
    (tmp_path / "dots.tif").write_bytes(source := geotiff(dots))
    command = [BINARY, "thumbnail", "dots.tif", "--mode=classes", "--factor=1", "--format=cog", "--json", "-o", "c.tif"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    report = json.loads(done.stdout)
    levels = [(level["width"], level["topology_preserved"], level["lost_classes"]) for level in report["levels"]]
    assert levels == [(600, True, []), (300, False, []), (150, False, [])] and not report["topology_preserved"]
    assert "level 3 of 3" in done.stderr
    setting = "TOPOTHUMB_LIMITS__MAX_OUTPUT_PIXELS"
    stopped = subprocess.run(command, cwd=tmp_path, capture_output=True, env=os.environ | {setting: "9"}, check=False)
    assert setting.encode() in stopped.stderr
    refusal = post(source, status=422, mode="classes", factor=1, format="cog", on_loss="fail").json()
    assert "on_loss=grow" not in refusal["remedies"]
    for name, value in ("on_loss", "grow"), ("zoom", 2), ("render", "natural"):
        assert post(source, status=400, format="cog", **{name: value}).json()["parameter"] == name


@pytest.mark.parametrize(
    "profile",
    [
        {"compress": "zstd"},
        {"compress": "zstd", "zstd_level": 22, "predictor": 2, "tiled": True, "blockxsize": 32, "blockysize": 16},
        {"nbits": 24},
        {"nbits": 24, "endianness": "big"},
    ],
)
def test_what_gdal_writes_is_read_to_the_same_values(post, profile):
    labels = land().astype("u4") * 0x010203
    result = post(geotiff(labels, **profile), mode="classes", factor=1).content
    assert np.array_equal(tifffile.imread(io.BytesIO(result)), labels)


@pytest.mark.parametrize("layout", [{"tiled": True}, {"blockysize": 16}, {"tiled": True, "interleave": "band"}])
def test_a_crop_decodes_only_its_chunks(post, layout):
    labels = np.random.default_rng(1).integers(0, 9, (3, 60, 70), "u1").repeat(20, 1).repeat(20, 2) * 20
    source = bytearray(geotiff(labels, crs="EPSG:32612", transform=NORTH_UP, compress="deflate", **layout))
    # The page is over the limit on pixels, and its first chunk is corrupt.
    source[tifffile.TiffFile(io.BytesIO(source)).pages[0].dataoffsets[0]] = 0xFF
    options = {"image": bytes(source), "mode": "classes", "factor": 1, "format": "tiff", "ignore": "000000"}
    for x, y, width, height in (250, 500, 300, 40), (1399, 1199, 1, 1):
        with opened(post(crop=f"{x},{y},{width},{height}", **options).content) as result:
            assert np.array_equal(result.read(), labels[:, y : y + height, x : x + width])
            assert result.transform == NORTH_UP @ Affine.translation(x, y)
    assert "1400x1200 image" in post(status=400, crop="1399,1300,9,9", **options).json()["detail"]
    assert "corrupt" in post(status=400, crop="0,0,9,9", **options).json()["detail"]
    post(status=413, crop="0,0,1400,1000", **options)


def test_padding_has_no_data_even_where_the_map_has_none(post):
    source = geotiff(land(), nodata=255, crs="EPSG:32612", transform=NORTH_UP)
    with opened(post(source, mode="classes", format="tiff", width=40, height=40, fit="contain").content) as result:
        assert result.read_masks(1).all(1).tolist() == [False] * 5 + [True] * 30 + [False] * 5


@pytest.mark.parametrize("layout", [{"rowsperstrip": 40}, {"tile": (1, 32, 48)}, {"tile": (16, 32, 48)}])
@pytest.mark.parametrize("planes", [1, 3])
def test_each_slice_of_a_volume_is_a_page(post, layout, planes):
    volume = np.arange(planes * 18, dtype="u1").reshape(planes, 18, 1, 1) + land()
    colour = {"photometric": "rgb", "planarconfig": "separate"} if planes == 3 else {}
    tifffile.imwrite(file := io.BytesIO(), volume.squeeze(), volumetric=True, compression="zlib", **layout, **colour)
    for page in 1, 4, 18:
        reply = post(file.getvalue(), mode="classes", factor=1, format="tiff", page=page)
        with opened(reply.content) as result:
            assert np.array_equal(result.read(), volume[:, page - 1]) and reply.headers["image-pages"] == "18"


@pytest.mark.parametrize(("count", "photometric"), [(2, "minisblack"), (4, "minisblack"), (4, "rgb")])
def test_a_plain_band_does_not_become_alpha(post, count, photometric):
    bands = np.stack([land() - 1] * count)
    source = geotiff(bands, photometric=photometric, alpha="unspecified")
    with opened(post(source, mode="classes", factor=1).content) as result, opened(source) as original:
        assert np.array_equal(result.read(), bands) and result.colorinterp == original.colorinterp
        assert result.read_masks().all()
    assert post(source, status=400, mode="classes", format="webp").json()["parameter"] == "format"


@pytest.mark.parametrize("classes", [2, 4, 16])
def test_opencv_opens_a_tiff_of_few_colours(post, classes):
    labels = (np.arange(64, dtype="u1").reshape(8, 8) // 4) % classes
    Image.fromarray(labels).convert("P").save(file := io.BytesIO(), "PNG", bits=classes.bit_length() - 1)
    gray = geotiff(labels, nbits=classes.bit_length() - 1)
    for source, render in (file.getvalue(), "colors"), (file.getvalue(), "binary"), (gray, "binary"):
        result = post(source, mode="classes", render=render, format="tiff").content
        pixels = cv2.imdecode(np.frombuffer(result, "u1"), cv2.IMREAD_COLOR)
        assert len(np.unique(pixels.reshape(-1, 3), axis=0)) == classes


@pytest.mark.parametrize(("mode", "key"), [("L", 9), ("I;16", 9), ("P", 9), ("RGB", (9, 9, 9))])
def test_the_transparent_value_of_a_png_is_no_data_in_a_tiff(post, mode, key):
    Image.fromarray(land()).convert(mode).save(file := io.BytesIO(), "PNG", transparency=key)
    with opened(post(file.getvalue(), mode="classes", format="tiff").content) as result:
        assert result.nodata == 9


def test_a_label_map_can_keep_the_proportions_of_its_grid(post):
    tifffile.imwrite(file := io.BytesIO(), land(), resolution=(200, 100))
    cases = [(None, "40x60", "stretched"), ("physical", "40x60", None), ("pixels", "40x30", None)]
    for aspect, size, warning in cases:
        headers = post(file.getvalue(), mode="classes", factor=3, aspect=aspect).headers
        assert (headers["image-size"], headers.get("image-warnings")) == (size, warning)


def test_the_recipe_for_a_cluster_runs(tmp_path):
    [recipe] = [block for block in blocks("docs/maps.md", "python") if "dask" in block]
    (tmp_path / "recipe.py").write_text(recipe)
    (tmp_path / "maps").mkdir()
    for name, file in ("a", geotiff(land(300, 600))), ("b", geotiff(land())), ("broken", b"II*\0"):
        (tmp_path / f"maps/{name}.tif").write_bytes(file)
    path = {"PATH": f"{BINARY.parent}:{os.environ['PATH']}"}
    with LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0", env=path) as cluster:
        variables = os.environ | {"DASK_SCHEDULER_ADDRESS": cluster.scheduler_address}
        lines = subprocess.check_output([sys.executable, "recipe.py"], cwd=tmp_path, env=variables, text=True)
    first, second, broken = sorted(lines.splitlines())
    assert first.endswith("a.tif [[], [], []]") and second.endswith("b.tif [[]]") and "bad_image" in broken
    assert [cog_validate(file)[0] for file in (tmp_path / "pyramids").iterdir()] == [True, True]
