import base64
import io
import re
import subprocess
import urllib.request

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image, ImageDraw
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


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


def lanczos(image, shape):
    """Pillow's resize in floating point, which like the service does not clip between its two passes."""
    return np.asarray(image.convert("F").resize(shape[::-1], Image.Resampling.LANCZOS)).round().clip(0, 255)


def stage(page):
    return pixels(base64.b64decode(page.locator("canvas").evaluate("(stage) => stage.toDataURL()").partition(",")[2]))


def download(page, within):
    with page.expect_download() as pending:
        within.get_by_role("button", name="Download").click()
    return pending.value.path().read_bytes()


def choose(page, name):
    page.locator(".segments").get_by_text(name, exact=True).click()
    settle(page)


def select(page, **values):
    for name, value in values.items():
        page.locator(f"[name={name}]").select_option(value)
        settle(page)


def type_in(page, /, **values):
    for name, value in values.items():
        page.locator(f"[name={name}]").fill(str(value))
        page.keyboard.press("Enter")
        settle(page)


def run_curl(page, folder):
    """The exit code of the command that the page offers."""
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    return subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=folder).returncode


def violations(page):
    page.evaluate((ROOT / ".ci/node_modules/axe-core/axe.min.js").read_text())
    return page.evaluate("axe.run().then(({ violations }) => violations.map(({ id, nodes }) => [id, nodes[0].html]))")


def test_what_is_shown_is_what_is_downloaded_and_what_curl_gets(page, serve, tmp_path):
    visit(page, serve().url)
    expect(page.get_by_role("status")).to_have_text("Exact: the thumbnail keeps the source's 13 shapes and 12 holes.")
    expect(page.locator("#theirs")).to_contain_text(re.compile(r"Not exact.*Visible regions kept: \d+ of 18"))
    assert len(np.unique(shown(page, "ours"))) > 2

    select(page, render="binary")
    page.get_by_label("Shape", exact=True).fill("#ff0000")
    page.get_by_role("checkbox", name="Transparent").check()
    settle(page)
    file = download(page, page)
    assert {tuple(pixel) for pixel in pixels(file).reshape(-1, 4) if pixel[3]} == {(255, 0, 0, 255)}
    assert (shown(page, "ours")[..., 3] == pixels(file)[..., 3]).all() and pixels(file)[0, 0, 3] == 0
    assert tuple(shown(page, "theirs")[16, 16]) == (255, 0, 0, 255) and shown(page, "theirs")[0, 0, 3] == 0
    expect(page.locator("#ours")).to_contain_text(f"64 × 64 · PNG of {len(file):,} bytes")

    assert run_curl(page, tmp_path) == 0 and (tmp_path / "thumbnail.png").read_bytes() == file

    expect(page).to_have_url(re.compile("background=transparent"))
    visit(page, page.url)
    expect(page.get_by_role("checkbox", name="Transparent")).to_be_checked()
    assert download(page, page) == file


@pytest.mark.parametrize("sample", ["sample", "branches", "page", "transit"])
def test_the_ordinary_resize_is_a_lanczos_resize(page, serve, root, sample):
    visit(page, f"{serve().url}/?sample={sample}")
    theirs = shown(page, "theirs")[..., 1]
    source = Image.open(root / f"examples/{sample}.png").convert("RGB").getchannel("G")
    pillows = lanczos(source, theirs.shape)
    assert abs(theirs - pillows).max() <= 1 and abs(shown(page, "ours")[..., 1] - pillows).max() > 30


def test_every_sample_is_exact_where_an_ordinary_resize_is_not_and_none_warns(page, serve):
    visit(page, serve().url)
    for sample in page.get_by_role("group", name="Samples").get_by_role("button").all():
        sample.click()
        expect(page.locator("#source")).to_contain_text(sample.get_attribute("data-sample"))
        settle(page)
        expect(page.get_by_role("status")).to_contain_text("Exact:")
        expect(page.locator("#theirs")).to_contain_text("Not exact")
        expect(page.locator("#advice")).to_be_empty()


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
    assert abs(shown(page, "theirs")[..., 3] - lanczos(icon.getchannel("A"), (32, 32))).max() <= 1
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
        expect(page.get_by_label("Width")).to_have_value(reply.headers["Image-Size"].partition("x")[0])


