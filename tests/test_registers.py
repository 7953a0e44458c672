"""What `ptxas -v` said of the kernels when they were built. The log's path is in PTXAS_LOG."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FRAME = r"Function properties for (\S+)\s+(\d+) bytes stack frame, (\d+) bytes spill stores"

# The kernels that take a tenth or more of some command's time, and the stack in bytes that each
# thread of theirs may have.
HOT = {}


@pytest.fixture(scope="module")
def frames():
    """For each kernel, on each architecture: its stack, and the bytes that it spills."""
    found = {}
    for name, stack, spilled in re.findall(FRAME, Path(os.environ["PTXAS_LOG"]).read_text()):
        if entry := re.match(r"_Z(\d+)enter_", name):
            kernel = name[entry.end() : entry.end(1) + int(entry[1])]
            found.setdefault(kernel, []).append((int(stack), int(spilled)))
    if not found:
        pytest.exit("only PTX was built, so ptxas did not run", 77)
    return found
