"""Installed outside the checkout, from a wheel and from a git URL, the three main commands work."""

import os
import shutil
import subprocess
import sys

import pytest
from running import TIF4
from support import ROOT

SCRIPT = """
xasquad compute run.out
xasquad plot --broaden 1.0eV
xasquad compute run.out | xasquad plot --broaden 1.0eV -o edge.png
xasquad spectrum run.out --config metal-k-pre-edge -o preset.csv
"$PYTHON" -c 'import xasquad; print(xasquad.__file__)'
"""


@pytest.mark.skipif(not shutil.which("git") or not shutil.which("bash"), reason="needs git and bash")
@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_installed_copy(tmp_path, kind):
    def call(*command, **options):
        result = subprocess.run(
            list(map(str, command)), stdin=subprocess.DEVNULL, capture_output=True, text=True, **options
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    for name in ("xasquad", "configs"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    # The dependencies and the build backend are this environment's, so no network is needed.
    pip = (sys.executable, "-m", "pip")
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    if kind == "wheel":
        call(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        package = next(tmp_path.glob("*.whl"))
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
        for arguments in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
            call("git", *arguments, cwd=source)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", *offline, "--target", site, package)

    work.mkdir()
    for path in TIF4.parent.iterdir():
        shutil.copy(path, work / f"run{path.suffix}")
    paths = {
        "PATH": f"{site / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(site),
        "PYTHON": sys.executable,
    }
    printed = call("bash", "-e", "-o", "pipefail", "-c", SCRIPT, cwd=work, env=os.environ | paths)
    assert "3.19525414e-06 second-order" in printed and str(site) in printed
    assert all((work / name).stat().st_size > 5000 for name in ("run.png", "edge.png", "preset.csv"))
    assert (site / "xasquad" / "py.typed").exists()
