import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def links():
    for page in PAGES:
        for target in re.findall(r"\]\(([^):\s]+)\)", page.read_text("utf-8")):
            file, _, anchor = target.partition("#")
            yield page, (page.parent / file).resolve() if file else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_its_heading():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page, target, anchor in links()
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_index_lists_every_page_and_every_picture_is_shown():
    index = ROOT / "docs" / "README.md"
    assert set(PAGES[1:]) == {index} | {target for page, target, _ in links() if page == index}
    assert set(ROOT.glob("docs/images/*")) <= {target for _, target, _ in links()}
