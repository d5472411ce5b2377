import runpy


def test_the_reference_is_up_to_date(examples):
    script = runpy.run_path(str(examples.parent / "scripts" / "write_reference.py"))
    written = script["PAGE"].read_text("utf-8")
    assert written == script["reference_text"](), "run scripts/reference"
