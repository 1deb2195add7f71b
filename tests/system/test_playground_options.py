"""The size, the framing, the formats and the colours."""

import urllib.request

import numpy as np
from PIL import Image
from playground import (
    EXAMPLES,
    answers_held,
    download,
    open_file,
    photo,
    pick_file,
    pixels,
    png,
    run_curl,
    select,
    settle,
    shown,
    stage,
    two_pages,
    type_in,
    visit,
)
from playwright.sync_api import expect


def test_the_size_follows_the_slider_while_it_moves_and_can_be_the_smallest(page, serve, root):
    url = serve().url
    visit(page, url)
    box = page.get_by_role("slider", name="Size").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] + box["height"] / 2, steps=8)
    expect(page.locator("#ours")).to_contain_text("8 × 8")
    expect(page.get_by_role("status")).to_contain_text("Not exact")
    page.mouse.up()

    page.get_by_role("button", name="Smallest exact size").click()
    expect(page.get_by_role("status")).to_contain_text("Exact:")
    sample = (root / "examples/sample.png").read_bytes()
    with urllib.request.urlopen(f"{url}/v1/thumbnail?width=1&on_loss=grow", sample) as reply:
        expect(page.get_by_label("Width")).to_have_value(reply.headers["Image-Size"].partition("x")[0])


def test_the_box_the_format_and_the_page_are_offered(page, serve):
    visit(page, serve().url)
    expect(page.locator("#paging")).to_be_hidden()
    open_file(page, "two.tif", two_pages())
    type_in(page, width=120, height=90)
    page.get_by_label("Page of 2").fill("2")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("76 shapes")
    for fit, size in [("contain", "120 × 90"), ("cover", "120 × 90"), ("", "90 × 90")]:
        select(page, fit=fit)
        expect(page.locator("#ours")).to_contain_text(size)
    for name, start in [("webp", b"RIFF"), ("jpeg", b"\xff\xd8"), ("tiff", b"II"), ("svg", b"<svg")]:
        select(page, format=name)
        file = download(page, page)
        assert file.startswith(start) and shown(page, "ours").shape == (90, 90, 4)
        expect(page.locator("#ours")).to_contain_text(f"of {len(file):,} bytes")


def test_either_side_can_be_given_alone(page, serve):
    visit(page, serve().url)
    open_file(page, "page.png", (EXAMPLES / "page.png").read_bytes())
    type_in(page, width=400, height="")
    expect(page.locator("#ours")).to_contain_text("400 × 500")
    type_in(page, width="", height=100)
    expect(page.locator("#ours")).to_contain_text("80 × 100")
    select(page, fit="cover")
    expect(page.locator("#ours")).to_contain_text("100 × 100")


def test_an_answer_does_not_write_over_what_is_being_typed(page, serve):
    visit(page, serve().url)
    with answers_held(page):
        pick_file(page, "photo.jpg", photo())
        page.get_by_label("Width").fill("12")
    settle(page)
    page.keyboard.type("0")
    assert pixels(download(page, page)).shape == (90, 120, 4)


def test_gravity_chooses_the_part_on_both_sides_and_of_the_source(page, serve):
    visit(page, serve().url)
    open_file(page, "photo.jpg", photo())
    expect(page.get_by_label("Gravity")).to_be_hidden()
    type_in(page, width=64, height=16)
    select(page, fit="cover", gravity="top", against="source")
    assert shown(page, "ours")[..., 0].max() < 100 and shown(page, "theirs")[..., 0].max() < 100
    select(page, gravity="bottom")
    assert shown(page, "ours")[..., 0].min() > 150 and shown(page, "theirs")[..., 0].min() > 150
    source, ours = np.array_split(stage(page), 2, axis=1)
    assert abs(source.mean(axis=(0, 1)) - ours.mean(axis=(0, 1))).max() < 2
    select(page, fit="")
    expect(page.locator("#ours")).to_contain_text("21 × 16")


def test_a_picture_can_be_a_lossy_webp_or_the_smallest_file_for_a_browser(page, serve, tmp_path):
    visit(page, f"{serve().url}/?sample=chart")
    expect(page.get_by_label("Quality")).to_be_hidden()
    select(page, format="webp")
    assert download(page, page)[12:16] == b"VP8L"
    type_in(page, quality=30)
    rough = download(page, page)
    assert rough[12:16] == b"VP8 "

    select(page, format="auto")
    file = download(page, page)
    assert file[12:16] == b"VP8 " and len(file) > len(rough)
    assert run_curl(page, tmp_path) == 0 and (tmp_path / "thumbnail.webp").read_bytes() == file
    select(page, format="tiff")
    assert (pixels(download(page, page)) == shown(page, "ours")).all()


def test_a_lossy_file_has_a_verdict_of_its_own(page, serve):
    visit(page, f"{serve().url}/?sample=street")
    select(page, format="webp")
    expect(page.get_by_role("status")).to_contain_text("Exact:")
    type_in(page, quality=5)
    expect(page.get_by_role("status")).to_contain_text("Not exact: this file does not keep")


def test_outlines_are_drawn_on_a_base_photo(page, serve, tmp_path):
    visit(page, serve().url)
    photo = tmp_path / 'a,b;"c".png'
    Image.new("RGB", (256, 256), (0, 0, 200)).save(photo)
    page.get_by_label("Base photo").set_input_files(photo)
    select(page, render="outline")
    for side in ("ours", "theirs"):
        assert {tuple(pixel) for pixel in shown(page, side).reshape(-1, 4)} == {(0, 0, 200, 255), (255, 59, 48, 255)}
    assert run_curl(page, tmp_path) == 0 and (tmp_path / "thumbnail.png").read_bytes() == download(page, page)
    page.get_by_role("button", name="Take back base").click()
    settle(page)
    assert tuple(shown(page, "ours")[0, 0]) == (255, 255, 255, 255)


def test_a_picked_colour_lets_the_base_show_through(page, serve):
    visit(page, f"{serve().url}/?sample=sample&width=64&render=binary")
    blue = png(Image.new("RGB", (512, 512), (0, 0, 200)))
    page.get_by_label("Base photo").set_input_files({"name": "blue.png", "mimeType": "image/png", "buffer": blue})
    page.get_by_label("Shape", exact=True).fill("#00ff00")
    settle(page)
    assert abs(shown(page, "ours")[16, 16] - (0, 128, 100, 255)).max() <= 1
    select(page, render="outline")
    assert {tuple(pixel) for pixel in shown(page, "ours").reshape(-1, 4)} == {(0, 0, 200, 255), (0, 255, 0, 255)}
