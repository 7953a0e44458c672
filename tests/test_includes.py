"""The layers of docs/architecture.md: includes point one way, and each library has one home."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

MAY_INCLUDE = {
    "driver": {"jobs", "geometry", "partition", "io", "node", "kernels", "core"},
    "api": {"include", "jobs", "geometry", "partition", "io", "node", "kernels", "core"},
    "jobs": {"geometry", "partition", "io", "node", "kernels", "core"},
    "geometry": {"partition", "node", "kernels", "core"},
    "partition": {"kernels", "core"},
    "io": {"kernels", "core"},
    "node": {"kernels", "core"},
    "kernels": {"core"},
    "core": set(),
}

HOME = {
    r"mpi\.h": "driver/cluster/communicator.c",
    r"mpfr\.h": ("geometry/", "jobs/job.c"),
    r"cuda.*|cub/.*|thrust/.*": "node/cuda/",
    r"hdf5\.h|H5.*|.*\.hxx": "io/",
}

PART_OF_ONE_JOB = r"geometry/|kernels/\w+/|jobs/(?!execution/)\w+/"
TABLES_AND_RESULTS = r"partition/batch|core/(result|schema|table_header|column_name)"


def faults(name, text):
    folder = name.split("/")[0]
    for header in re.findall(r'^\s*#\s*include\s*"(.*)"', text, re.MULTILINE):
        if header.split("/")[0] not in MAY_INCLUDE[folder] | {folder} or ".." in header:
            yield f"{name} includes {header}"
        elif folder in {"driver", "api"} and re.match(PART_OF_ONE_JOB, header):
            yield f"{name} knows of one job through {header}"
        elif folder in {"geometry", "kernels"} and re.match(TABLES_AND_RESULTS, header):
            yield f"{name} knows of tables or results through {header}"
    if folder in {"geometry", "kernels"} and re.search(r'"[^"\n]*--[a-z][^"\n]*"', text):
        yield f"{name} names an option"
    for header in re.findall(r"^\s*#\s*include\s*<(.*)>", text, re.MULTILINE):
        for pattern, home in HOME.items():
            if re.fullmatch(pattern, header) and not name.startswith(home):
                yield f"{name} includes {header}, which belongs in {home}"
    if re.search(r'pragma omp|"omp ', text):
        yield f"{name} uses OpenMP, whose runtime prints, exits and hangs after fork()"


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_a_folder_keeps_to_the_rules(folder):
    files = [p for p in (ROOT / folder).rglob("*") if p.suffix in {".c", ".h", ".cu", ".cpp"}]
    assert files
    assert [f for p in files for f in faults(str(p.relative_to(ROOT)), p.read_text())] == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("core/a.c", '#include "io/file.h"'),
        ("io/a.c", '#include "node/device.h"'),
        ("driver/a.c", '#include "geometry/solver/plan.h"'),
        ("api/a.c", '#include "driver/cli/options.h"'),
        ("api/a.c", '#include "geometry/solver/solver.h"'),
        ("geometry/a.c", '#include "jobs/job.h"'),
        ("geometry/a.c", '#include "io/file.h"'),
        ("geometry/a.c", '#include "partition/batch.h"'),
        ("geometry/a.c", 'FAIL(err, STATUS_INPUT, "give a --tolerance")'),
        ("jobs/a.c", "#include <mpi.h>"),
        ("kernels/a.h", "#include <mpfr.h>"),
        ("jobs/a.c", "#pragma omp parallel"),
    ],
)
def test_a_breach_is_noticed(name, text):
    assert len(list(faults(name, text))) == 1


def test_any_header_can_be_included_with_all_others():
    """So one type name has one meaning, and any algorithm can call any other."""
    needs_a_library = r"io/occt/|io/hdf5_common|node/cuda/|kernels/"
    headers = [str(p.relative_to(ROOT)) for f in MAY_INCLUDE for p in (ROOT / f).rglob("*.h")]
    wanted = ["kernels/all.h", *(h for h in sorted(headers) if not re.match(needs_a_library, h))]
    text = "".join(f'#include "{header}"\n' for header in wanted)
    command = [*shlex.split(os.environ.get("COMPILE_C", "cc")), "-fsyntax-only", "-x", "c", "-"]
    command += ["-std=c17", "-D_GNU_SOURCE", "-DSUNDER_LANES=1", f"-I{ROOT}"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
