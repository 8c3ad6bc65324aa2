import re
from pathlib import Path

import freightplan
from solver.cli import make_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
TEXT = (ROOT / "docs" / "commands.md").read_text("utf-8")


def test_every_public_name_is_on_the_page_of_commands():
    assert [name for name in freightplan.__all__ if not re.search(rf"[`.]{name}\b", TEXT)] == []


def test_every_command_and_flag_is_on_the_page_of_commands():
    words = set()
    for name, command in make_parser()[1].items():
        words |= {name, *re.findall(r"--[a-z][a-z-]+", command.format_help())}
    assert [word for word in sorted(words) if not re.search(rf"[` \[]{word}\b", TEXT)] == []


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^):#]+)[)#]", page.read_text("utf-8"))]
    assert [f"{page.name}: {link}" for page, link in links if not (page.parent / link).exists()] == []


def test_every_link_to_a_heading_finds_it():
    def anchors(page):
        headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = [(page, *link) for page in PAGES for link in re.findall(r"\]\(([^):#]*)#([^)]+)", page.read_text("utf-8"))]
    assert [link for link in links if link[2] not in anchors(link[0].parent / (link[1] or link[0].name))] == []


def test_the_readme_lists_every_page():
    contents = PAGES[0].read_text("utf-8").partition("## The manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in contents] == []
