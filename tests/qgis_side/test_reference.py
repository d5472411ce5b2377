import re
import runpy


def test_the_reference_is_up_to_date_and_its_links_lead_to_its_headings(examples, monkeypatch):
    scripts = examples.parent / "scripts"
    monkeypatch.syspath_prepend(scripts)
    script = runpy.run_path(str(scripts / "write_reference.py"))
    written = script["PAGE"].read_text("utf-8")
    assert written == script["reference_text"](), "run scripts/reference"
    headings = re.findall(r"^#+ (.*)", written, re.MULTILINE)
    anchors = [re.sub(r"[()]", "", heading).lower().replace(" ", "-") for heading in headings]
    assert len(set(anchors)) == len(anchors)
    assert set(re.findall(r"\]\(#(.*?)\)", written)) <= set(anchors)
