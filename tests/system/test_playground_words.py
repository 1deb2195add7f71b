"""What the playground says of a verdict and of a refusal."""

import io
import re

from PIL import Image, ImageDraw
from playground import download, open_file, png, select, type_in, visit
from playwright.sync_api import expect


def test_a_loss_is_told_in_one_sentence_with_one_remedy_that_works(page, serve):
    dusty = Image.new("1", (256, 256), 1)
    ImageDraw.Draw(dusty).circle((128, 128), 50, fill=0)
    ImageDraw.Draw(dusty).point([(x, y) for x in range(9, 250, 3) for y in range(9, 40, 3)], fill=0)
    visit(page, serve().url)
    open_file(page, "dusty.png", png(dusty))
    status = page.get_by_role("status")
    sentence = "Not exact: the thumbnail keeps the one visible shape, but loses"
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


def test_the_sentence_counts_what_is_lost(page, serve):
    visit(page, f"{serve().url}/?sample=page&width=64")
    some = r"Not exact: the thumbnail loses [\d,]+ of the [\d,]+ visible shapes and holes, and [\d,]+ specks\."
    expect(page.get_by_role("status")).to_have_text(re.compile(some))
    # The default method hardly ever loses everything, so these counts are made up.
    counts = {"visible": {"count": 837, "kept": 0}, "specks": {"count": 0, "kept": 0}}
    script = """async (by_size) => {
        const { verdict } = await import("./assets/words.js");
        const [, words] = verdict({ source: { topology: { components: 800, holes: 37 } }, by_size });
        return words.map((word) => word.textContent ?? word).join("");
    }"""
    assert page.evaluate(script, counts) == "Not exact: the thumbnail loses all 837 visible shapes and holes."


def test_on_the_second_tab_the_sentence_is_about_its_cards(page, serve):
    visit(page, f"{serve().url}/?tab=methods")
    cards = page.get_by_role("article").filter(has=page.get_by_text("Exact", exact=True))
    assert cards.get_by_role("heading").all_inner_texts() == ["auto", "ip", "dilation"]
    expect(page.get_by_role("status")).to_have_text("3 of the 7 methods are exact at this size: auto, ip and dilation.")
    type_in(page, width=4)
    expect(page.get_by_role("status")).to_have_text("None of the 7 methods is exact at this size.")

    page.get_by_role("button", name="Chart").click()
    expect(page.get_by_role("status")).to_contain_text("this is a picture")
    expect(page.get_by_role("article")).to_have_count(0)
    page.get_by_role("button", name="Read as a mask").click()
    expect(page.get_by_role("article")).to_have_count(7)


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


def test_a_refusal_is_in_words_for_a_browser(page, serve):
    limits = {"MAX_UPLOAD_BYTES": 2 << 20, "MAX_PIXELS": 1_500_000, "MAX_OUTPUT_PIXELS": 1_000_000}
    visit(page, serve(**{f"LIMITS__{name}": str(value) for name, value in limits.items()}).url)
    status = page.get_by_role("status")
    select(page, fit="fill")
    type_in(page, width=2000, height=2000)
    expect(status).to_have_text("No thumbnail. That size is too large. This service makes up to 1 megapixel.")

    formats = "The service reads PNG, JPEG, GIF, WebP, HEIC, AVIF, BMP, ICO, PNM, TIFF, PDF and SVG."
    wide = png(Image.new("1", (2000, 1000)))
    for name, content, words in [
        ("notes.txt", b"Hello, world.", f"This file is text. {formats}"),
        ("noise.bin", bytes([1, 2, 3, 4]), f"This file is in no known format. {formats}"),
        ("empty.png", b"", "This file is empty."),
        ("cut.png", wide[:4], "The PNG file is truncated or has lost bytes on the way."),
        ("long.png", bytes(3 << 20), "The file is too large. This service takes up to 2 MB."),
        ("wide.png", wide, "The image is too large. This service takes up to 1.5 megapixels."),
    ]:
        open_file(page, name, content)
        expect(status).to_have_text(f"No thumbnail. {words}")
        expect(page.locator("#notice")).to_have_text(words)


def test_a_request_that_did_not_arrive_can_be_tried_again(page, serve):
    visit(page, serve().url)
    page.route("**/assets/maze.png", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Maze").click()
    expect(page.get_by_role("status")).to_contain_text("could not be reached")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("status")).to_contain_text("Exact:")
