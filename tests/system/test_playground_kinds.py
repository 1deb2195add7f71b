"""What a file is taken for."""

import io
import re
import urllib.request

import numpy as np
import pytest
from PIL import Image, ImageDraw
from playground import EXAMPLES, choose, download, lanczos, open_file, photo, png, saved, shown, visit
from playwright.sync_api import expect


def test_a_drawing_is_opened_like_any_image(page, serve):
    visit(page, serve().url)
    ring = '<circle cx="50" cy="50" r="40" fill="none" stroke="navy" stroke-width=".1"/>'
    pdf = """%PDF-1.4
        1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
        2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
        3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R>> endobj
        4 0 obj <</Length 20>> stream\n0.1 w 9 9 80 80 re S\nendstream endobj
        trailer <</Root 1 0 R>>\n%%EOF"""
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{ring}</svg>'
    for name, content in ("ring.svg", svg), ("frame.pdf", pdf):
        open_file(page, name, content.encode())
        expect(page.get_by_role("status")).to_contain_text("This is a picture")
        assert len(np.unique(shown(page, "ours").reshape(-1, 4), axis=0)) > 1


def test_an_upload_keeps_its_colours_unless_they_would_look_black(page, serve, root):
    visit(page, serve().url)
    drawing = Image.open(root / "examples/transit.png")
    open_file(page, "drawing.png", png(drawing))
    ours = shown(page, "ours")[..., :3]
    assert abs(ours - np.asarray(drawing.resize(ours.shape[1::-1], Image.Resampling.LANCZOS))).mean() < 3

    mask = Image.open(root / "examples/cells.png").convert("L").point(lambda value: value // 255)
    open_file(page, "ones.png", png(mask))
    for side in ("ours", "theirs"):
        assert (shown(page, side)[..., 0].min(), shown(page, side)[..., 0].max()) == (0, 255)


def test_a_shape_on_transparency_stays_so_on_both_sides(page, serve):
    icon = Image.new("RGBA", (128, 128))
    ImageDraw.Draw(icon).circle((64, 64), 40, fill="black")
    visit(page, serve().url)
    open_file(page, "icon.png", png(icon))
    choose(page, "Picture")
    assert abs(shown(page, "theirs")[..., 3] - lanczos(icon.getchannel("A"), (32, 32))).max() <= 1
    assert list(shown(page, "ours")[[0, 16], [0, 16], 3]) == [0, 255]


def label_map(name):
    """One map of 12 classes, stored in several ways. The ids and the instances would look black."""
    street = Image.open(EXAMPLES / "street.png")
    files = {
        "ids.png": png(Image.fromarray(np.asarray(street))),
        "palette.png": png(street),
        "colours.png": png(street.convert("RGB")),
        "instances.tif": saved(Image.fromarray(np.asarray(street).astype(np.uint16) * 9), "TIFF"),
    }
    return files[name]


@pytest.mark.parametrize("name", ["ids.png", "palette.png", "colours.png", "instances.tif"])
def test_a_label_map_opens_as_one_and_is_plainly_visible(page, serve, name):
    visit(page, serve().url)
    open_file(page, name, label_map(name))
    expect(page.get_by_role("radio", name="Label map")).to_be_checked()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    colours = np.unique(shown(page, "ours")[..., :3].reshape(-1, 3), axis=0)
    assert len(colours) == 12 and np.median(colours.max(axis=1)) > 128


def test_the_visitor_can_switch_the_kind(page, serve):
    visit(page, serve().url)
    open_file(page, "ids.png", label_map("ids.png"))
    page.get_by_label("Look").select_option(label="Values, for a program")
    assert len(np.unique(np.asarray(Image.open(io.BytesIO(download(page, page)))))) == 12

    choose(page, "Mask")
    expect(page.locator("#advice")).to_contain_text("fused")
    page.get_by_role("button", name="Read as a label map").click()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    expect(page.get_by_label("Look")).to_have_value("colors")

    open_file(page, "photo.jpg", photo())
    choose(page, "Label map")
    expect(page.get_by_role("status")).to_contain_text("This cannot be read as a label map: the file is compressed")
    page.get_by_role("button", name="Take that back").click()
    expect(page.get_by_role("status")).to_contain_text("This is a picture")


def test_a_picture_gets_no_verdict_and_is_never_checked(page, serve):
    url = serve().url
    visit(page, url)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    drawing = (EXAMPLES / "transit.png").read_bytes()
    open_file(page, "drawing.png", drawing)
    expect(page.get_by_role("radio", name="Picture")).to_be_checked()
    assert "exact" not in page.locator("main").inner_text().lower()
    assert asked and not any(re.search("on_loss|format=json|compare", each) for each in asked)
    with urllib.request.urlopen(f"{url}/v1/thumbnail?width=192", drawing) as reply:
        assert download(page, page) == reply.read()


def test_a_part_that_a_drawing_lacks_is_mentioned(page, serve):
    visit(page, serve().url)
    linked = '<image href="absent.png" width="9" height="9"/><circle r="5" fill="red"/>'
    open_file(page, "linked.svg", f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">{linked}</svg>'.encode())
    expect(page.locator("#advice")).to_contain_text("could not be drawn")
