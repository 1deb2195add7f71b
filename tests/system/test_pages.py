"""The API viewer, and how both pages suit phones, dark mode and assistive technology."""

import re
import subprocess

import pytest
from conftest import ROOT
from PIL import Image
from playground import pixels, settle, visit
from playwright.sync_api import expect


def violations(page):
    page.evaluate((ROOT / ".ci/node_modules/axe-core/axe.min.js").read_text())
    return page.evaluate("axe.run().then(({ violations }) => violations.map(({ id, nodes }) => [id, nodes[0].html]))")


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


def test_on_a_phone_the_answer_in_the_api_docs_comes_into_view(page, serve):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{serve().url}/docs")
    route = page.locator("#thumbnail")
    route.get_by_label("time_limit_ms", exact=True).fill("9000")
    page.keyboard.press("Enter")
    expect(route.get_by_text("200 OK")).to_be_in_viewport(ratio=0.9)
    expect(route.get_by_role("img")).to_be_in_viewport(ratio=0.9)


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (1440, "dark"), (390, "light"), (390, "dark")])
def test_both_pages_pass_axe_and_fit_their_window(page, serve, width, scheme):
    def check():
        assert violations(page) == [] and page.evaluate("document.documentElement.scrollWidth") <= width

    url = serve().url
    page.set_viewport_size({"width": width, "height": 844})
    page.emulate_media(color_scheme=scheme)
    queries = [
        "sample=page&width=96&changes=true",
        "sample=maze&width=48",
        "sample=street",
        "sample=chart&fit=cover&format=webp",
        "sample=chart&tab=methods",
        "tab=methods",
        "page=2",
        "file=gone.png",
    ]
    for query in ["", *queries]:
        visit(page, f"{url}/?{query}")
        page.get_by_text("More options").click()
        check()
    page.goto(f"{url}/docs")
    page.locator("#thumbnail").get_by_role("button", name="Send").click()
    expect(page.locator("#thumbnail").get_by_role("img")).to_be_visible()
    page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
    check()
