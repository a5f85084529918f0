"""Runs the examples in the manual, each page in an empty folder of its own.

A fence with `title="name.ext"` is written to that file. Python fences share one namespace, and a
fence with `title="output"` is what the one before it prints. In an `sh` fence each `relight` line
must exit with 0, or with N if it ends in `# exits N`.
"""

import re
import shlex
from pathlib import Path

import pytest
import typer

from sim.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [
    p for p in PAGES if re.search(r"^(```python|relight )", p.read_text("utf-8"), re.M)
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, cli, capsys):
    namespace, printed = {"__name__": "__main__"}, None
    for language, title, text in FENCE.findall(page.read_text("utf-8")):
        if title == "output":
            assert printed == text
        elif title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
        elif language == "sh":
            for line in re.findall(r"^relight (.*)", text.replace("\\\n", " "), re.MULTILINE):
                ran, expected = (
                    cli(*shlex.split(line, comments=True)),
                    line.partition("# exits ")[2],
                )
                assert ran.status == int(expected[:1] or 0), f"relight {line}\n{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(((?!https?:)[^)]+)\)", FENCE.sub("", page.read_text("utf-8"))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert listed == {page.name for page in PAGES[1:]}


def test_the_reference_has_every_command_and_option():
    commands = typer.main.get_command(app).commands
    names = {f"relight {name}" for name in commands}
    names |= {o for c in commands.values() for p in c.params for o in p.opts if o.startswith("--")}
    reference = (ROOT / "docs/commands.md").read_text("utf-8")
    assert [name for name in names if not re.search(rf"{name}(?![\w-])", reference)] == []
