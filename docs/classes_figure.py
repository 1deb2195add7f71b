"""Draw docs/images/classes.png from the street sample, with the release build. Needs Pillow."""

import base64
import io
import json
import subprocess

from figures import ROOT, Panel, sheet
from PIL import Image


def panel(title: str, flags: str) -> Panel:
    command = [f"{ROOT}/target/release/topothumb", "thumbnail", f"{ROOT}/examples/street.png", "--mode", "classes"]
    report = json.loads(subprocess.check_output([*command, "--format", "json", *flags.split()]))
    counts = f"lost classes: {len(report['lost_classes'])}, changes: {report['change_count']}"
    return Image.open(io.BytesIO(base64.b64decode(report["png"]))), f"{title}\n{counts}"


def main() -> None:
    source, _ = panel("Source", "--factor 1")
    pair = [("Mode pooling, 96 pixels", "area"), ("topothumb, 96 pixels", "auto")]
    thumbnails = [panel(title, f"--factor 8 --method {method}") for title, method in pair]
    sheet("classes.png", [(source, "Source, 768 pixels"), *thumbnails], 3)


if __name__ == "__main__":
    main()
