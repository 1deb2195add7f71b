"""Download and "Copy as curl" give what the fields say."""

import re

import numpy as np
import pytest
from playground import (
    answers_held,
    download,
    open_file,
    photo,
    pick_file,
    pixels,
    run_curl,
    select,
    settle,
    shown,
    two_pages,
    type_in,
    visit,
)
from playwright.sync_api import expect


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


def download_at_once(page, change, within):
    """Presses Download while the answer to a change is still on its way."""
    with page.expect_download() as pending, answers_held(page):
        change()
        within.get_by_role("button", name="Download").click()
    settle(page)
    return pending.value.path().read_bytes()


def test_download_waits_for_the_size_the_page_and_the_file_that_were_just_chosen(page, serve):
    def type_size():
        page.get_by_label("Width").fill("400")
        page.get_by_label("Height").fill("400")

    visit(page, serve().url)
    assert pixels(download_at_once(page, type_size, page)).shape == (400, 400, 4)

    open_file(page, "two.tif", two_pages())
    first = download(page, page)
    second = download_at_once(page, lambda: page.get_by_label("Page of 2").fill("2"), page)
    assert second != first and (pixels(second) == shown(page, "ours")).all()

    file = download_at_once(page, lambda: pick_file(page, "photo.jpg", photo()), page)
    assert pixels(file).shape == (48, 64, 4)
    file = download_at_once(page, page.get_by_role("button", name="Maze").click, page)
    assert pixels(file).shape == (48, 48, 4)
    file = download_at_once(page, page.get_by_role("button", name="Smallest exact size").click, page)
    assert len(pixels(file)) == int(page.get_by_label("Width").input_value()) < 48


def test_the_download_of_a_method_waits_too(page, serve):
    visit(page, f"{serve().url}/?tab=methods")
    card = page.get_by_role("article", name="nearest")
    file = download_at_once(page, lambda: page.get_by_label("Width").fill("48"), card)
    assert pixels(file).shape == (48, 48, 4)


def test_copying_waits_and_the_page_says_that_it_is_working(page, serve):
    visit(page, serve().url)
    expect(page.get_by_text("Working…")).to_be_hidden()
    with answers_held(page):
        page.get_by_label("Width").fill("400")
        page.get_by_role("button", name="Copy as curl").click()
        expect(page.get_by_text("Working…")).to_be_visible()
        expect(page.get_by_role("button", name="Waiting…")).to_be_focused()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert "width=400" in page.evaluate("navigator.clipboard.readText()")
    expect(page.get_by_text("Working…")).to_be_hidden()


def test_a_value_that_is_refused_leaves_nothing_to_download(page, serve):
    visit(page, serve().url)
    downloads = []
    page.on("download", lambda file: downloads.append(file.suggested_filename))
    with answers_held(page):
        page.get_by_label("Width").fill("0")
        page.get_by_role("button", name="Download").click()
    expect(page.get_by_role("status")).to_contain_text('Width cannot be "0"')
    expect(page.get_by_role("button", name="Download")).to_be_disabled()
    page.get_by_role("button", name="Take that back").click()
    download(page, page)
    assert downloads == ["sample-128x128.png"]


@pytest.mark.parametrize(("tab", "place"), [("", "#take"), ("methods", "[aria-label=auto]")])
def test_a_new_answer_leaves_the_focus_on_download(page, serve, tab, place):
    visit(page, f"{serve().url}/?tab={tab}")
    button = page.locator(place).get_by_role("button", name="Download")
    with answers_held(page):
        page.get_by_label("Width").fill("48")
        button.focus()
    settle(page)
    expect(page.locator("main")).to_contain_text("48 × 48")
    expect(button).to_be_focused()


def test_without_a_clipboard_the_command_is_offered_until_the_visitor_moves_on(page, serve):
    page.add_init_script("delete Navigator.prototype.clipboard")
    visit(page, serve().url)
    for width in (70, 80):
        type_in(page, width=width)
        expect(page.get_by_label("The curl command")).to_have_count(0)
        page.get_by_role("button", name="Copy as curl").click()
        expect(page.get_by_label("The curl command")).to_have_value(re.compile(f"width={width}"))
