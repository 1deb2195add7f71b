"""Routes on a thumbnail beside routes at full resolution, for 200 random pairs of foreground pixels an image."""

from statistics import mean

import numpy as np
from harness import Reply, Service, corpus, service, table
from PIL import Image
from scipy import ndimage


def rows(ours: Service, name: str, foreground: str) -> list[list[str]]:
    random = np.random.default_rng(1)
    replies: dict[int, list[Reply]] = {factor: [] for factor in (1, 4, 8, 16)}
    truth: list[bool] = []
    for file in corpus(name):
        mask = (np.asarray(Image.open(file).convert("L")) >= 128) == (foreground == "light")
        points = random.choice(np.argwhere(mask), (200, 2))
        components = ndimage.label(mask, np.ones((3, 3)))[0][points[..., 0], points[..., 1]]
        truth += (components[:, 0] == components[:, 1]).tolist()
        pairs = ",".join(map(str, points[..., ::-1].ravel()))
        for factor, answers in replies.items():
            options = {"factor": factor, "foreground": foreground, "threshold": 128, "time_limit_ms": 60_000}
            answers.append(ours.post("paths", file.read_bytes(), pairs=pairs, **options))
    paths = {
        factor: [path for reply in answers for path in reply.json()["paths"]] for factor, answers in replies.items()
    }
    result = []
    for factor in (4, 8, 16):
        found = [(path, exact) for path, exact in zip(paths[factor], paths[1], strict=True) if exact["reachable"]]
        result.append(
            [
                f"`{name}` ×{factor}",
                f"{sum(path['reachable'] != expected for path, expected in zip(paths[factor], truth, strict=True))}",
                f"{mean(exact['length'] for _, exact in found):.0f}",
                f"{mean(abs(path['length'] - exact['length']) for path, exact in found):.1f}",
                f"{100 * mean(path['full_resolution'] for path, _ in found):.0f}",
                f"{sum(reply.ms for reply in replies[1]) / sum(reply.ms for reply in replies[factor]):.1f}",
            ]
        )
    return result


if __name__ == "__main__":
    with service() as running:
        table(
            ["Set", "Wrong reachability", "Mean length, px", "Mean error, px", "% routed on the source", "Speed-up"],
            rows(running, "lesions", "light") + rows(running, "maps", "dark"),
        )
