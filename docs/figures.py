"""Draw the pictures in docs/images from the samples, with the release build. Needs Pillow."""

import base64
import io
import json
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont, ImageOps

ROOT = Path(__file__).parent.parent
Panel = tuple[Image.Image, str]


def sample(name: str) -> Image.Image:
    return Image.open(ROOT / "examples" / name).convert("L")


def panel(name: str, title: str, flags: str) -> Panel:
    """A thumbnail of a sample, captioned with its counts."""
    command = [f"{ROOT}/target/release/topothumb", "thumbnail", f"{ROOT}/examples/{name}", "--format", "json"]
    report = json.loads(subprocess.check_output([*command, *flags.split()], stderr=subprocess.DEVNULL))
    topology = report["result"]["topology"]
    counts = f"components: {topology['components']}, holes: {topology['holes']}"
    return Image.open(io.BytesIO(base64.b64decode(report["png"]))), f"{title}\n{counts}"


def lanczos(name: str, size: tuple[int, int], foreground: str) -> Panel:
    """An ordinary gray resize, captioned with the counts that it has when it is cut at 128."""
    picture, file = sample(name).resize(size, Image.Resampling.LANCZOS), io.BytesIO()
    picture.save(file, "PNG")
    command = [f"{ROOT}/target/release/topothumb", "analyze", "-", "--threshold", "128", "--foreground", foreground]
    topology = json.loads(subprocess.check_output(command, input=file.getvalue(), stderr=subprocess.DEVNULL))[
        "topology"
    ]
    return picture, f"Ordinary resize (Lanczos)\ncomponents: {topology['components']}, holes: {topology['holes']}"


def in_colour() -> list[Panel]:
    """The chart, whose thumbnails are padded to the square of the other panels."""
    source = Image.open(ROOT / "examples/chart.png").convert("RGB")
    box = "--width 192 --height 192 --fit contain"
    padded = ImageOps.pad(source, (source.width, source.width), color=tuple(source.tobytes()[:3]))
    return [
        (padded, f"Source, {source.width} pixels"),
        (padded.resize((192, 192), Image.Resampling.LANCZOS), "Ordinary resize (Lanczos)"),
        (panel("chart.png", "", f"{box} --render natural")[0], "topothumb, 192 pixels"),
    ]


def sheet(name: str, panels: list[Panel], columns: int, width: int = 384, caption_height: int = 80) -> None:
    height = width * panels[0][0].height // panels[0][0].width
    rows = -(-len(panels) // columns)
    image = Image.new("RGB", (columns * (width + 16) + 16, rows * (height + caption_height) + 8), "white")
    draw = ImageDraw.Draw(image)
    for index, (picture, caption) in enumerate(panels):
        x, y = 16 + index % columns * (width + 16), 16 + index // columns * (height + caption_height)
        resampling = Image.Resampling.LANCZOS if picture.width > width else Image.Resampling.NEAREST
        image.paste(picture.convert("RGB").resize((width, height), resampling), (x, y))
        draw.rectangle((x - 1, y - 1, x + width, y + height), outline="silver")
        draw.text((x, y + height + 8), caption, fill="black", font=ImageFont.load_default(20))
    image.save(ROOT / "docs/images" / name, optimize=True)


def stages() -> list[Panel]:
    """Some words of the sample page after each stage of `auto`."""
    source = sample("page.png").crop((96, 240, 456, 420))
    with tempfile.TemporaryDirectory() as folder:
        source.save(f"{folder}/source.png")
        example = ["cargo", "run", "-q", "--no-default-features", "--features", "bench", "--example", "stages"]
        subprocess.run([*example, "--", f"{folder}/source.png", "6", folder], cwd=ROOT, check=True)
        captions = {
            "wanted": "1. Wanted: the best IoU, with letters fused",
            "merged": "2. Merged and pushed",
            "repaired": "3. Repaired",
            "polished": "4. Polished",
        }
        return [(source, "Source"), *((Image.open(f"{folder}/{n}.png").copy(), text) for n, text in captions.items())]


def main() -> None:
    source = "--factor 1 --method nearest"
    mask = [
        panel("sample.png", "Source, 512 pixels", source),
        lanczos("sample.png", (64, 64), "dark"),
        panel("sample.png", "topothumb, 64 pixels, smooth", "--width 64 --render smooth"),
    ]
    sheet("comparison.png", [*mask, *in_colour()], 3)
    methods = ["auto", "ip", "dilation", "acn", "mask", "area", "nearest"]
    coloured = [panel("sample.png", m, f"--factor 8 --render components --method {m}") for m in methods]
    sheet("methods.png", [panel("sample.png", "Source, 512 pixels", f"{source} --render components"), *coloured], 4)
    for figure, name, size in [
        ("strokes.png", "branches.png", "--factor 4"),
        ("crowd.png", "page.png", "--height 128"),
    ]:
        objectives = [panel(name, f"objective={o}", f"{size} --objective {o}") for o in ("iou", "balanced")]
        sheet(figure, [panel(name, "Source", source), *objectives], 3)
    mended = panel("pencil.png", "prefilter=crest-restoration", "--factor 4 --prefilter crest-restoration")
    sheet(
        "prefilter.png",
        [(sample("pencil.png"), "Source"), panel("pencil.png", "No prefilter", "--factor 4 --render binary"), mended],
        3,
    )
    sheet("stages.png", stages(), 3, width=420, caption_height=56)


if __name__ == "__main__":
    main()
