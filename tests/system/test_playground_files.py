"""How a file arrives, and which settings go with it."""

import base64
import re

from PIL import Image
from playground import (
    EXAMPLES,
    choose,
    download,
    open_file,
    photo,
    png,
    run_curl,
    select,
    settle,
    shown,
    two_pages,
    type_in,
    visit,
)
from playwright.sync_api import expect


def test_files_arrive_three_ways_and_users_text_stays_text(page, serve, root, tmp_path):
    markup = "<img src=x onerror=fail()>"
    visit(page, f"{serve().url}/?sample=sample&width=64&threshold={markup}")
    expect(page.get_by_role("status")).to_contain_text(markup)
    expect(page.get_by_role("button", name="Download")).to_be_disabled()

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


def test_no_setting_of_one_file_reaches_the_next_but_the_view_stays(page, serve):
    visit(page, serve().url)
    choose(page, "Slider")
    open_file(page, "photo.jpg", photo())
    untouched = download(page, page)

    open_file(page, "two.tif", two_pages())
    type_in(page, page=2, width=40, height=20)
    choose(page, "Label map")
    page.get_by_role("button", name="Smallest exact size").click()
    settle(page)
    select(page, fit="cover", format="svg", against="file")
    open_file(page, "photo.jpg", photo())
    assert download(page, page) == untouched
    expect(page.locator("#notice")).to_be_hidden()
    expect(page.get_by_role("radio", name="Slider")).to_be_checked()


def test_after_a_reload_the_page_asks_for_the_file_and_only_that_file_gets_its_settings(page, serve):
    def reload():
        expect(page).to_have_url(re.compile("page=2"))
        page.reload()
        expect(page.get_by_role("status")).to_contain_text("Open “two.tif” again")
        expect(page.get_by_role("button", name="Download")).to_be_disabled()

    visit(page, serve().url)
    open_file(page, "two.tif", two_pages())
    type_in(page, page=2)
    reload()
    open_file(page, "two.tif", two_pages())
    expect(page.get_by_role("status")).to_contain_text("76 shapes")
    reload()
    open_file(page, "photo.jpg", photo())
    expect(page.get_by_role("status")).to_contain_text("This is a picture")


def test_a_base_that_was_chosen_first_waits_for_its_mask(page, serve):
    visit(page, f"{serve().url}/?sample=chart")
    blue = png(Image.new("RGB", (512, 512), (0, 0, 200)))
    page.get_by_label("Base photo").set_input_files({"name": "blue.png", "mimeType": "image/png", "buffer": blue})
    settle(page)
    open_file(page, "cells.png", (EXAMPLES / "cells.png").read_bytes())
    assert tuple(shown(page, "ours")[0, 0]) == (0, 0, 200, 255)
    open_file(page, "photo.jpg", photo())
    expect(page.get_by_role("status")).to_contain_text("This is a picture")
    expect(page.locator("#advice")).to_have_text("The base photo waits for a mask or a label map.")
