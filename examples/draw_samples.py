"""Draw the sample images in this folder. Needs Pillow."""

import math
import random
import textwrap
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps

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


def slide() -> Image.Image:
    """What a microscope might show of `cells`, as a photograph to draw that mask on."""
    stain = cells().convert("L").filter(ImageFilter.GaussianBlur(4))
    return ImageOps.colorize(stain, (240, 214, 226), (104, 66, 150))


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


PARAGRAPHS = [
    "The survey party reached the lower lake on the ninth of May and made camp beside the old bridge. Three islands"
    " lie in the lake, and the largest of them holds a pond of its own. None of this appears on the county map, which"
    " was reduced from a larger sheet and shows one plain blue shape.",
    "A narrow channel joins the lake to the marsh. It is barely eight feet wide, yet a loaded boat can pass through"
    " it in any season, and it saves a whole day of travel. We ask that the next edition keep the channel open and"
    " the islands apart, however small the map may be printed.",
]
SOUNDINGS = [
    ("Station", "Depth", "Bottom"),
    ("Old bridge", "6.8", "gravel"),
    ("Long island", "9.4", "sand"),
    ("Channel", "3.0", "mud"),
    ("Marsh edge", "0.9", "reeds"),
]


def page() -> Image.Image:
    """A scanned page: text, a ruled table and a line drawing, in the font that comes with Pillow."""
    image = Image.new("1", (1280, 1600), 1)
    draw = ImageDraw.Draw(image)
    body = ImageFont.load_default(38)
    draw.text((100, 90), "Notes on the lower lake", font=ImageFont.load_default(76), fill=0, stroke_width=1)
    draw.line([(100, 204), (1180, 204)], fill=0, width=2)
    top = 250
    for paragraph in PARAGRAPHS:
        for line in textwrap.wrap(paragraph, 60):
            draw.text((100, top), line, font=body, fill=0)
            top += 58
        top += 36

    columns, top, row_height = (100, 350, 500, 680), 1040, 80
    for row, entries in enumerate(SOUNDINGS):
        for left, right, entry in zip(columns, columns[1:], entries, strict=False):
            y = top + row * row_height
            draw.rectangle((left, y, right + 1, y + row_height + 1), outline=0, width=2)
            draw.text((left + 20, y + row_height / 2), entry, font=body, fill=0, anchor="lm")

    def shore(centre: Point, radius: float, phase: float) -> list[Point]:
        angles = [step * math.tau / 180 for step in range(181)]
        return [polar(centre, radius * (1 + 0.1 * math.sin(3 * a + phase) + 0.05 * math.sin(5 * a)), a) for a in angles]

    draw.line(shore((970, 1240), 185, 0.5), fill=0, width=3, joint="curve")
    draw.polygon(shore((930, 1200), 66, 2), fill=0)
    draw.circle((936, 1196), 12, fill=1)
    draw.polygon(shore((1050, 1290), 30, 4), fill=0)
    draw.polygon(shore((950, 1335), 18, 1), fill=0)
    return image


STREET_CLASSES = {
    "sky": (150, 200, 235),
    "building": (120, 115, 130),
    "window": (250, 225, 150),
    "tree": (80, 150, 85),
    "pavement": (205, 190, 175),
    "road": (75, 70, 95),
    "marking": (255, 255, 255),
    "pole": (85, 45, 20),
    "sign": (250, 170, 30),
    "car": (40, 100, 210),
    "person": (225, 50, 75),
    "bird": (120, 50, 150),
}


def street() -> Image.Image:
    """A label map with a palette. Its poles, wire, lane markings and birds are what an ordinary resize loses."""
    label = {name: index for index, name in enumerate(STREET_CLASSES)}
    image = Image.new("P", (768, 512), label["sky"])
    image.putpalette([channel for colour in STREET_CLASSES.values() for channel in colour])
    draw = ImageDraw.Draw(image)
    horizon = 290
    for left, top, right in [(0, 70, 130), (130, 160, 250), (560, 180, 650), (650, 100, 767)]:
        draw.rectangle((left, top, right, horizon), fill=label["building"])
        for x in range(left + 20, right - 26, 36):
            for y in range(top + 22, horizon - 40, 46):
                draw.rectangle((x, y, x + 15, y + 21), fill=label["window"])
    for x, y, radius in [(285, 258, 42), (330, 274, 26), (520, 254, 46), (470, 276, 24)]:
        draw.circle((x, y), radius, fill=label["tree"])
    draw.rectangle((0, horizon, 767, 511), fill=label["pavement"])
    draw.polygon([(366, horizon), (434, horizon), (720, 511), (70, 511)], fill=label["road"])
    for top, bottom, width in [(304, 318, 2), (340, 364, 3), (390, 426, 3), (456, 500, 4)]:
        draw.line([(399, top), (398, bottom)], fill=label["marking"], width=width)
    draw.line([(356, 318), (130, 500)], fill=label["marking"], width=2)
    draw.line([(444, 318), (662, 500)], fill=label["marking"], width=2)

    draw.rounded_rectangle((424, 404, 508, 446), 9, fill=label["car"])
    draw.polygon([(434, 406), (444, 380), (488, 380), (498, 406)], fill=label["car"])
    for x in (430, 488):
        draw.rectangle((x, 446, x + 14, 455), fill=label["car"])

    for x in (170, 610):
        draw.line([(x, 110), (x, 384)], fill=label["pole"], width=3)
    draw.line([(x, 156 - 44 * ((x - 390) / 220) ** 2) for x in range(170, 611, 4)], fill=label["pole"], width=2)
    draw.line([(716, 356), (716, 456)], fill=label["pole"], width=3)
    draw.regular_polygon((716, 346, 22), 3, fill=label["sign"])

    for x, y, height in [(56, 350, 84), (98, 340, 70), (250, 304, 44), (664, 322, 60)]:
        draw.circle((x, y + 0.1 * height), 0.1 * height, fill=label["person"])
        torso = (x - 0.13 * height, y + 0.19 * height, x + 0.13 * height, y + 0.6 * height)
        draw.rounded_rectangle(torso, 4, fill=label["person"])
        for side in (-1, 1):
            leg = [(x + side * 0.06 * height, y + 0.55 * height), (x + side * 0.13 * height, y + height)]
            draw.line(leg, fill=label["person"], width=round(height / 14))
    for x, y in [(330, 60), (392, 40), (446, 76)]:
        draw.line([(x - 11, y - 6), (x, y), (x + 11, y - 6)], fill=label["bird"], width=2)
    return image


