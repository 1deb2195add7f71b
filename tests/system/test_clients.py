import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest
import requests
import schemathesis
from conftest import blocks

TOOLS = Path(sys.executable).parent


@pytest.mark.parametrize("command", [[sys.executable, "thumbnail.py"], ["node", "thumbnail.mjs"]])
def test_the_documented_snippets_work(root, serve, tmp_path, command):
    folder = root / "examples/clients"
    arguments = [serve().url, "../sample.png", tmp_path / "out.png"]
    assert subprocess.check_output(command + arguments, cwd=folder, text=True) == "topology preserved: true\n"
    assert (tmp_path / "out.png").read_bytes() == (root / "tests/golden/auto.png").read_bytes()
    assert (folder / command[1]).read_text() in (root / "docs/clients.md").read_text()


def test_the_documented_call_of_a_generated_client_gives_the_picture(root, serve, tmp_path):
    url = serve().url
    command = [TOOLS / "openapi-python-client", "generate", "--url", f"{url}/openapi.json", "--meta", "none"]
    subprocess.run(command, cwd=tmp_path, check=True, env=os.environ | {"PATH": str(TOOLS)})
    [code] = [block for block in blocks("docs/clients.md", "python") if "topothumb_client" in block]
    (tmp_path / "examples").symlink_to(root / "examples")
    command = [sys.executable, "-c", code.replace("http://localhost:8080", url)]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "topology preserved: True\n"
    assert (tmp_path / "thumbnail.png").read_bytes() == (root / "tests/golden/auto.png").read_bytes()


def test_each_kind_of_answer_is_as_documented(root, serve):
    url = serve().url
    schema, street = schemathesis.openapi.from_url(f"{url}/openapi.json"), (root / "examples/street.png").read_bytes()
    cases = [("thumbnail", name) for name in ("png", "webp", "tiff", "rle", "json")]
    for (route, name), mode in itertools.product(
        [*cases, ("analyze", "json"), ("compare", "json")], ["binary", "classes"]
    ):
        files = dict.fromkeys(["image", "other"] if route == "compare" else ["image"], street)
        # WebP cannot hold class numbers.
        render = "colors" if (name, mode) == ("webp", "classes") else None
        reply = requests.post(f"{url}/v1/{route}", params={"format": name, "mode": mode, "render": render}, files=files)
        assert reply.status_code == 200, reply.text
        operation = schema[f"/v1/{route}"]["POST"]
        assert reply.headers["Content-Type"] in operation.definition.raw["responses"]["200"]["content"]
        if reply.headers["Content-Type"] == "application/json":
            operation.validate_response(reply)


def test_schemathesis_finds_no_failure_or_mismatch(root, serve, tmp_path):
    url = serve(SOURCES__MASKS__URL=(root / "examples").as_uri(), LIMITS__MAX_OUTPUT_PIXELS="1000000").url
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,"
        "response_schema_conformance,negative_data_rejection,unsupported_method"
    )
    command = [TOOLS / "schemathesis", "run", f"{url}/openapi.json", "--checks", checks, "--seed", "1", "-n", "30"]
    hooks = {"SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("schemathesis_hooks.py"))}
    subprocess.run(command, cwd=tmp_path, check=True, env=os.environ | hooks)
