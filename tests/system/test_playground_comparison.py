"""The samples, and our thumbnail beside an ordinary resize."""

import re

import numpy as np
import pytest
from PIL import Image
from playground import choose, lanczos, settle, shown, stage, visit
from playwright.sync_api import expect


@pytest.mark.parametrize("sample", ["sample", "branches", "page", "chart"])
def test_the_ordinary_resize_is_a_lanczos_resize(page, serve, root, sample):
    visit(page, f"{serve().url}/?sample={sample}")
    theirs = shown(page, "theirs")[..., 1]
    source = Image.open(root / f"examples/{sample}.png").convert("RGB").getchannel("G")
    pillows = lanczos(source, theirs.shape)
    assert abs(theirs - pillows).max() <= 1 and abs(shown(page, "ours")[..., 1] - pillows).max() > 30


def test_every_sample_with_shapes_is_exact_where_an_ordinary_resize_is_not_and_none_warns(page, serve):
    visit(page, serve().url)
    for sample in page.get_by_role("group", name="Samples").get_by_role("button").filter(has_not_text="Chart").all():
        sample.click()
        expect(page.locator("#source")).to_contain_text(sample.get_attribute("data-sample"))
        settle(page)
        expect(page.get_by_role("status")).to_contain_text("Exact:")
        expect(page.locator("#theirs")).to_contain_text("Not exact")
        expect(page.locator("#advice")).to_be_empty()


def test_the_lines_of_the_chart_are_twice_as_colourful_as_in_an_ordinary_resize(page, serve):
    def colourfulness(side):
        """How much more colour the lines have than their ground."""
        chroma = np.ptp(shown(page, side)[..., :3], axis=2)
        return np.percentile(chroma, 98) - np.median(chroma)

    visit(page, serve().url)
    page.get_by_role("button", name="Chart").click()
    settle(page)
    expect(page.get_by_role("radio", name="Picture")).to_be_checked()
    assert colourfulness("ours") > 2 * colourfulness("theirs")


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


def test_on_a_phone_the_boxes_are_explained_beside_the_pictures(page, serve):
    page.set_viewport_size({"width": 390, "height": 844})
    visit(page, serve().url)
    legend = page.get_by_role("list", name="What the boxes mark")
    expect(legend).to_be_in_viewport(ratio=1)
    expect(legend.get_by_role("listitem")).to_have_text(["lost", "joined", "split", "added"])
    drawn = {tuple(pixel) for pixel in stage(page)[..., :3].reshape(-1, 3)}
    for item in legend.get_by_role("listitem").all():
        colour = item.evaluate("(item) => getComputedStyle(item, '::before').borderColor")
        assert tuple(map(int, re.findall(r"\d+", colour))) in drawn
    page.get_by_label("Mark the changes").uncheck()
    expect(legend).to_be_hidden()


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