def test_the_page_opens_with_the_changes_marked_and_selecting_one_zooms_to_it(page, serve):
    def coloured():
        colours = stage(page)[..., :3]
        return colours.max(axis=2) - colours.min(axis=2) > 100

    visit(page, serve().url)
    left, right = np.array_split(coloured(), 2, axis=1)
    assert left.any() and not right.any()
    page.get_by_label("Mark the changes").uncheck()
    assert not coloured().any()
    page.get_by_label("Mark the changes").check()
    page.get_by_role("list", name="Lanczos").get_by_role("button").nth(4).click()
    expect(page.locator("#stage")).to_have_class("zoomed")
    # The box is in the middle of the left picture.
    marked = coloured()
    rows, columns = np.nonzero(marked[:, : marked.shape[1] // 2])
    assert abs(columns.mean() / marked.shape[1] - 0.25) < 0.05 and abs(rows.mean() / marked.shape[0] - 0.5) < 0.1


def test_the_comparison_works_by_keyboard(page, serve):
    visit(page, serve().url)
    choose(page, "Slider")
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


def test_a_loss_is_told_in_one_sentence_with_one_remedy_that_works(page, serve):
    dusty = Image.new("1", (256, 256), 1)
    ImageDraw.Draw(dusty).circle((128, 128), 50, fill=0)
    ImageDraw.Draw(dusty).point([(x, y) for x in range(9, 250, 3) for y in range(9, 40, 3)], fill=0)
    visit(page, serve().url)
    open_file(page, "dusty.png", png(dusty))
    status, sentence = (
        page.get_by_role("status"),
        "Not exact: it keeps the one visible shape, but has too little room for",
    )
    expect(status).to_have_text(f"{sentence} 891 specks.")
    expect(page.locator("#advice")).to_have_text("Grow until exact")
    page.get_by_role("button", name="Grow until exact").press("Enter")
    expect(status).to_have_text("Exact: the thumbnail keeps the source's 892 shapes.")
    expect(status).to_be_focused()
    type_in(page, width=64)
    expect(status).to_contain_text(sentence)

    page.get_by_text("More options").click()
    type_in(page, min_area=2)
    expect(status).to_have_text("Exact: the thumbnail keeps the source's 1 shape.")
    page.get_by_role("button", name="Take back min_area").click()
    expect(status).to_contain_text(sentence)


def test_a_label_map_that_would_look_black_is_read_as_classes(page, serve, root):
    visit(page, serve().url)
    open_file(page, "ids.png", png(Image.fromarray(np.asarray(Image.open(root / "examples/street.png")))))
    expect(page.locator("#advice")).to_contain_text("is a label map")
    expect(page.get_by_role("radio", name="Label map")).to_be_checked()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    page.get_by_label("Look").select_option(label="Values, for a program")
    settle(page)
    assert len(np.unique(np.asarray(Image.open(io.BytesIO(download(page, page)))))) == 12

    choose(page, "Picture")
    expect(page.locator("#advice")).to_contain_text("fused")
    page.get_by_role("button", name="Read as a label map").click()
    expect(page.get_by_role("status")).to_contain_text("in 12 classes")
    open_file(page, "cells.png", (root / "examples/cells.png").read_bytes())
    expect(page.get_by_role("radio", name="Picture")).to_be_checked()


def test_the_box_the_format_and_the_page_are_offered(page, serve, root):
    visit(page, serve().url)
    expect(page.locator("#paging")).to_be_hidden()
    file, (first, second) = io.BytesIO(), (Image.open(root / f"examples/{name}.png") for name in ("sample", "cells"))
    first.save(file, "TIFF", save_all=True, append_images=[second])
    open_file(page, "two.tif", file.getvalue())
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


def test_the_second_tab_explains_a_proof_and_shows_no_picture_for_it(page, serve):
    visit(page, f"{serve().url}/?sample=sample&width=16&height=16")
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
    visit(page, f"{serve().url}/?sample=sample&width=64&threshold={markup}")
    expect(page.get_by_role("status")).to_contain_text(markup)
    expect(page.get_by_role("button", name="Download")).to_have_count(0)

    name, cells = f"{markup}'$(touch ran).png", (root / "examples/cells.png").read_bytes()
    open_file(page, name, cells)
    assert run_curl(page, tmp_path) != 0 and not (tmp_path / "thumbnail.png").exists()
    (tmp_path / name).write_bytes(cells)
    expect(page.get_by_role("button", name="Copy as curl")).to_be_visible()
    assert run_curl(page, tmp_path) == 0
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


def test_the_api_docs_open_on_the_thumbnail_and_send_requests(page, serve, root, tmp_path):
    page.goto(f"{serve(SOURCES__MASKS__URL=(root / 'examples').as_uri()).url}/docs")
    route = page.locator("#thumbnail")
    send, picture = route.get_by_role("button", name="Send"), route.get_by_role("img")
    send.click()
    expect(picture).to_have_js_property("naturalWidth", 256)
    subprocess.run(route.locator("pre").last.inner_text(), shell=True, cwd=tmp_path, check=True)
    assert Image.open(tmp_path / "answer.png").size == (256, 256)
    route.locator("[name=image]").set_input_files(root / "examples/page.png")
    send.click()
    expect(picture).to_have_js_property("naturalWidth", 205)
    route.get_by_label("width", exact=True).fill("<b>wide</b>")
    send.click()
    expect(route.locator(".answer")).to_contain_text(re.compile("400 Bad Request.*<b>wide</b>", re.DOTALL))

    for name in ("fetch_thumbnail", "analyze", "gray", "magnify", "paths", "rotate", "health"):
        route = page.locator(f"#{name}")
        route.locator("summary").first.click()
        route.get_by_role("button", name="Send").click()
        expect(route.locator(".answer")).to_contain_text("200 OK")
    route = page.locator("#analyze")
    route.get_by_text("Bodies, answers and headers").click()
    route.get_by_role("link", name="AnalyzeReport", exact=True).click()
    expect(page.locator("#AnalyzeReport").get_by_text("region_count")).to_be_in_viewport()


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (390, "dark")])
def test_both_pages_pass_axe_and_fit_their_window(page, serve, width, scheme):
    def check():
        assert violations(page) == [] and page.evaluate("document.documentElement.scrollWidth") <= width

    url = serve().url
    page.set_viewport_size({"width": width, "height": 844})
    page.emulate_media(color_scheme=scheme)
    for query in ("", "sample=page&width=96&changes=true", "sample=maze&width=48", "tab=methods"):
        visit(page, f"{url}/?{query}")
        page.get_by_text("More options").click()
        check()
    page.goto(f"{url}/docs")
    page.locator("#thumbnail").get_by_role("button", name="Send").click()
    expect(page.locator("#thumbnail").get_by_role("img")).to_be_visible()
    page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
    check()
