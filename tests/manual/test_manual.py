"""The manual's commands run, and its links lead somewhere."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

from support.commands import SKERRY

ROOT = Path(__file__).resolve().parents[2]
LISTING = (ROOT / "examples/README.md").read_text()
EXAMPLES = re.findall(r"^\| `skerry (.*?)` \|", LISTING, re.MULTILINE)
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("services/*/README.md")]


def test_the_tutorial_prints_what_it_shows(shell):
    (shell.folder / "examples").symlink_to(ROOT / "examples")
    path, printed, shown = f"{Path(SKERRY).parent}:{os.environ['PATH']}", [], 0
    text = (ROOT / "docs/tutorial.md").read_text()
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "yaml":
            with (shell.folder / "portfolio.yaml").open("a") as file:
                file.write(block)
        elif kind == "sh":
            done = shell.run("-ec", block, program="sh", PATH=path)
            assert done.returncode == 0, done.stderr
            printed = done.stdout.splitlines()
        else:
            assert [line for line in block.splitlines() if line not in printed] == []
            shown += 1
    assert shown == 3 and "162.68" in (shell.folder / "bills.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("command", EXAMPLES)
def test_an_example_runs(shell, command):
    (shell.folder / "examples").symlink_to(ROOT / "examples")
    done = shell.run(*shlex.split(command), "--json")
    assert done.returncode == 0 and json.loads(done.stdout), done.stderr


def test_every_example_is_listed_or_named_by_one_that_is():
    listed = [ROOT / name for name in re.findall(r"examples/[\w/.-]+", LISTING)]
    named = {
        (path.parent / name).resolve()
        for path in listed
        for name in re.findall(r"[\w/-]+\.(?:yaml|json)", path.read_text())
    }
    files = {path for path in ROOT.glob("examples/**/*.*") if path.suffix not in (".md", ".pyc")}
    assert files - {*listed, *named} == set()


def anchors(page):
    text = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}


def test_every_link_leads_somewhere_and_the_readme_names_every_page():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
    readme = (ROOT / "README.md").read_text()
    assert [one.name for one in ROOT.glob("docs/*.md") if f"docs/{one.name}" not in readme] == []
