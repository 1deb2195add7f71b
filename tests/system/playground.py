"""What the tests of the playground do in the browser, and the images that several of them open."""

import base64
import io
import subprocess
from contextlib import contextmanager

import numpy as np
from conftest import ROOT
from PIL import Image
from playwright.sync_api import expect

EXAMPLES = ROOT / "examples"

expect.set_options(timeout=60_000)


def settle(page):
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def visit(page, url):
    page.goto(url)
    settle(page)


def pick_file(page, name, content):
    page.get_by_label("Open an image").set_input_files({"name": name, "mimeType": "image/png", "buffer": content})


def open_file(page, name, content):
    pick_file(page, name, content)
    expect(page.locator("#source")).to_contain_text(name)
    settle(page)


@contextmanager
def answers_held(page):
    """Keeps the page's requests from the service until the block ends, as a slow network would."""
    held = []
    is_holding = True
    page.route("**/v1/**", lambda route: held.append(route) if is_holding else route.continue_())
    yield
    is_holding = False
    for route in held:
        route.continue_()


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


def shown(page, side):
    """The RGBA pixels of the picture at real size."""
    script = """async (image) => {
        await image.decode();
        const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL();
    }"""
    return pixels(base64.b64decode(page.locator(f"#{side} img").evaluate(script).partition(",")[2]))


def stage(page):
    return pixels(base64.b64decode(page.locator("canvas").evaluate("(stage) => stage.toDataURL()").partition(",")[2]))


def download(page, within):
    with page.expect_download() as pending:
        within.get_by_role("button", name="Download").click()
    return pending.value.path().read_bytes()


def run_curl(page, folder):
    """The exit code of the command that the page offers."""
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    return subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=folder).returncode


def pixels(file):
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGBA")).astype(int)


def lanczos(image, shape):
    """Pillow's resize in floating point, which like the service does not clip between its two passes."""
    return np.asarray(image.convert("F").resize(shape[::-1], Image.Resampling.LANCZOS)).round().clip(0, 255)


def saved(image, format, **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def png(image):
    return saved(image, "PNG", optimize=True)


def photo():
    """A JPEG of 256 by 192 pixels, whose red grows downwards."""
    ramp = Image.linear_gradient("L")
    return saved(Image.merge("RGB", (ramp, ramp.rotate(90), Image.radial_gradient("L"))).resize((256, 192)), "JPEG")


def two_pages():
    """A TIFF with 13 shapes on its first page and 76 on its second."""
    second = Image.open(EXAMPLES / "cells.png")
    return saved(Image.open(EXAMPLES / "sample.png"), "TIFF", save_all=True, append_images=[second])
