"""Keeps the catalogues in i18n/. Needs Babel.

python scripts/translations.py update [LANGUAGE]   follow the source's texts; LANGUAGE starts one
python scripts/translations.py compile [FOLDER]    write the .mo files, by default into i18n/
"""

import argparse
import ast
import runpy
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parents[1]
CATALOGUES = ROOT / "i18n"
SOURCES = ("plugin", "ui", "algorithms", "engine", "jobs", "core")
MARKERS = {"tr", "note", "warn", "Message", "InputError", "EngineError", "MissingEngine"}
NO_DATE = datetime(2000, 1, 1, tzinfo=timezone.utc)  # so that the same source gives the same bytes


def texts_in_code(path: Path) -> Iterator[str]:
    calls = [n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        is_marker = isinstance(call.func, ast.Name) and call.func.id in MARKERS
        if is_marker and call.args and isinstance(call.args[0], ast.Constant):
            yield call.args[0].value


def texts_in_model(path: Path) -> Iterator[str]:
    _, options = runpy.run_path(str(ROOT / "plugin" / "model_texts.py"))["read_model"](path)
    return (option.get("value") for option in options)


def source_texts() -> dict[str, list[str]]:
    """Each English template, with the files that use it."""
    texts: dict[str, list[str]] = {}
    code = [path for name in SOURCES for path in sorted((ROOT / name).rglob("*.py"))]
    for path in [*code, *sorted(ROOT.glob("models/*.model3"))]:
        find = texts_in_code if path.suffix == ".py" else texts_in_model
        for text in dict.fromkeys(find(path)):
            texts.setdefault(text, []).append(path.relative_to(ROOT).as_posix())
    return texts


def read_catalogue(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def update(path: Path) -> None:
    """Keep the translations of the texts that remain. New texts get an empty one."""
    known = {m.id: m for m in read_catalogue(path)} if path.exists() else {}
    catalogue = Catalog(locale=path.stem)
    for text, files in source_texts().items():
        old = known.get(text)
        message = catalogue.add(text, old.string if old else "", [(file, None) for file in files])
        message.flags = {"python-brace-format"} if "{" in text else set()
        if old:
            message.flags |= old.flags & {"fuzzy"}
            message.user_comments = old.user_comments
    write_catalogue(catalogue, path)
    missing = sum(not message.string for message in catalogue if message.id)
    print(f"{path.name}: {len(catalogue)} texts, {missing} to translate")


def write_catalogue(catalogue: Catalog, path: Path) -> None:
    """Babel's own header has dates and placeholder names, so a fixed one takes its place."""
    header = (
        "# Model-translated from the English. No native speaker has reviewed it.\n"
        'msgid ""\nmsgstr ""\n"Project-Id-Version: IndiKrig\\n"\n'
        f'"Language: {path.stem}\\n"\n"MIME-Version: 1.0\\n"\n'
        '"Content-Type: text/plain; charset=utf-8\\n"\n"Content-Transfer-Encoding: 8bit\\n"'
    ).encode()
    if path.exists():
        header = path.read_bytes().partition(b"\n\n")[0]
    with path.open("wb") as file:
        file.write(header + b"\n\n")
        write_po(file, catalogue, width=100, omit_header=True)


def compile_all(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(CATALOGUES.glob("*.po")):
        catalogue = read_catalogue(path)
        catalogue.creation_date = catalogue.revision_date = NO_DATE
        with (folder / f"{path.stem}.mo").open("wb") as file:
            write_mo(file, catalogue)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=["update", "compile"])
    parser.add_argument("name", nargs="?")
    chosen = parser.parse_args()
    if chosen.command == "compile":
        compile_all(Path(chosen.name or CATALOGUES))
    else:
        for path in [CATALOGUES / f"{chosen.name}.po"] if chosen.name else CATALOGUES.glob("*.po"):
            update(path)


if __name__ == "__main__":
    main()
