"""The shipped nginx configuration in front of real replicas, and the recipe of docs/deployment.md."""

import io
import os
import re
import shutil
import socket
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import parsedate_to_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import rasterio
import requests
import yaml
from conftest import BINARY, blocks, nginx_command
from PIL import Image, ImageDraw

THUMBNAIL = "/v1/thumbnail/masks/sample.png"
KEY = {"TOPOTHUMB_AUTH__SIGNING_KEYS": "example-key"}


class Dns:
    """Stands in for Docker's DNS server: the name `replica` has the addresses in `hosts`."""

    def __init__(self):
        self.hosts = []
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        threading.Thread(target=self.answer, daemon=True).start()

    def answer(self):
        while True:
            query, client = self.socket.recvfrom(512)
            hosts = self.hosts if query[12:] == b"\x07replica\x00\x00\x01\x00\x01" else []
            # Each record points back at the question's name, and is of type A, class IN, with four bytes.
            records = [struct.pack("!HHHIH", 0xC00C, 1, 1, 600, 4) + socket.inet_aton(host) for host in hosts]
            header = query[:2] + struct.pack("!HHHHH", 0x8180, 1, len(records), 0, 0)
            self.socket.sendto(header + query[12:] + b"".join(records), client)


class Stack:
    """What compose.yaml starts: replicas that share a port, each on its own loopback address, behind nginx."""

    def __init__(self, root, launch, folder, variables):
        self.launch, self.folder, self.dns, self.port = launch, folder, Dns(), None
        self.variables = {"TOPOTHUMB_SOURCES__MASKS__URL": (root / "examples").as_uri()} | variables
        self.replicas = [self.add_replica(host) for host in ("127.0.0.2", "127.0.0.3")]

        def command(port):
            shipped = (root / "docker/nginx.conf").read_text()
            for name, local in {
                "replica:8080": f"replica:{self.port}",
                "resolver 127.0.0.11": f"resolver 127.0.0.1:{self.dns.socket.getsockname()[1]}",
                "listen 8080": f"listen 127.0.0.1:{port}",
                "/var/cache/nginx": str(folder),
                "/var/log/nginx": str(folder),
            }.items():
                assert name in shipped
                shipped = shipped.replace(name, local)
            return nginx_command(folder, shipped)

        self.nginx = launch(command)
        self.url = self.nginx.url

    def add_replica(self, host):
        replica = self.launch(
            lambda port: [BINARY, "serve", "--listen", f"{host}:{port}"], host, self.port, **self.variables
        )
        self.port = replica.port
        self.dns.hosts.append(host)
        return replica

    def stop(self, replicas):
        for replica in replicas:
            replica.kill()
            replica.wait()


@pytest.fixture
def stack(root, launch, tmp_path):
    return lambda **variables: Stack(root, launch, tmp_path, variables)


def sign(url, *flags):
    return subprocess.check_output([BINARY, "sign", *flags, url], env=os.environ | KEY, text=True).strip()


