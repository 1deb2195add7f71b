"""Draw the sample images in this folder. Needs Pillow."""

import math
import random
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

HERE = Path(__file__).parent
Point = tuple[float, float]


def polar(centre: Point, radius: float, angle: float) -> Point:
    return centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)


def sample() -> Image.Image:
    """Everything that an ordinary resize breaks: hairlines, narrow gaps, pinholes, specks and nested islands."""
    image = Image.new("1", (512, 512), 1)
    draw = ImageDraw.Draw(image)
    draw.circle((130, 130), 104, outline=0, width=3)
    draw.circle((130, 130), 66, fill=0)
    draw.circle((130, 130), 38, fill=1)
    draw.circle((130, 130), 13, fill=0)

    draw.rounded_rectangle((282, 34, 482, 226), 34, fill=0)
    draw.line([(382 + 22 * math.sin(y / 26), y) for y in range(26, 236)], fill=1, width=3)
    for pinhole in [(320, 84), (324, 176), (446, 90), (442, 180)]:
        draw.circle(pinhole, 2, fill=1)

    hub = (136.0, 382.0)
    draw.circle(hub, 24, fill=0)
    for spoke in range(7):
        tip = polar(hub, 88, spoke * math.tau / 7 + 0.3)
        draw.line([hub, tip], fill=0, width=2)
        draw.circle(tip, 15, fill=0)

    for x in (286, 346, 406):
        draw.rectangle((x, 286, x + 60, 392), outline=0, width=2)
    draw.line([(286, 339), (466, 339)], fill=0, width=2)
    for index in range(6):
        draw.circle((298 + 32 * index, 450), 1 + 2 * index if index > 2 else 2, fill=0)
    return image


def branches() -> Image.Image:
    """A tree of vessels, light on dark, whose ends only `objective=strokes` keeps."""
    rng = random.Random(5)
    image = Image.new("1", (512, 512), 0)
    draw = ImageDraw.Draw(image)
    growing = [((256.0, 500.0), -math.pi / 2, 0)]
    while growing:
        point, angle, depth = growing.pop()
        for _ in range(round(14 * 0.8**depth)):
            angle += rng.uniform(-0.12, 0.12)
            start, point = point, polar(point, 8, angle)
            draw.line([start, point], fill=1, width=max(1, 9 - 2 * depth))
        if depth < 6:
            growing += [(point, angle + side * rng.uniform(0.3, 0.65), depth + 1) for side in (-1, 1)]
    return image


def maze() -> Image.Image:
    """Dark passages between thin walls, for `/v1/paths`."""
    rng = random.Random(2)
    image = Image.new("1", (512, 512), 1)
    draw = ImageDraw.Draw(image)
    trail, seen = [(0, 0)], {(0, 0)}
    while trail:
        x, y = trail[-1]
        steps = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        steps = [step for step in steps if min(step) >= 0 and max(step) < 12 and step not in seen]
        if not steps:
            trail.pop()
            continue
        u, v = rng.choice(steps)
        draw.rectangle((18 + 40 * min(x, u), 18 + 40 * min(y, v), 53 + 40 * max(x, u), 53 + 40 * max(y, v)), fill=0)
        trail.append((u, v))
        seen.add((u, v))
    return image


def cells() -> Image.Image:
    """Nuclei that almost touch, light on dark."""
    rng = random.Random(3)
    image = Image.new("1", (512, 512), 0)
    draw = ImageDraw.Draw(image)
    placed: list[tuple[Point, float]] = []
    for _ in range(3000):
        centre = (rng.uniform(36, 476), rng.uniform(36, 476))
        radius = min([30.0] + [math.dist(centre, other) - size - 3 for other, size in placed])
        if radius >= 14:
            placed.append((centre, radius))
            draw.circle(centre, radius, fill=1)
            if radius == 30:
                draw.circle(polar(centre, 7, rng.uniform(0, math.tau)), 3, fill=0)
    return image


def pencil() -> Image.Image:
    """Two rings in pencil on grainy paper, with stretches too faint for any threshold."""
    rng = random.Random(4)
    image = Image.new("L", (384, 256), 235)
    draw = ImageDraw.Draw(image)
    for centre, radius in [((120.0, 128.0), 92), ((300.0, 128.0), 56)]:
        points = [
            polar(centre, radius + 6 * math.sin(step / 60 * math.pi), step / 360 * math.tau) for step in range(361)
        ]
        for step in range(360):
            is_faint = (step + 20) % 72 < 900 / radius
            draw.line(points[step : step + 2], fill=170 if is_faint else 50, width=4)
    image = image.filter(ImageFilter.GaussianBlur(0.8))
    grain = bytes(min(255, value + rng.randint(-3, 3)) for value in image.tobytes())
    return Image.frombytes("L", image.size, grain)


if __name__ == "__main__":
    for make in (sample, branches, maze, cells, pencil):
        make().save(HERE / f"{make.__name__}.png", optimize=True)
