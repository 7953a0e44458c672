"""What `ptxas -v` said of the kernels when they were built. The log's path is in PTXAS_LOG."""

import os
import re
from pathlib import Path

import pytest

FRAME = r"(\d+) bytes stack frame, (\d+) bytes spill stores"

# The kernels that take a twentieth or more of some command's time, and the stack in bytes that each
# thread of theirs may have.
HOT = {
    **dict.fromkeys(["classify_cells", "descend_cells", "project_points", "find_witnesses"], 0),
    **dict.fromkeys(["form_constraints", "build_taylor_models", "match_intervals"], 64),
    "project_midpoints": 64,
    **dict.fromkeys(["place_facets", "find_envelope"], 128),
    **dict.fromkeys(["rasterize_envelope", "flag_exposed_facets"], 128),
    **dict.fromkeys(["find_partners", "find_crossings", "locate_crossings", "close_loops"], 1024),
    **dict.fromkeys(["convolve_edges", "convolve_vertices"], 1280),
    **dict.fromkeys(["classify_tetrahedra", "form_faces"], 1280),
    **dict.fromkeys(["find_free_subedges", "classify_pairs", "sample_arcs"], 1536),
    "find_closest_points": 10 << 10,
    "search_pairs": 16 << 10,
}

# No other hot kernel may spill. These need over 255 registers, and may not get worse: the bytes are
# those of the kernel and of all that it calls.
MAY_SPILL = {"form_faces": 8, "find_free_subedges": 48, "classify_pairs": 300, "search_pairs": 560}


@pytest.fixture(scope="module")
def frames():
    """For each kernel, on each architecture: its stack, and the bytes that it spills."""
    found = {}
    for report in Path(os.environ["PTXAS_LOG"]).read_text().split("Compiling entry function")[1:]:
        kernel = re.match(r" '_Z(\d+)(enter_\w+)", report)
        stacks, spills = zip(*(map(int, frame) for frame in re.findall(FRAME, report)))
        name = kernel[2][len("enter_") : int(kernel[1])]
        found.setdefault(name, []).append((max(stacks), sum(spills)))
    if not found:
        pytest.exit("only PTX was built, so ptxas did not run", 77)
    return found


@pytest.mark.parametrize("kernel", HOT)
def test_a_hot_kernel_keeps_to_its_registers_and_its_stack(frames, kernel):
    for stack, spilled in frames[kernel]:
        assert spilled <= MAY_SPILL.get(kernel, 0)
        assert stack <= HOT[kernel]
