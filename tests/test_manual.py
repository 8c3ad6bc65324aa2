import re
from pathlib import Path

import freightplan
from solver.cli import make_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
TEXT = "\n".join(page.read_text("utf-8") for page in PAGES)


def test_every_public_name_is_in_the_manual():
    assert [name for name in freightplan.__all__ if not re.search(rf"[`.]{name}\b", TEXT)] == []


def test_every_command_and_flag_is_in_the_manual():
    words = set()
    for name, command in make_parser()[1].items():
        words |= {name, *re.findall(r"--[a-z][a-z-]+", command.format_help())}
    assert [word for word in sorted(words) if not re.search(rf"[` \[]{word}\b", TEXT)] == []


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^):#]+)[)#]", page.read_text("utf-8"))]
    assert [f"{page.name}: {link}" for page, link in links if not (page.parent / link).exists()] == []
