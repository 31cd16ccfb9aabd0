import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

CHECKOUT = Path(__file__).parents[2]
PACKAGES = ("apps", "dasweb", "frontend", "microseis")


def test_the_wheel_holds_every_module_template_static_file_and_weight(tmp_path):
    source = tmp_path / "source"
    for name in PACKAGES:
        shutil.copytree(
            CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {str(path.relative_to(source)) for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, source)
    options = "--no-deps", "--no-build-isolation", "--no-index", "--quiet", "--wheel-dir", tmp_path
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, source], check=True)
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
