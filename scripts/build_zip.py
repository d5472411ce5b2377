"""Builds and checks the plugin's ZIP. `scripts/package` runs it."""

import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from check_zip import PACKAGE, faults_of, read_metadata

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("plugin", "ui", "algorithms", "engine", "jobs", "core", "models", "examples", "docs")
LEFT_OUT = ("__pycache__/*", "*.pyc", ".*", "*~", "*.aux.xml", "examples/*.py")


def source_files() -> Iterator[Path]:
    yield from map(Path, FILES)
    for found in (found for folder in FOLDERS for found in (ROOT / folder).rglob("*")):
        path = found.relative_to(ROOT)
        if found.is_file() and not any(map(path.match, LEFT_OUT)):
            yield path


def compiled_translations() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        script = ROOT / "scripts" / "translations.py"
        subprocess.run([sys.executable, script, "compile", folder], check=True)
        return {f"i18n/{path.name}": path.read_bytes() for path in Path(folder).glob("*.mo")}


def write_zip(path: Path) -> None:
    """The same source gives the same bytes: no file's date, owner or mode goes in."""
    contents = {file.as_posix(): (ROOT / file).read_bytes() for file in source_files()}
    contents.update(compiled_translations())
    with ZipFile(path, "w") as archive:
        for name in sorted(contents):
            entry = ZipInfo(f"{PACKAGE}/{name}", date_time=(2000, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # a plain Unix file
            archive.writestr(entry, contents[name], ZIP_DEFLATED, compresslevel=9)


def main(folder: Path) -> None:
    metadata = read_metadata((ROOT / "metadata.txt").read_bytes())
    path = folder / f"{PACKAGE}-{metadata['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    write_zip(path)
    if faults := faults_of(path):
        path.unlink()
        sys.exit("\n".join([*faults, "The ZIP breaks the plugin repository's rules."]))
    content = path.read_bytes()
    print(f"{path}\n{len(content) / 1e6:.1f} MB, SHA-256 {hashlib.sha256(content).hexdigest()}")
    if "//example.org" in metadata["repository"]:
        print("QGIS installs it, but an upload needs real addresses in metadata.txt.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
