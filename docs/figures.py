"""Draw the pictures in docs/images from the samples, with the release build. Needs Pillow."""

import base64
import io
import json
import subprocess
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).parent.parent
Panel = tuple[Image.Image, str]


def panel(sample: str, title: str, flags: str) -> Panel:
    command = [f"{ROOT}/target/release/topothumb", "thumbnail", f"{ROOT}/examples/{sample}", "--format", "json"]
    report = json.loads(subprocess.check_output([*command, *flags.split()]))
    topology = report["result"]["topology"]
    counts = f"components: {topology['components']}, holes: {topology['holes']}"
    return Image.open(io.BytesIO(base64.b64decode(report["png"]))), f"{title}\n{counts}"


def sheet(name: str, panels: list[Panel], columns: int) -> None:
    width, height = 384, 384 * panels[0][0].height // panels[0][0].width
    image = Image.new("RGB", (columns * (width + 16) + 16, len(panels) // columns * (height + 80) + 8), "white")
    draw = ImageDraw.Draw(image)
    for index, (picture, caption) in enumerate(panels):
        x, y = 16 + index % columns * (width + 16), 16 + index // columns * (height + 80)
        resampling = Image.Resampling.LANCZOS if picture.width > width else Image.Resampling.NEAREST
        image.paste(picture.convert("RGB").resize((width, height), resampling), (x, y))
        draw.rectangle((x - 1, y - 1, x + width, y + height), outline="silver")
        draw.text((x, y + height + 8), caption, fill="black", font=ImageFont.load_default(20))
    image.quantize(128, dither=Image.Dither.NONE).save(ROOT / "docs/images" / name, optimize=True)


def main() -> None:
    source = "--factor 1 --method nearest"
    coloured = "--factor 8 --render components"
    first = panel("sample.png", "Source, 512 pixels", f"{source} --render components")
    pair = [("Ordinary resize, 64 pixels", "area"), ("topothumb, 64 pixels", "auto")]
    sheet("comparison.png", [first, *(panel("sample.png", title, f"{coloured} --method {m}") for title, m in pair)], 3)
    methods = ["auto", "ip", "dilation", "acn", "mask", "area", "nearest"]
    sheet("methods.png", [first, *(panel("sample.png", m, f"{coloured} --method {m}") for m in methods)], 4)
    objectives = [panel("branches.png", f"objective={o}", f"--factor 4 --objective {o}") for o in ("iou", "strokes")]
    sheet("strokes.png", [panel("branches.png", "Source", source), *objectives], 3)
    mended = panel("pencil.png", "prefilter=crest-restoration", "--factor 4 --prefilter crest-restoration")
    pencil = Image.open(ROOT / "examples/pencil.png"), "Source"
    sheet("prefilter.png", [pencil, panel("pencil.png", "No prefilter", "--factor 4"), mended], 3)


if __name__ == "__main__":
    main()
