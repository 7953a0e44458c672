"""The commands and snippets that the manual shows, run in a copy of examples/."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# An indented line, and those that backslashes add. Slurm's commands are in test_slurm.py.
COMMAND = r"^    (?:\$ )?((?:mpirun -n \d )?(?:build/)?sunder (?:.*\\\n)*.*)"
# Snippets that use the Python package are run by tests/python/test_examples.py.
STEP = re.compile(rf"{COMMAND}|^```python\n(?![^`]*sunder\.)([^`]*)```", re.MULTILINE)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.stem != "python" and STEP.search(page.read_text())],
    ids=lambda page: page.name,
)
def test_every_command_and_snippet_of_a_page_succeeds(sunder, request, page):
    if ".step" in "".join(command for command, _ in STEP.findall(page.read_text())):
        request.getfixturevalue("cad")
    shutil.copytree(
        ROOT / "examples", "examples" if page.parent == ROOT else ".", dirs_exist_ok=True
    )
    for command, snippet in STEP.findall(page.read_text()):
        script = re.sub(r"(build/)?sunder ", f"'{sunder.program}' ", command, count=1)
        script = script.replace("mpirun ", f"{sunder.mpirun} --oversubscribe ")
        words = ["sh", "-c", script] if command else [sys.executable, "-c", snippet]
        environment = sunder.environment(ranks="mpirun" in command)
        done = subprocess.run(words, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{command or snippet}\n{done.stderr}"


def test_the_files_that_the_manual_lists_are_those_of_the_examples():
    pattern = re.compile(r"^    \$ cat (\S+)\n((?:    [^$].*\n)+)", re.MULTILINE)
    listed = [found for page in PAGES for found in pattern.findall(page.read_text())]
    assert listed
    for name, text in listed:
        assert text.split() == (ROOT / "examples" / name).read_text().split()


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
                assert anchor in slugs, f"{page.name}: {target}#{anchor}"
