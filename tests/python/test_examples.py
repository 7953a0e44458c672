"""The manual's examples, and what is generated from the library's declarations."""

import inspect
import pickle
import re
import shutil
from pathlib import Path

import make_stub
import pytest
import sunder
from support import ROOT, needs_cad

SNIPPET = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::sunder.Notice")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run_in_order(page):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for snippet in SNIPPET.findall((ROOT / page).read_text()):
        if ".step" in snippet and needs_cad.args[0]:
            continue
        if "import trimesh" in snippet:
            pytest.importorskip("trimesh")
        exec(compile(snippet, page, "exec"), names)


def test_the_stub_is_current():
    """The head of make_stub.py says how to write it anew."""
    assert Path(sunder.__file__).with_name("__init__.pyi").read_text() == make_stub.stub()
    assert Path(sunder.__file__).with_name("py.typed").exists()


def test_a_function_has_the_options_of_its_command(program):
    for name in sunder._declarations.COMMANDS:
        function = getattr(sunder, name)
        own_options = program(name, "--help").partition("options:")[2].partition("  -o,")[0]
        keywords = {x.replace("-", "_") for x in re.findall(r"^  --(\S+)", own_options, re.M)}
        assert "tolerance" in keywords
        assert keywords <= set(inspect.signature(function).parameters)
        assert all(f"    {keyword}" in function.__doc__ for keyword in keywords)
        assert pickle.loads(pickle.dumps(function)) is function


def test_the_version_is_that_of_the_project():
    assert f"project(sunder VERSION {sunder.__version__} " in (ROOT / "CMakeLists.txt").read_text()
