"""The examples in README.md and docs/ work, and the links between the pages hold.

A page's blocks run in order, in an empty folder with a copy of targets/. A toml block that begins with a comment
such as `# coupler.toml` is saved under that name, for the blocks after it.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from invdesign.cli import main
from invdesign.targets.reader import load_target

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^ *```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|\b(?:src|href)=\"([^\"]+)\"")
INSTALLS_OR_TESTS = re.compile(r"(python -m )?(pip install|pytest)\b|(bash )?\.ci/run")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def load_toml(body):
    named = re.match(r"# (\S+\.toml)$", body, re.MULTILINE)
    path = Path(named[1] if named else "example.toml")
    path.write_text(body, encoding="utf-8")
    assert load_target(path).specification.goals


def run_console(body):
    """Lines without a prompt are output."""
    lines = re.findall(r"^\$ (.*)", body.replace("\\\n", " "), re.MULTILINE)
    assert lines, f"no line begins with '$ ' in:\n{body}"
    for command in (part for line in lines for part in line.split(" && ")):
        if INSTALLS_OR_TESTS.match(command):
            continue
        program, *words = shlex.split(command, comments=True)
        if program == "invdesign":
            assert main(words) == 0, command
        else:
            subprocess.run([sys.executable if program == "python" else program, *words], check=True)


def run_examples(text, name):
    variables = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        body = re.sub(f"(?m)^{block['indent']}", "", block["body"])
        if block["language"] == "toml":
            load_toml(body)
        elif block["language"] == "console":
            run_console(body)
        elif block["language"] == "python":
            lines_above = "\n" * text.count("\n", 0, block.start("body"))  # so that a traceback names the page's line
            exec(compile(lines_above + body, name, "exec"), variables)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in map("".join, LINK.findall(re.sub(r"`[^`]*`", "", prose(page)))):
        url = urlsplit(link)
        path = page.parent / unquote(url.path) if url.path else page
        if url.scheme:
            continue
        if not path.exists() or (url.fragment and path.suffix == ".md" and unquote(url.fragment) not in anchors(path)):
            broken.append(link)
    return broken


@pytest.fixture
def like_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "targets", tmp_path / "targets")
    monkeypatch.chdir(tmp_path)


@each_page
def test_the_examples_run(page, like_a_clone):
    run_examples(page.read_text(encoding="utf-8"), str(page))


@each_page
def test_links_and_images_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    ("language", "body", "complaint"),
    [
        ("toml", "slots = 3", "goals"),
        ("python", "1 / 0", "division"),
        ("console", "$ python -m pip install . && invdesign solve absent.toml", "absent.toml"),
        ("console", "invdesign solve absent.toml", "no line begins"),
    ],
)
def test_a_faulty_example_is_noticed(language, body, complaint, like_a_clone):
    with pytest.raises(Exception, match=complaint):
        run_examples(f"Text\n\n```{language}\n{body}\n```\n", "page.md")


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`.c\n[a](#a-bc) [b](page.md#d) ![c](e.png) [d](https://example.org)", encoding="utf-8")
    assert broken_links(page) == ["page.md#d", "e.png"]
