"""COCO run-lengths in and out, and polygons and base64 in, against pycocotools."""

import base64
import io
import json

import numpy as np
import pytest
import requests
from PIL import Image
from pycocotools import mask as coco


def masks():
    """Shapes that strain the counts: empty, full, set at either end, thin, noisy, and with runs of many digits."""
    random = np.random.default_rng(15)
    y, x = np.mgrid[:300, :420]
    ring = ((x - 200) ** 2 + (y - 140) ** 2) // 1500 % 8 == 3
    corners = np.zeros((33, 65), bool)
    corners[0, 0] = corners[-1, -1] = True
    return {
        "empty": np.zeros((5, 7), bool),
        "full": np.ones((5, 7), bool),
        "corners": corners,
        "nearly full": ~corners,
        "one row": random.random((1, 130)) < 0.5,
        "one column": random.random((130, 1)) < 0.5,
        "noise": random.random((64, 129)) < 0.3,
        "rings": ring,
    }


def encoded(mask):
    rle = coco.encode(np.asfortranarray(mask, "u1"))
    return {"size": rle["size"], "counts": rle["counts"].decode()}


def listed(mask):
    """The uncompressed form, which COCO uses for crowds."""
    column_major = mask.ravel(order="F")
    edges = np.flatnonzero(np.diff(column_major, prepend=False, append=not column_major[-1]))
    rle = {"size": list(mask.shape), "counts": np.diff(edges, prepend=0).tolist()}
    assert np.array_equal(coco.decode(coco.frPyObjects(rle, *mask.shape)), mask)
    return rle


def png(values):
    file = io.BytesIO()
    Image.fromarray(values).save(file, "PNG")
    return file.getvalue()


@pytest.fixture
def thumbnail(serve):
    url = serve().url

    def post(body, status=200, **parameters):
        send = {"data": body} if isinstance(body, bytes | str) else {"json": body}
        reply = requests.post(f"{url}/v1/thumbnail", params=parameters, timeout=60, **send)
        assert reply.status_code == status, reply.text
        return reply

    return post


def pixels(reply):
    return np.asarray(Image.open(io.BytesIO(reply.content)))


@pytest.mark.parametrize("mode", ["binary", "classes"])
def test_both_forms_of_counts_are_read(thumbnail, mode):
    for name, mask in masks().items():
        for rle in (encoded(mask), listed(mask), {"segmentation": encoded(mask), "area": int(mask.sum())}):
            assert np.array_equal(pixels(thumbnail(rle, factor=1, mode=mode)), mask), name


def test_polygons_have_the_pixels_of_pycocotools(thumbnail):
    random = np.random.default_rng(27)
    for case in range(200):
        height, width = random.integers(3, 60, 2).tolist()
        # These cross themselves and one another, leave the frame, and have corners at whole numbers or between them.
        polygons = [
            (random.uniform(-0.3, 1.3, (random.integers(3, 9), 2)) * (width, height)).round(case % 3).ravel().tolist()
            for _ in range(random.integers(1, 4))
        ]
        images = [{"id": 1, "width": 5, "height": 5}, {"id": 2, "width": width, "height": height}]
        file = {"images": images, "annotations": [{"image_id": 2, "segmentation": polygons}]}
        expected = coco.decode(coco.merge(coco.frPyObjects(polygons, height, width)))
        assert np.array_equal(pixels(thumbnail(file, factor=1)), expected), file


def test_counts_are_written_as_pycocotools_writes_them(thumbnail):
    for name, mask in masks().items():
        answer = thumbnail(png(mask), factor=1, foreground="light", format="rle").json()
        assert {key: answer[key] for key in ("size", "counts")} == encoded(mask), name


def test_run_lengths_hold_the_same_thumbnail_as_the_png(thumbnail):
    rle = encoded(masks()["rings"])
    answer = thumbnail(rle, factor=4, format="rle").json()
    assert np.array_equal(coco.decode(answer), pixels(thumbnail(rle, factor=4)))


def test_each_class_has_its_run_lengths(thumbnail):
    y, x = np.mgrid[:90, :120]
    source = png(((x // 25 + y // 20) % 4 * 300).astype("u2"))
    small = pixels(thumbnail(source, factor=3, mode="classes"))
    answer = thumbnail(source, factor=3, mode="classes", format="rle").json()
    found = {entry["class"]: coco.decode(entry) for entry in answer}
    assert sorted(found) == [0, 300, 600, 900]
    for value, mask in found.items():
        assert np.array_equal(mask, small == value)


@pytest.mark.parametrize("mode", ["binary", "classes"])
def test_base64_gives_the_answer_of_its_file(thumbnail, mode):
    file = png(masks()["rings"].astype("u1"))
    text = base64.b64encode(file).decode()
    url = f"data:image/png;base64,{text}"
    expected = thumbnail(file, factor=4, mode=mode).content
    for body in (text, base64.encodebytes(file), url, {"image": text}, {"image": url}):
        assert thumbnail(body, factor=4, mode=mode).content == expected


def test_a_few_bytes_cannot_claim_a_huge_mask(thumbnail):
    body = json.dumps({"size": [60000, 60000], "counts": [3_600_000_000]})
    assert thumbnail(body, status=413).json()["code"] == "too_large"