def test_it_caches_and_outlives_a_replica(root, stack):
    running = stack()
    proxy = running.url
    first, second = (requests.get(f"{proxy}{THUMBNAIL}?factor=8") for _ in range(2))
    assert [first.headers["X-Cache"], second.headers["X-Cache"]] == ["MISS", "HIT"]
    assert second.content == first.content and second.headers["Topology-Preserved"] == "true"
    assert requests.get(first.url, headers={"Accept": "application/json"}).json()["topology_preserved"]
    assert requests.get(first.url, headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
    errors = [requests.get(f"{proxy}{THUMBNAIL}?factor=0").headers for _ in range(2)]
    assert [(error["X-Cache"], error["Cache-Control"]) for error in errors] == [("MISS", "no-store")] * 2
    assert requests.get(f"{proxy}/metrics").status_code == 404
    # nginx picks one of the addresses at random, so 40 requests miss a replica once in 2 ** 39 runs.
    for _ in range(40):
        requests.get(f"{proxy}/v1/nowhere")
    assert all("/v1/nowhere" in replica.log.read_text() for replica in running.replicas)

    running.stop(running.replicas[:1])
    sample = (root / "examples/sample.png").read_bytes()
    for width in range(60, 66):
        assert requests.post(f"{proxy}/v1/thumbnail?width={width}", data=sample).status_code == 200
        assert requests.get(f"{proxy}{THUMBNAIL}?width={width}").headers["Image-Size"] == f"{width}x{width}"


ACCEPT_HEADERS = [
    "image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8",
    "image/avif,image/webp,*/*",
    "Image/WebP; q=0.5",
    "image/png,image/svg+xml,image/*;q=0.8,video/*;q=0.8,*/*;q=0.5",
    "image/webp;q=0, */*",
    "application/json, text/plain, */*",
    "*/*",
    None,
    "image/png",
    "image/jpeg;q=0, */*",
    "image/png, application/json",
    "application/json",
    "application/json, image/*;q=0, */*",
]


def test_the_cache_has_one_entry_for_each_format(stack):
    running = stack()
    for query, count in [("format=auto", 4), ("width=64", 4), ("format=webp", 1)]:
        path, misses = f"/v1/thumbnail/masks/slide.jpg?{query}", 0
        for accept in ACCEPT_HEADERS:
            cached, direct = (
                requests.get(url + path, headers={"Accept": accept}) for url in (running.url, running.replicas[0].url)
            )
            for name in ("Content-Type", "ETag", "Vary"):
                assert cached.headers.get(name) == direct.headers.get(name), (query, accept)
            misses += cached.headers["X-Cache"] == "MISS"
        assert misses == count
    running.nginx.terminate()
    running.nginx.wait()
    assert len((running.folder / "access.log").read_text().splitlines()) == 3 * len(ACCEPT_HEADERS)


def test_a_replica_with_a_new_address_is_found(stack):
    running = stack()
    assert requests.get(f"{running.url}/healthz").ok
    running.stop(running.replicas)
    running.dns.hosts.clear()
    running.add_replica("127.0.0.4")
    for _ in range(60):
        if requests.get(f"{running.url}/healthz").ok:
            return
        time.sleep(0.5)
    pytest.fail("nginx kept the old addresses")


@pytest.mark.parametrize("control", ["public, max-age=86400", "s-maxage=900, public, max-age=700, immutable"])
def test_a_hit_does_not_let_a_later_cache_outlive_the_signed_url(stack, control):
    running, end = stack(**KEY, TOPOTHUMB_CACHE__CONTROL=control), int(time.time()) + 600
    url = running.url + sign(THUMBNAIL, "--expires", str(end))
    miss = requests.get(url)
    time.sleep(3)
    hit = requests.get(url)
    assert 0 < int(re.search(r"\bmax-age=(\d+)", miss.headers["Cache-Control"])[1]) <= 600
    assert hit.headers["X-Cache"] == "HIT"
    kept = "public, immutable" if "immutable" in control else "public"
    assert hit.headers["Cache-Control"] == f"{kept}, must-revalidate"
    # With no max-age, a cache keeps the answer from Date until Expires.
    date, expires = (parsedate_to_datetime(hit.headers[name]).timestamp() for name in ("Date", "Expires"))
    assert expires == end and expires - date <= 598


def test_each_request_has_its_own_id(stack):
    running = stack()
    first, second = (requests.get(running.url + THUMBNAIL).headers["X-Request-Id"] for _ in range(2))
    assert first != second and re.fullmatch("[0-9a-f]{32}", second)
    assert any(first in replica.log.read_text() for replica in running.replicas)
    own = requests.get(running.url + THUMBNAIL, headers={"X-Request-Id": "my-id"}).headers
    assert (own["X-Cache"], own["X-Request-Id"]) == ("HIT", "my-id")


def test_no_log_holds_a_signature(stack):
    running = stack(**KEY)
    running.stop(running.replicas)
    url = sign(THUMBNAIL)
    assert requests.get(running.url + url).status_code == 502
    running.nginx.terminate()
    running.nginx.wait()
    logs = "".join(log.read_text() for log in running.folder.glob("*.log"))
    assert 'replica_status="502, 502"' in logs and url.rpartition("=")[2] not in logs


def test_identical_requests_reach_the_replicas_together(stack):
    """The origin answers only once all twelve have come, which they never would if nginx let one through at a time."""
    together = threading.Barrier(12)

    class Origin(BaseHTTPRequestHandler):
        def do_GET(self):
            together.wait(timeout=4)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Origin) as origin:
        origin.socket.listen(12)
        threading.Thread(target=origin.serve_forever, daemon=True).start()
        running = stack(TOPOTHUMB_SOURCES__MASKS__URL=f"http://127.0.0.1:{origin.server_port}/")
        statuses = [reply.status_code for reply in all_at_once([running.url + THUMBNAIL] * 12)]
        origin.shutdown()
    assert statuses == [404] * 12


