import ast
import re

from support.doc_examples import run_example

from pyuncdec.cli._commands import GROUPS, command_files


def test_the_api_example_runs(tmp_path):
    assert run_example("python-api.md", "steps", tmp_path) == ["(98, 2)\n"]


def test_the_api_page_lists_exactly_what_is_exported(root):
    exported = {}
    for path in (root / "pyuncdec").rglob("*.py"):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "__all__":
                module = ".".join(path.relative_to(root).with_suffix("").parts[1:])
                exported[module.removesuffix(".__init__")] = ast.literal_eval(node.value)
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", (root / "docs/python-api.md").read_text(), re.M)
    assert {module: re.findall(r"\w+", names) for module, names in rows} == exported


def test_links_lead_to_files(root):
    pages = [root / "README.md", *(root / "docs").rglob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links and not [(page.name, link) for page, link in links if not (page.parent / link).exists()]


def test_every_command_is_in_one_group():
    listed = sorted(" ".join(GROUPS.values()).split())
    assert listed == sorted(command_files()), "name each command once in pyuncdec/cli/_commands.py"
