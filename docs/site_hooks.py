"""Gives the site the repository's layout and GitHub's anchors, so that the same links work in both places."""

import re
from pathlib import Path

from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).resolve().parent.parent
_PAGES = ("README.md", "CONTRIBUTING.md", "docs/**/*.md")
_LINKED = (
    "docs/**/*.svg",
    "egs/*/RESULTS.md",
    "pyuncdec/**/CREDITS.md",
    "conf/systems/*.yaml",
    "egs/*/conf/systems/*.yaml",
)


def _anchor(title, _separator):
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def _menu():
    """The headings of docs/README.md, each with the pages that start its items."""
    menu = [{"pyuncdec": "README.md"}, {"Contents": "docs/README.md"}]
    for section in (ROOT / "docs/README.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        links = re.findall(r"(?m)^- \[(.*?)\]\((.*?)\)", section)
        pages = [
            {title: (ROOT / "docs" / path).resolve().relative_to(ROOT).as_posix()} for title, path in links
        ]
        menu.append({section.partition("\n")[0]: pages})
    return menu


def on_config(config):
    config.nav = _menu()
    config.mdx_configs["toc"] = {"slugify": _anchor}


def on_files(files, config):
    def found(patterns, inclusion):
        paths = (
            path.relative_to(ROOT).as_posix() for pattern in patterns for path in sorted(ROOT.glob(pattern))
        )
        return [File(path, str(ROOT), config.site_dir, False, inclusion=inclusion) for path in paths]

    theme = [file for file in files if file.src_dir != config.docs_dir]
    return Files(
        [*theme, *found(_PAGES, InclusionLevel.INCLUDED), *found(_LINKED, InclusionLevel.NOT_IN_NAV)]
    )