def all_at_once(urls):
    with ThreadPoolExecutor(len(urls)) as pool:
        return list(pool.map(requests.get, urls))


def recipe(root):
    """The settings, the commands that start the service, and those that fetch from it."""
    text = (root / "docs/deployment.md").read_text().split("\n## Recipe")[1].split("\n## ")[0]
    return re.findall(r"```(?:toml|sh)\n(.*?)```", text, re.DOTALL)


def test_one_replica_serves_a_whole_gallery_with_the_right_side_painted(root, stack, tmp_path):
    (tmp_path / "overlay.toml").write_text(recipe(root)[0])
    (tmp_path / "masks").mkdir()
    for index in range(200):
        # The object surrounds its background, which a guess would take the other way round.
        mask = Image.new("1", (1440, 1080), 1)
        ImageDraw.Draw(mask).circle((620 + index, 540), 200, fill=0)
        mask.save(tmp_path / f"masks/{index}.png")
    running = stack(
        TOPOTHUMB_CONFIG=str(tmp_path / "overlay.toml"),
        TOPOTHUMB_SOURCES__MASKS__URL=(tmp_path / "masks").as_uri(),
        # The speed of this build and machine must not decide the test. benches/gallery.py has the default limit.
        TOPOTHUMB_PRESETS__OVERLAY__TIME_LIMIT_MS="60000",
    )
    running.stop(running.replicas[:1])
    replies = all_at_once(
        [f"{running.url}/v1/thumbnail/masks/{index}.png?preset=overlay&dpr=3" for index in range(200)]
    )
    assert [reply.status_code for reply in replies] == [200] * 200
    alpha = Image.open(io.BytesIO(replies[100].content)).getchannel("A")
    assert (alpha.getpixel((20, 144)), alpha.getpixel((144, 144))) == (255, 0)


@pytest.mark.parametrize("api_keys", ["", "api-key"])
def test_signed_urls_beside_open_uploads_are_warned_of(serve, api_keys):
    service = serve(AUTH__SIGNING_KEYS="key", AUTH__API_KEYS=api_keys)
    assert ("anyone may upload" in service.log.read_text()) == (not api_keys)


def test_the_recipe_of_the_docs(root, stack, tmp_path):
    """Runs the recipe's commands as they stand, but for `docker compose`, in whose place `Stack` starts the same."""
    settings, start, fetch = recipe(root)
    (tmp_path / "overlay.toml").write_text(settings)
    (tmp_path / "examples").symlink_to(root / "examples")
    names = ["TOPOTHUMB_AUTH__SIGNING_KEYS", "TOPOTHUMB_AUTH__API_KEYS"]
    script = f"docker() {{ printenv MASKS CONFIG {' '.join(names)}; }}\n{start}"
    masks, config, *keys = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, text=True).split()
    compose = yaml.safe_load((root / "docker/compose.yaml").read_text())["services"]["replica"]
    assert [compose["environment"][name] for name in names] == [None, None]
    assert [volume.split(":")[0] for volume in compose["volumes"]] == ["${MASKS", "${CONFIG"]
    secret = dict(zip(names, keys, strict=True))
    running = stack(**secret, TOPOTHUMB_CONFIG=config, TOPOTHUMB_SOURCES__MASKS__URL=f"file://{masks}")
    for route in ("thumbnail?preset=overlay", "analyze", "compare", "magnify", "rotate", "paths", "gray/thin"):
        assert requests.post(f"{running.url}/v1/{route}", b"P1 1 1 1").status_code == 401

    script = fetch.replace("http://localhost:8080", running.url)
    variables = os.environ | secret | {"PATH": f"{BINARY.parent}:{os.environ['PATH']}"}
    urls = subprocess.check_output(["bash", "-ec", script], cwd=tmp_path, env=variables, text=True).split()
    assert len(urls) == 3
    for density, url in enumerate(urls, 1):
        assert int(re.search(r"expires=(\d+)", url)[1]) % 86400 == 0
        reply = requests.get(url, headers={"Accept": "image/avif,image/webp,*/*;q=0.8"})
        assert (reply.headers["X-Cache"], reply.headers["Topology-Preserved"]) == ("HIT", "true")
        assert reply.content == (tmp_path / f"overlay@{density}x.webp").read_bytes()
        pixels = np.asarray(Image.open(io.BytesIO(reply.content)).convert("RGBA"))
        alpha = pixels[..., 3]
        assert alpha.shape == (96 * density, 96 * density)
        assert (alpha.min(), alpha.max()) == (0, 255) and len(np.unique(alpha)) > 8
        assert (pixels[alpha > 0][:, :3] == (0xFF, 0x3B, 0x30)).all()
        assert requests.get(url.replace(f"dpr={density}", "dpr=4")).status_code == 403


