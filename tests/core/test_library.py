"""The public names, and the manual's example of them."""

import re

from indikrig import core


def page(examples):
    return (examples.parent / "docs" / "library.md").read_text("utf-8")


def test_the_manual_lists_exactly_the_public_names(examples):
    table = "".join(re.findall(r"^\|.*", page(examples), re.MULTILINE))
    assert sorted(set(re.findall(r"`(\w+)`", table)) - {"warnings"}) == core.__all__
    assert [name for name in core.__all__ if not getattr(core, name).__doc__] == []


def test_the_manuals_example_runs(examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page(examples), re.DOTALL)[1], names)
    assert names["kriged"].estimate.shape == names["chance"].shape == (88, 120)
    assert abs(names["chance"].mean() - (1 - names["samples"].proportions([200])[0])) < 0.04
