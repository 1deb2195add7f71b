import base64
import os
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)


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


def card(page, method):
    return page.locator(f"article[data-method={method}][aria-busy=false]")


def test_the_first_view_shows_what_an_ordinary_resize_breaks(page, serve, root, tmp_path):
    page.goto(serve().url)
    expect(page.get_by_role("status")).to_contain_text("Topology kept by auto, ip")
    expect(card(page, "auto")).to_contain_text("13 components, 12 holes")
    expect(card(page, "area").locator(".marks span")).to_have_count(27)

    golden = (root / "tests/golden/auto.png").read_bytes()
    with page.expect_download() as download:
        card(page, "auto").get_by_text("Download PNG").click()
    assert download.value.path().read_bytes() == golden
    card(page, "auto").get_by_text("Copy curl").click()
    expect(card(page, "auto")).to_contain_text("Copied")
    shutil.copy(root / "examples/sample.png", tmp_path)
    subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "thumbnail.png").read_bytes() == golden


def test_an_infeasible_request_shows_where_and_is_mended_by_keyboard(page, serve):
    page.goto(serve().url)
    page.get_by_label("Fit in").fill("16")
    page.keyboard.press("Enter")
    expect(card(page, "ip")).to_contain_text("Proved impossible")
    expect(card(page, "ip").locator(".marks .infeasible")).to_be_visible()
    card(page, "dilation").get_by_role("button", name="on_loss=grow").focus()
    page.keyboard.press("Enter")
    expect(card(page, "dilation")).to_contain_text("Topology kept")
    expect(card(page, "dilation").get_by_text("Download PNG")).to_be_focused()


def test_files_arrive_three_ways_and_their_names_stay_text(page, serve, root):
    page.goto(serve().url)
    expect(card(page, "source")).to_contain_text("sample.png")
    name, cells = "<img src=x onerror=fail()>'$(false).png", (root / "examples/cells.png").read_bytes()
    page.get_by_label("Drop, paste").set_input_files({"name": name, "mimeType": "image/png", "buffer": cells})
    expect(card(page, "source")).to_contain_text(name)
    script = """([kind, content]) => {
        const data = new DataTransfer();
        data.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], `${kind}.png`));
        document.dispatchEvent(kind === "drop" ? new DragEvent(kind, { dataTransfer: data })
            : new ClipboardEvent(kind, { clipboardData: data }));
    }"""
    page.evaluate(script, ["paste", base64.b64encode(b"%PDF-1.7").decode()])
    expect(page.get_by_role("status")).to_contain_text("PDF")
    page.evaluate(script, ["drop", base64.b64encode(cells).decode()])
    expect(card(page, "source")).to_contain_text("drop.png")
    expect(page.get_by_role("status")).to_contain_text("kept by auto")


def test_a_phone_with_an_api_key(page, serve):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(serve(AUTH__API_KEYS="secret").url)
    expect(page.get_by_label("API key")).to_be_focused()
    page.keyboard.type("secret")
    page.keyboard.press("Tab")
    expect(page.get_by_role("status")).to_contain_text("kept by auto")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_api_docs_work_offline(page, serve):
    page.goto(f"{serve().url}/docs")
    page.get_by_text("Whether the process is alive").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"ok"')