ROUTES = {
    (200, 30, 45): [(60, 90), (250, 90), (380, 220), (380, 400), (470, 490), (700, 490)],
    (20, 70, 190): [(50, 330), (200, 330), (310, 220), (560, 220), (690, 90)],
    (10, 115, 60): [(130, 520), (130, 200), (250, 90), (470, 90), (560, 220), (560, 400), (470, 490)],
    (125, 40, 160): [(60, 440), (240, 440), (280, 400), (640, 400), (710, 330), (710, 220)],
}


def transit() -> Image.Image:
    """A map in colour, whose thin lines and small stations an ordinary resize washes out."""
    # It is drawn larger and then reduced, which gives it the soft edges of a real drawing.
    scale = 3
    image = Image.new("RGB", (768 * scale, 576 * scale), (252, 250, 244))
    draw = ImageDraw.Draw(image)
    river = [(x * scale, (300 + 70 * math.sin(x / 110) - x / 12) * scale) for x in range(-40, 810, 10)]
    draw.line(river, fill=(205, 228, 247), width=44 * scale, joint="curve")
    for park in [(170, 130, 290, 190), (600, 120, 740, 180), (180, 470, 380, 545)]:
        draw.rounded_rectangle([side * scale for side in park], 20 * scale, fill=(214, 236, 204))
    for colour, stops in ROUTES.items():
        draw.line([(x * scale, y * scale) for x, y in stops], fill=colour, width=2 * scale, joint="curve")
    for x, y in sorted({stop for stops in ROUTES.values() for stop in stops}):
        draw.circle((x * scale, y * scale), 10 * scale, fill="white", outline=(35, 35, 45), width=2 * scale)
    return image.reduce(scale)


TRACE_COLOURS = [(255, 95, 95), (255, 205, 60), (80, 235, 140), (70, 205, 255), (215, 140, 255)]
# The height and the length of each wave that is added to a trace.
TRACE_WAVES = [(105, 170), (38, 55), (10, 22)]


def chart() -> Image.Image:
    """A dashboard's chart, whose hairlines an ordinary resize dims until their colours are hard to tell apart."""
    rng = random.Random(6)
    # It is drawn larger and then reduced, which gives it the soft edges of a real drawing.
    scale = 3
    image = Image.new("RGB", (1600 * scale, 1200 * scale), (16, 19, 28))
    draw = ImageDraw.Draw(image)

    def line(points: list[Point], colour: tuple[int, int, int], width: float) -> None:
        draw.line([(x * scale, y * scale) for x, y in points], fill=colour, width=round(width * scale), joint="curve")

    title = ImageFont.load_default(84 * scale)
    draw.text((100 * scale, 50 * scale), "Depth at five stations", font=title, fill=(235, 238, 245))
    for x in range(100, 1501, 200):
        line([(x, 203), (x, 1103)], (110, 118, 140), 1)
    for y in range(203, 1104, 150):
        line([(100, y), (1500, y)], (110, 118, 140), 1)
    line([(100, 203), (100, 1103), (1500, 1103)], (235, 238, 245), 2)
    for index, colour in enumerate(TRACE_COLOURS):
        waves = [(height, length * rng.uniform(0.8, 1.3), rng.uniform(0, math.tau)) for height, length in TRACE_WAVES]
        level = 370 + 145 * index
        trace: list[Point] = [
            (x, level + sum(height * math.sin(x / length + phase) for height, length, phase in waves))
            for x in range(100, 1501, 4)
        ]
        line(trace, colour, 4 / 3)
    return image.reduce(scale)


if __name__ == "__main__":
    for make in (sample, branches, maze, cells, pencil, page, street, transit, chart):
        make().save(HERE / f"{make.__name__}.png", optimize=True)
    slide().save(HERE / "slide.jpg", quality=70)