def test_the_recipe_for_apps_goes_from_any_upload_to_a_placeholder_and_a_srcset(root, stack, tmp_path, page):
    [settings], [script] = (blocks("docs/apps.md", language) for language in ("toml", "js"))
    (tmp_path / "app.toml").write_text(settings)
    uploads = tmp_path / "uploads"
    shutil.copytree(root / "tests/fixtures/heif", uploads)
    shutil.copytree(root / "examples", uploads, dirs_exist_ok=True)
    running = stack(TOPOTHUMB_CONFIG=str(tmp_path / "app.toml"), TOPOTHUMB_SOURCES__UPLOADS__URL=uploads.as_uri())
    library = root / ".ci/node_modules/thumbhash/thumbhash.js"
    page.route("**/thumbhash.js", lambda route: route.fulfill(path=library))
    page.route("**/recipe.js", lambda route: route.fulfill(body=script, content_type="text/javascript"))
    page.route("**/app", lambda route: route.fulfill(body="<body></body>", content_type="text/html"))
    page.goto(f"{running.url}/app")
    show = """async (name) => {
        const image = await (await import("/recipe.js")).picture(name);
        document.body.append(image);
        const before = [image.width / image.height, image.style.backgroundImage.slice(5, 19)];
        await image.decode();
        return [...before, image.naturalWidth / image.naturalHeight];
    }"""
    cases = [
        ("turned.heic", 2 / 3, "webp"),
        ("grid.avif", 3 / 2, "webp"),
        ("slide.jpg", 1, "webp"),
        ("sample.png", 1, "png"),
    ]
    for name, proportions, ending in cases:
        with page.expect_response(f"**/v1/thumbnail/uploads/{name}?*") as fetched:
            reserved, placeholder, shown = page.evaluate(show, name)
        assert placeholder == "data:image/png"
        assert [reserved, shown] == pytest.approx([proportions] * 2, abs=0.02)
        assert fetched.value.headers["content-type"] == f"image/{ending}"
        other_browser = requests.get(fetched.value.url, headers={"Accept": "image/webp,*/*"})
        assert other_browser.headers["X-Cache"] == "HIT"


def test_gdal_reads_a_pyramid_in_ranges(stack):
    running = stack()
    path = "/v1/thumbnail/masks/street.png?mode=classes&factor=1&format=cog"
    for url in (running.nginx.url + path, running.replicas[0].url + path):
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), rasterio.open(f"/vsicurl/{url}") as remote:
            pixels = remote.read(1)
        whole = requests.get(url)
        assert np.array_equal(pixels, np.asarray(Image.open(io.BytesIO(whole.content))))

        def get(span, tag=whole.headers["ETag"], url=url):
            return requests.get(url, headers={"Range": f"bytes={span}", "If-Range": tag})

        part, length = get("10-19"), len(whole.content)
        assert (part.status_code, part.content) == (206, whole.content[10:20])
        assert part.headers["Content-Range"] == f"bytes 10-19/{length}"
        assert get("-5").content == get(f"{length - 5}-{length + 99}").content == whole.content[-5:]
        assert [get(f"{length}-").status_code, get("0-9", '"older"').status_code] == [416, 200]
