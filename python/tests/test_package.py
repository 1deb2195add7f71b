"""The package's metadata, and the examples in its documentation."""

import doctest
import re
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest

import topothumb


def test_the_package_is_an_installed_abi3_wheel_with_types(root):
    assert not Path(topothumb.__file__).is_relative_to(root / "python")
    assert "-abi3-" in metadata.distribution("topothumb").read_text("WHEEL")
    assert {"py.typed", "_core.pyi", "LICENSE-MIT"} <= {file.name for file in metadata.files("topothumb")}


def test_it_has_the_version_of_the_service(root):
    version = tomllib.loads((root / "Cargo.toml").read_text())["package"]["version"]
    assert topothumb.__version__ == metadata.version("topothumb") == version


def test_the_two_project_files_differ_in_their_paths_only(root):
    outer, inner = ((folder / "pyproject.toml").read_text() for folder in (root, root / "python"))
    outer = tomllib.loads(outer.replace('"python/', '"'))
    del outer["tool"]["maturin"]["manifest-path"]
    assert outer == tomllib.loads(inner)


def test_the_examples_in_docstrings_run():
    for function in topothumb.resize, topothumb.thumbnail, topothumb.compare:
        assert ">>>" in function.__doc__
    failed, attempted = doctest.testmod(topothumb)
    assert failed == 0 and attempted > 20


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_examples_of_a_page_run(root, page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    script = tmp_path / "examples.py"
    script.write_text("\n".join(blocks))
    subprocess.run([sys.executable, script], cwd=root, check=True)
