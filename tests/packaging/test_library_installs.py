"""pip gives the library alone, from a wheel and from a git URL, and the manual's example runs."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PIP = (sys.executable, "-m", "pip", "--quiet")


def as_wheel(checkout, call):
    call(*PIP, "wheel", "--no-deps", "--wheel-dir", "wheels", checkout)
    [wheel] = Path("wheels").iterdir()
    assert wheel.name.endswith("-py3-none-any.whl")
    return wheel


def as_git_url(checkout, call):
    git = ["git", "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    call(*git, "init")
    call(*git, "add", ".")
    call(*git, "commit", "--no-gpg-sign", "--message", "The working tree")
    return f"git+{checkout.as_uri()}"


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", [as_wheel, as_git_url])
def test_the_manuals_example_runs_in_a_clean_environment(
    source, copy_of_checkout, call, lend_kernels, examples, monkeypatch, tmp_path
):
    checkout = copy_of_checkout(tmp_path / "checkout")
    call(sys.executable, "-m", "venv", "--without-pip", "clean")
    python = tmp_path / "clean" / "bin" / "python"
    call(*PIP, "--python", python, "install", source(checkout, call))
    shutil.rmtree(checkout)

    [site] = tmp_path.glob("clean/lib/*/site-packages")
    installed = {path.name.partition("-")[0] for path in site.glob("*.dist-info")}
    assert installed == {"indikrig", "numpy", "scipy", "numba", "llvmlite"}
    library = {path.relative_to(ROOT) for path in (ROOT / "core").rglob("*.py")}
    assert files_in(site / "indikrig") == {Path("__init__.py"), Path("py.typed"), *library}
    [record] = site.glob("indikrig-*/RECORD")
    assert all(line.startswith("indikrig") for line in record.read_text().splitlines())
    assert list(record.parent.rglob("LICENSE"))

    manual = (ROOT / "docs" / "library.md").read_text("utf-8")
    example = "".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    shutil.copytree(examples, "examples")
    lend_kernels(site / "indikrig", tmp_path / "kernels")
    monkeypatch.setenv("INDIKRIG_CACHE", str(tmp_path / "kernels"))
    percent = int(re.search(r"(\d+)% of the area", call(python, "-c", example))[1])
    sampled = np.mean(np.genfromtxt(examples / "soil.csv", delimiter=",", names=True)["lead"] > 200)
    assert 5 < percent < 100 * sampled  # the samples crowd into the polluted part
