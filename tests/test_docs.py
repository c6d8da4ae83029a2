import re

from support.doc_examples import run_example
from support.manual import PAGES

from pyuncdec.cli._commands import GROUPS, command_files


def test_the_api_example_runs(tmp_path):
    assert run_example("python-api.md", "steps", tmp_path) == ["(98, 2)\n"]


def test_links_lead_to_files():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links and not [(page.name, link) for page, link in links if not (page.parent / link).exists()]


def test_every_command_is_in_one_group():
    listed = sorted(" ".join(GROUPS.values()).split())
    assert listed == sorted(command_files()), "name each command once in pyuncdec/cli/_commands.py"
