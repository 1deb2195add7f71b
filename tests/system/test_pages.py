import base64
import io
import os
import re
import shutil
import subprocess
import urllib.request

import numpy as np
import pytest
from PIL import Image, ImageDraw
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@pytest.fixture
def page(request):
    """Fails the test on a script error or a request to another host. SCREENSHOTS names a folder for pictures."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
        faults, local = [], ("http://127.0.0.1:", "data:", "blob:")
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
        yield page
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{request.node.name}.png", full_page=True)
        browser.close()
        assert not faults


def settle(page):
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def visit(page, url):
    page.goto(url)
    settle(page)


def open_file(page, name, content):
    page.get_by_label("Open an image").set_input_files({"name": name, "mimeType": "image/png", "buffer": content})
    expect(page.locator("#source")).to_contain_text(name)
    settle(page)


def png(image):
    file = io.BytesIO()
    image.save(file, "PNG", optimize=True)
    return file.getvalue()


def shown(page, side):
    """The RGBA pixels of the picture at real size."""
    script = """async (image) => {
        await image.decode();
        const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL();
    }"""
    return pixels(base64.b64decode(page.locator(f"#{side} img").evaluate(script).partition(",")[2]))


def pixels(file):
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGBA")).astype(int)


def stage(page):
    return pixels(base64.b64decode(page.locator("canvas").evaluate("(stage) => stage.toDataURL()").partition(",")[2]))


def download(page, within):
    with page.expect_download() as pending:
        within.get_by_role("button", name="Download").click()
    return pending.value.path().read_bytes()


def choose(page, name):
    page.locator(".segments").get_by_text(name, exact=True).click()
    settle(page)


def test_what_is_shown_is_what_is_downloaded_and_what_curl_gets(page, serve, root, tmp_path):
    visit(page, serve().url)
    expect(page.get_by_role("status")).to_have_text("Exact: the thumbnail keeps the source's 13 shapes and 12 holes.")
    expect(page.locator("#theirs")).to_contain_text(re.compile(r"\d+ changes when cut at half"))
    assert len(np.unique(shown(page, "ours"))) > 2

    choose(page, "Binary")
    page.get_by_label("Shape", exact=True).fill("#ff0000")
    page.get_by_role("checkbox", name="Transparent").check()
    settle(page)
    file = download(page, page)
    assert {tuple(pixel) for pixel in pixels(file).reshape(-1, 4) if pixel[3]} == {(255, 0, 0, 255)}
    assert (shown(page, "ours")[..., 3] == pixels(file)[..., 3]).all() and pixels(file)[0, 0, 3] == 0
    assert tuple(shown(page, "theirs")[16, 16]) == (255, 0, 0, 255) and shown(page, "theirs")[0, 0, 3] == 0
    expect(page.locator("#ours")).to_contain_text(f"64 × 64 · {len(file):,} bytes")

    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    shutil.copy(root / "examples/sample.png", tmp_path)
    subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "thumbnail.png").read_bytes() == file

    expect(page).to_have_url(re.compile("background=transparent"))
    visit(page, page.url)
    expect(page.get_by_role("checkbox", name="Transparent")).to_be_checked()
    assert download(page, page) == file


@pytest.mark.parametrize(("sample", "size"), [("sample", 64), ("branches", 100), ("page", 333)])
def test_the_ordinary_resize_is_as_good_and_as_small_as_pillows(page, serve, root, sample, size):
    visit(page, f"{serve().url}/?sample={sample}&size={size}")
    ours = shown(page, "theirs")[..., 0]
    source = Image.open(root / f"examples/{sample}.png").convert("L")
    exact = np.asarray(source.convert("F").resize(ours.shape[::-1], Image.Resampling.LANCZOS)).clip(0, 255)
    assert max(ours.shape) == size and abs(ours - exact).max() < 1
    stated = re.search(r"([\d,]+) bytes", page.locator("#theirs").inner_text())[1]
    assert int(stated.replace(",", "")) < 1.05 * len(png(Image.fromarray(ours.astype(np.uint8))))


def test_a_shape_on_transparency_stays_so_on_both_sides(page, serve):
    icon = Image.new("RGBA", (128, 128))
    ImageDraw.Draw(icon).circle((64, 64), 40, fill="black")
    visit(page, serve().url)
    open_file(page, "icon.png", png(icon))
    exact = np.asarray(icon.getchannel("A").convert("F").resize((32, 32), Image.Resampling.LANCZOS)).clip(0, 255)
    assert abs(shown(page, "theirs")[..., 3] - exact).max() < 1
    assert list(shown(page, "ours")[[0, 16], [0, 16], 3]) == [0, 255]


def test_the_size_follows_the_slider_while_it_moves_and_can_be_the_smallest(page, serve, root):
    url = serve().url
    visit(page, url)
    box = page.get_by_role("slider", name="Longer side").bounding_box()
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
        expect(page.locator("#size")).to_have_value(reply.headers["Image-Size"].partition("x")[0])


def test_changes_are_marked_on_request_and_selecting_one_zooms_to_it(page, serve):
    def coloured():
        colours = stage(page)[..., :3]
        return colours.max(axis=2) - colours.min(axis=2) > 100

    visit(page, f"{serve().url}/?sample=sample&size=12")
    assert not coloured().any()
    page.get_by_label("Mark the changes").check()
    assert coloured().any()
    count = int(re.search(r"(\d+) changes", page.get_by_role("status").inner_text())[1])
    entries = page.get_by_role("list", name="topothumb").get_by_role("button")
    expect(entries).to_have_count(count)

    page.locator("#size").fill("64")
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_role("list", name="Lanczos").get_by_role("button").nth(4).click()
    expect(page.locator("#stage")).to_have_class("zoomed")
    # The box is in the middle of the left picture.
    marked = coloured()
    rows, columns = np.nonzero(marked[:, : marked.shape[1] // 2])
    assert abs(columns.mean() / marked.shape[1] - 0.25) < 0.05 and abs(rows.mean() / marked.shape[0] - 0.5) < 0.1


def test_the_comparison_works_by_keyboard(page, serve):
    visit(page, serve().url)
    whole = stage(page)
    page.get_by_label("Compare with").focus()
    page.keyboard.press("Tab")
    views = [whole]
    for key in ["+", "ArrowDown"]:
        page.keyboard.press(key)
        views.append(stage(page))
        assert (views[-1] != views[-2]).any(), key
        page.keyboard.press("+")
        views.append(stage(page))
    page.keyboard.press("0")
    assert (stage(page) == whole).all()

    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    expect(page.get_by_role("slider", name="Divider")).to_have_attribute("aria-valuenow", "0")
    changed = np.nonzero((stage(page) != whole).any(axis=(0, 2)))[0]
    assert len(changed) and changed.max() <= whole.shape[1] / 2

    page.get_by_role("status").get_by_role("button", name="Exact").press("Enter")
    expect(page.get_by_text("means that the topology is kept")).to_be_visible()


def test_a_hint_applies_itself_and_can_be_taken_back(page, serve):
    dusty = Image.new("1", (256, 256), 1)
    ImageDraw.Draw(dusty).circle((128, 128), 50, fill=0)
    ImageDraw.Draw(dusty).point([(x, y) for x in range(9, 250, 3) for y in range(9, 40, 3)], fill=0)
    visit(page, serve().url)
    open_file(page, "dusty.png", png(dusty))
    expect(page.get_by_role("status")).to_contain_text("Not exact")
    page.get_by_role("button", name="Drop specks").press("Enter")
    expect(page.get_by_role("status")).to_have_text("Exact: the thumbnail keeps the source's 1 shape.")
    expect(page.get_by_role("status")).to_be_focused()
    page.get_by_role("button", name="Take back min_area").click()
    expect(page.get_by_role("status")).to_contain_text("Not exact")


def test_a_label_map_switches_to_classes_and_says_so(page, serve, root):
    visit(page, serve().url)
    page.get_by_role("button", name="Label map").click()
    expect(page.locator("#advice")).to_contain_text("is a label map")
    expect(page.get_by_role("radio", name="Label map")).to_be_checked()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    choose(page, "Own values")
    assert len(np.unique(np.asarray(Image.open(io.BytesIO(download(page, page)))))) == 12

    page.get_by_role("button", name="Read as two tones").click()
    expect(page.locator("#advice")).to_contain_text("fused")
    page.get_by_role("button", name="Read as a label map").click()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    open_file(page, "cells.png", (root / "examples/cells.png").read_bytes())
    expect(page.get_by_role("radio", name="Two tones")).to_be_checked()


def test_the_second_tab_explains_a_proof_and_shows_no_picture_for_it(page, serve):
    visit(page, f"{serve().url}/?sample=sample&size=16")
    page.get_by_role("tab", name="Compare").press("ArrowRight")
    ip, dilation = (page.get_by_role("article", name=method, exact=True) for method in ("ip", "dilation"))
    expect(page.get_by_role("article")).to_have_count(7)
    expect(ip).to_contain_text("Proved impossible")
    expect(ip).to_contain_text("only a quarter")
    expect(ip.locator("img")).to_have_count(0)
    dilation.get_by_role("button", name="Grow until exact").press("Enter")
    expect(dilation).to_contain_text("Exact")
    expect(dilation).to_be_focused()
    width, height = Image.open(io.BytesIO(download(page, dilation))).size
    expect(dilation).to_contain_text(f"{width} × {height}")


def test_files_arrive_three_ways_and_users_text_stays_text(page, serve, root, tmp_path):
    markup = "<img src=x onerror=fail()>"
    visit(page, f"{serve().url}/?sample=sample&threshold={markup}")
    expect(page.get_by_role("status")).to_contain_text(markup)
    expect(page.get_by_role("button", name="Download")).to_have_count(0)

    name, cells = f"{markup}'$(touch ran).png", (root / "examples/cells.png").read_bytes()
    open_file(page, name, cells)
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    (tmp_path / name).write_bytes(cells)
    subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "thumbnail.png").read_bytes() == download(page, page) and not (tmp_path / "ran").exists()

    script = """([kind, content]) => {
        const data = new DataTransfer();
        data.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], `${kind}.png`));
        document.dispatchEvent(kind === "drop" ? new DragEvent(kind, { dataTransfer: data })
            : new ClipboardEvent(kind, { clipboardData: data }));
    }"""
    page.evaluate(script, ["paste", base64.b64encode(b"%PDF-1.7").decode()])
    expect(page.get_by_role("status")).to_contain_text("PDF")
    expect(page.locator("#ours")).to_be_hidden()
    page.evaluate(script, ["drop", base64.b64encode(cells).decode()])
    expect(page.locator("#source")).to_contain_text("drop.png")
    expect(page.get_by_role("status")).to_contain_text("Exact")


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
        expect(page.get_by_role("status")).to_contain_text("Exact")
        assert len(np.unique(shown(page, "ours").reshape(-1, 4), axis=0)) > 1


def test_a_dark_phone_with_an_api_key(page, serve):
    page.set_viewport_size({"width": 390, "height": 844})
    page.emulate_media(color_scheme="dark")
    page.goto(serve(AUTH__API_KEYS="secret").url)
    expect(page.get_by_label("API key")).to_be_focused()
    page.keyboard.type("secret")
    page.keyboard.press("Tab")
    expect(page.get_by_role("status")).to_contain_text("Exact")
    assert "secret" not in page.url
    page.evaluate("scrollTo(0, 0)")
    for part in ("#stage", "#size-slider", "#verdict"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.9)
    assert pixels(page.screenshot())[2, 2, :3].max() < 40
    for tab in ("All methods", "Compare"):
        page.get_by_role("tab", name=tab).click()
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_api_docs_open_on_the_thumbnail_and_show_a_picture(page, serve, root):
    page.goto(f"{serve().url}/docs")
    route = page.locator(".opblock.is-open")
    expect(route.locator(".opblock-summary")).to_have_text(re.compile("^POST/v1/thumbnail"))
    picture = route.locator(".live-responses-table img")
    route.get_by_role("button", name="Execute").click()
    expect(picture).to_have_js_property("naturalWidth", 256)
    route.locator("input[type=file]").set_input_files(root / "examples/page.png")
    route.get_by_role("button", name="Execute").click()
    expect(picture).to_have_js_property("naturalWidth", 205)
