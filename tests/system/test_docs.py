"""The manual's commands run, and its links lead somewhere."""

import os
import re
import subprocess

import pytest
from conftest import BINARY, ROOT, blocks

GUIDE = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
# These build or install something. test_nginx.py runs the recipe that needs Docker, and `sign` with it.
RUN_ELSEWHERE = re.compile(r"\b(cargo|pip|docker) |--round-to")


def commands(page):
    return "\n".join(block for block in blocks(page, "sh") if not RUN_ELSEWHERE.search(block))


@pytest.mark.parametrize(
    "page", [*filter(commands, GUIDE), ROOT / "docs/reference/gray.md"], ids=lambda page: page.name
)
def test_the_commands_of_a_page_run(page, serve, tmp_path):
    spare = serve()
    spare.terminate()
    spare.wait()
    script = commands(page).replace("localhost:8080", serve().url).replace(":8081", f":{spare.port}")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    strict = 'curl() { command curl -fsS "$@"; }\n'
    variables = os.environ | {"PATH": f"{BINARY.parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1,localhost"}
    subprocess.run(["bash", "-ec", strict + script], cwd=tmp_path, env=variables, check=True, timeout=300)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_has_its_target():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())]
    assert len(links) > 100
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {link}"
