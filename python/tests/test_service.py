"""The installed package against the running service. It needs the binary that `cargo build` makes."""

import http.client
import io
import json
import os
import socket
import subprocess
import time
from base64 import b64encode
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image

import topothumb

# What a report says about the file that its source came from.
ABOUT_THE_FILE = ("format", "threshold", "labels")


@pytest.fixture(scope="module")
def post(root, tmp_path_factory):
    binary = Path(os.environ.get("CARGO_TARGET_DIR", root / "target")) / "debug/topothumb"
    with socket.create_server(("127.0.0.1", int(os.environ.get("TEST_PORT", "0")))) as probe:
        port = probe.getsockname()[1]
    log = tmp_path_factory.mktemp("service") / "log"
    with log.open("w") as output:
        process = subprocess.Popen([binary, "serve", "--listen", f"127.0.0.1:{port}"], stderr=output, env={})

    def send(route, images, **parameters):
        """The body of the answer, for arrays that are sent as PNG files."""
        is_mask = images["image"].dtype == bool
        parameters |= {"foreground": "light"} if is_mask else {"mode": "classes"}
        body = json.dumps({name: b64encode(png(array)).decode() for name, array in images.items()})
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("POST", f"/v1/{route}?{urlencode(parameters)}", body, {"Content-Type": "application/json"})
        return connection.getresponse().read()

    try:
        while not is_listening(port):
            assert process.poll() is None, log.read_text()
            time.sleep(0.05)
        yield send
    finally:
        process.terminate()
        process.wait()


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def png(array):
    file = io.BytesIO()
    Image.fromarray(array).save(file, "png")
    return file.getvalue()


def comparable(report):
    report.pop("png", None)
    for side in {"source", "other"} & report.keys():
        report[side] = {name: value for name, value in report[side].items() if name not in ABOUT_THE_FILE}
    return report


@pytest.fixture(scope="module")
def samples(root):
    street = Image.open(root / "examples/street.png").crop((200, 150, 520, 390))
    return {
        "branches": np.asarray(Image.open(root / "examples/branches.png").convert("L"))[100:340, 90:410] >= 128,
        "street": np.asarray(street),
        "ids": np.asarray(street).astype(np.uint16) * 999,
        "colours": np.asarray(street.convert("RGB")),
    }


@pytest.mark.parametrize("size", [(60, 80), (17, 45), (300, 50), (250, 333)])
@pytest.mark.parametrize("name", ["branches", "street", "ids", "colours"])
def test_resize_gives_the_pixels_of_fit_fill(post, samples, name, size):
    source = samples[name]
    served = Image.open(io.BytesIO(post("thumbnail", {"image": source}, height=size[0], width=size[1], fit="fill")))
    expected = np.asarray(served.convert({"branches": "1", "colours": "RGB"}.get(name, served.mode)))
    assert len(np.unique(expected)) > 1
    np.testing.assert_array_equal(topothumb.resize(Image.fromarray(source), size), expected, strict=True)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("branches", {}),
        ("branches", {"factor": 5, "connectivity": 4, "min_area": 3}),
        ("branches", {"width": 40, "method": "area", "render": "diff"}),
        ("branches", {"width": 40, "render": "smooth", "zoom": 2}),
        ("branches", {"width": 40, "render": "natural"}),
        ("branches", {"width": 40, "render": "labels"}),
        ("branches", {"width": 40, "height": 40, "fit": "contain", "color": "ff3b30", "background": "transparent"}),
        ("street", {"factor": 8, "ignore": 1, "zoom": 3}),
        ("street", {"factor": 8, "render": "colors"}),
        ("street", {"factor": 8, "render": "natural"}),
        ("street", {"factor": 8, "method": "nearest", "render": "diff"}),
    ],
)
def test_thumbnail_gives_the_same_picture_and_report(post, samples, name, options):
    made = topothumb.thumbnail(samples[name], **options)
    served = Image.open(io.BytesIO(post("thumbnail", {"image": samples[name]}, **options)))
    np.testing.assert_array_equal(made.picture, np.asarray(served.convert(Image.fromarray(made.picture).mode)))
    report = json.loads(post("thumbnail", {"image": samples[name]}, format="json", **options))
    assert made.topology_preserved == report["topology_preserved"]
    assert comparable(made.report) == comparable(report)


@pytest.mark.parametrize(("name", "options"), [("branches", {"include": "persistence"}), ("street", {"ignore": 1})])
def test_compare_gives_the_same_report(post, samples, name, options):
    source, other = samples[name], samples[name][::8, ::8]
    found = topothumb.compare(source, other, **options)
    assert not found.topology_preserved
    report = json.loads(post("compare", {"image": source, "other": other}, **options))
    assert comparable(found.report) == comparable(report)


def test_an_error_has_the_same_message(post, dots):
    with pytest.raises(topothumb.TopologyError) as caught:
        topothumb.resize(dots, factor=2, on_loss="fail")
    problem = json.loads(post("thumbnail", {"image": dots}, factor=2, on_loss="fail"))
    assert (str(caught.value), caught.value.code) == (problem["detail"], problem["code"])
