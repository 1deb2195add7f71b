"""Routes found by way of cells beside the shortest ones, for 200 random pairs of foreground pixels an image."""

from collections.abc import Iterator
from statistics import mean, median

import numpy as np
from harness import Reply, Service, corpus, service, table
from PIL import Image
from scipy import ndimage

PAIRS = 200
FACTORS = (4, 8, 16)


def rows(ours: Service, name: str, foreground: str) -> Iterator[list[str]]:
    random = np.random.default_rng(1)
    replies: dict[int, list[Reply]] = {factor: [] for factor in (1, *FACTORS)}
    truth: list[bool] = []
    for file in corpus(name):
        mask = (np.asarray(Image.open(file).convert("L")) >= 128) == (foreground == "light")
        points = random.choice(np.argwhere(mask), (PAIRS, 2))
        components = ndimage.label(mask, np.ones((3, 3)))[0][points[..., 0], points[..., 1]]
        truth += (components[:, 0] == components[:, 1]).tolist()
        pairs = ",".join(map(str, points[..., ::-1].ravel()))
        for factor, answers in replies.items():
            options = {"factor": factor, "foreground": foreground, "threshold": 128, "time_limit_ms": 60_000}
            answers.append(ours.post("paths", file.read_bytes(), pairs=pairs, **options))
    paths = {
        factor: [path for reply in answers for path in reply.json()["paths"]] for factor, answers in replies.items()
    }
    for factor in FACTORS:
        found = [(path, exact) for path, exact in zip(paths[factor], paths[1], strict=True) if exact["reachable"]]
        errors = [(abs(path["length"] - exact["length"]), exact["length"]) for path, exact in found]
        yield [
            f"`{name}` ×{factor}",
            f"{sum(path['reachable'] != expected for path, expected in zip(paths[factor], truth, strict=True))}",
            f"{mean(length for _, length in errors):.0f}",
            f"{mean(error for error, _ in errors):.1f}",
            f"{100 * max(error / (0.1 * length + 2 * factor) for error, length in errors):.0f}",
            f"{100 * mean(path['full_resolution'] for path, _ in found):.1f}",
            f"{median(exact.ms / reply.ms for exact, reply in zip(replies[1], replies[factor], strict=True)):.1f}",
        ]


def main() -> None:
    header = [
        "Set",
        "Wrong reachability",
        "Mean length, px",
        "Mean error, px",
        "Worst error, % of the allowance",
        "% searched in full",
        "Median speed-up",
    ]
    with service() as ours:
        table(header, [*rows(ours, "lesions", "light"), *rows(ours, "maps", "dark")])


if __name__ == "__main__":
    main()
