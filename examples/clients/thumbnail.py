"""python thumbnail.py http://127.0.0.1:8080 mask.png thumbnail.png"""

import sys
from pathlib import Path

import requests

service, source, target = sys.argv[1:]
reply = requests.post(f"{service}/v1/thumbnail", params={"width": 64}, data=Path(source).read_bytes(), timeout=30)
if not reply.ok:
    sys.exit(reply.json()["detail"])
Path(target).write_bytes(reply.content)
print("topology preserved:", reply.headers["Topology-Preserved"])
