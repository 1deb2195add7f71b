"""`method=ip` beside the paper's own formulation on HiGHS: paper_form.py [EVERY_NTH_MASK]

The model comes from the test oracle, so first run `cargo build --release --features bench --example paper_model`.
Only the solve is timed for HiGHS, on one thread; ours is the whole HTTP request.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean, median

import highspy
import numpy as np
from harness import ROOT, Service, corpus, service, table

TIME_LIMIT = 20.0


def solve(file: Path, factor: int) -> tuple[str, int | None, float]:
    """The status, the optimum and the milliseconds."""
    model = json.loads(subprocess.check_output([ROOT / "target/release/examples/paper_model", file, str(factor)]))
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": TIME_LIMIT}.items():
        highs.setOptionValue(option, value)
    count = len(model["scores"])
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.array(model["limits"]))
    highs.changeColsCost(count, columns, -np.array(model["scores"]))
    highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    for low, terms, high in model["rows"]:
        bounds = (-np.inf if low is None else low, np.inf if high is None else high)
        indices, values = np.array(terms).reshape(-1, 2).T
        highs.addRow(*bounds, len(terms), indices.astype(np.int32), values.copy())
    started = time.perf_counter()
    highs.run()
    ms = (time.perf_counter() - started) * 1e3
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return status, round(-highs.getObjectiveValue()) if status == "optimal" else None, ms


def row(ours: Service, files: list[Path], factor: int) -> list[str]:
    theirs, mine, agreed, unfinished = [], [], 0, 0
    for file in files:
        status, optimum, ms = solve(file, factor)
        options = {"method": "ip", "factor": factor, "foreground": "light", "format": "json"}
        replies = [ours.post("thumbnail", file.read_bytes(), **options) for _ in range(5)]
        report = replies[0].json()
        solver = report.get("solver", {"status": report.get("code")})
        agreed += (solver["status"], solver.get("objective")) == (status, optimum)
        unfinished += status.startswith("time")
        theirs.append(ms)
        mine.append(median(reply.ms for reply in replies))
    times = [f"{mean(theirs):.0f}", f"{mean(mine):.2f}", f"{mean(theirs) / mean(mine):.0f}"]
    return [f"×{factor}", f"{len(files)}", f"{agreed}", f"{unfinished}", *times]


if __name__ == "__main__":
    masks = corpus("lesions")[:: int(sys.argv[1]) if sys.argv[1:] else 1]
    with service() as running:
        header = ["Factor", "Masks", "Same answer", "HiGHS stopped at 20 s", "HiGHS, ms", "Ours, ms", "Ratio"]
        table(header, (row(running, masks, factor) for factor in (8, 16)))
