"""The manual's links lead somewhere, and the README leads to every page."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))


def prose(page):
    """The page without its code blocks, in which `#` starts no heading."""
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors(page):
    """The anchors that GitHub gives the headings. It numbers repeats from the second on."""
    counts = Counter(
        re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-")
        for heading in re.findall(r"(?m)^#+ (.*)", prose(page))
    )
    repeats = {f"{name}-{number}" for name, count in counts.items() for number in range(1, count)}
    return counts.keys() | repeats


def links(page):
    """Each relative link or image as written, with its file and its anchor."""
    for link in re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`]*`", "", prose(page))):
        url = urlsplit(link)
        if not url.scheme:
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            yield link, target, unquote(url.fragment)


def broken_links(page):
    return [
        link
        for link, target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Options of `run`\n## Twice\n## Twice\n```sh\n# Comment\n[a](code.md)\n```\n"
        "[`a`](#options-of-run) [a](page.md#twice-1) [a](https://example.org) `[a](span.md)`\n"
        "[a](#comment) [a](page.md#twice-2) ![a](missing.png)\n"
    )
    assert broken_links(page) == ["#comment", "page.md#twice-2", "missing.png"]


def test_the_readme_lists_every_page():
    listing = prose(README).split("\n## Documentation\n")[1]
    assert PAGES
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES]
    assert [path for path in paths if f"]({path})" not in listing] == []


def test_every_page_that_the_source_mentions_exists():
    suffixes = {".py", ".pyi", ".toml", ".html", ".js", ".txt"}
    sources = [path for path in (ROOT / "pyaco").rglob("*") if path.suffix in suffixes]
    missing = [
        f"{source.relative_to(ROOT)}: {page}"
        for source in [*sources, ROOT / "Makefile", ROOT / "compose.yaml"]
        for page in re.findall(r"docs/[\w/-]+\.md", source.read_text("utf-8"))
        if not (ROOT / page).exists()
    ]
    assert missing == []
