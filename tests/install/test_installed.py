"""An installation and a package whose build tree is gone. scripts/test-install makes them."""

import json
import math
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import h5py
import pytest

LEFT = Path(os.environ.get("SUNDER_LEFT", "."))
SCREW = "/usr/share/opencascade/data/step/screw.step"

PROJECT = """cmake_minimum_required(VERSION 3.21)
project(user C)
find_package(sunder 0.3 REQUIRED)
add_executable(main offset.c)
target_link_libraries(main PRIVATE sunder::sunder)
"""


def bash(script, *arguments):
    command = ["bash", "-euc", script, "bash", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(params=["installed", "from the package"])
def prefix(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if request.param == "installed":
        return LEFT / "a prefix"
    (package,) = LEFT.glob("sunder_*.deb")
    bash('dpkg-deb --extract "$1" root', package)
    return tmp_path / "root/usr"


def with_module(prefix, script):
    start = 'set +u; . /usr/share/modules/init/bash; module use "$1/share/modulefiles"'
    return bash(f"{start}; module load sunder; {script}", prefix)


def test_the_module_runs_a_batch_on_two_ranks(prefix):
    with_module(
        prefix,
        'cp "$1"/share/doc/sunder/examples/{platform.phc,legs.csv} .; '
        "mpirun --allow-run-as-root --oversubscribe -n 2 sunder solve platform.phc "
        "--box x=-24:24,y=-24:24,c=-1:1,s=-1:1 --each legs.csv -o poses.h5",
    )
    with h5py.File("poses.h5") as file:
        assert file["run"].attrs["ranks"] == 2
        assert not file["cases/status"][()].any()
        assert file["cases/roots"][()].max() == 6


def test_it_finds_its_converter_for_a_step_query(prefix):
    query = f"sunder clearance {SCREW} {SCREW} --json --translate-b 0,0,"
    near, far = map(json.loads, with_module(prefix, f"{query}100; {query}101").stdout.splitlines())
    assert far["distance"] - near["distance"] == pytest.approx(1, abs=0.01)


def check_offsets(printed):
    """The example prints radii and volumes, which follow Steiner's formula, and then a distance."""
    *pairs, distance = map(float, re.findall(r"\d+\.\d+", printed))
    exact = [1 + 6 * r + 3 * math.pi * r**2 + 4 / 3 * math.pi * r**3 for r in (0.1, 0.2, 0.5)]
    assert pairs[1::2] == pytest.approx(exact, abs=0.1)
    assert distance == pytest.approx(1.5, abs=0.01)


def test_the_c_example_builds_through_pkg_config(prefix):
    shutil.copy(prefix / "share/doc/sunder/examples/offset.c", ".")
    build = 'eval "cc -std=c99 -Wall -Werror offset.c $(pkg-config --cflags --libs sunder)"'
    check_offsets(with_module(prefix, f"{build}; ./a.out").stdout)


def test_the_c_example_builds_through_the_cmake_package(prefix):
    shutil.copy(prefix / "share/doc/sunder/examples/offset.c", ".")
    Path("CMakeLists.txt").write_text(PROJECT)
    bash('cmake -S . -B build -DCMAKE_PREFIX_PATH="$1" && cmake --build build', prefix)
    check_offsets(bash("build/main").stdout)


def test_the_manual_page_is_found_and_has_every_option(prefix):
    shown = with_module(prefix, "MANWIDTH=200 man --warnings sunder")
    assert "warning" not in shown.stderr
    helped = with_module(prefix, "sunder solve --help; sunder minkowski --help").stdout
    assert all(name in shown.stdout for name in re.findall(r"--[a-z-]+", helped))


@pytest.mark.parametrize(
    ("words", "completions"),
    [
        ("cl", ["closest", "clearance"]),
        ("solve --s", ["--set", "--sample", "--shard", "--summary-only"]),
        ("export --o", ["--output"]),
        ("swept --device c", ["cpu", "cuda"]),
        ("solve --each a", []),
    ],
)
def test_bash_completes_commands_options_and_their_values(prefix, words, completions):
    script = (
        f'. "$1/share/bash-completion/completions/sunder"; COMP_WORDS=(sunder {words}); '
        f'COMP_CWORD={len(words.split())}; _sunder sunder "${{COMP_WORDS[-1]}}" '
        '"${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
    )
    assert sorted(with_module(prefix, script).stdout.split()) == sorted(completions)


def test_the_package_depends_on_the_libraries_that_it_loads():
    (package,) = LEFT.glob("sunder_*.deb")
    needs = bash('dpkg-deb --field "$1" Depends', package).stdout
    assert all(name in needs for name in ("libopenmpi", "libmpfr", "libocct-data-exchange"))


def test_the_source_archive_has_the_sources_and_no_build(tmp_path):
    (archive,) = LEFT.glob("sunder-*.tar.gz")
    with tarfile.open(archive) as opened:
        names = [name.partition("/")[2] for name in opened.getnames()]
        opened.extractall(tmp_path)
    assert "docs/building.md" in names
    assert not any(name.startswith(("build/", ".git/")) for name in names)
    bash('cmake -S "$1"/sunder-* -B "$1/build" -DSUNDER_CUDA=OFF', tmp_path)


def configure(tmp_path, *options):
    (archive,) = LEFT.glob("sunder-*.tar.gz")
    script = 'cd "$1"; tar -xf "$2"; CXX=false cmake -S sunder-* -B build "${@:3}" 2>&1 || :'
    words = ["-DSUNDER_CUDA=OFF", "-DSUNDER_TESTS=OFF", *options]
    return " ".join(bash(script, tmp_path, archive, *words).stdout.split())


def test_the_library_alone_needs_neither_mpi_nor_a_cxx_compiler(tmp_path):
    assert "Generating done" in configure(tmp_path, "-DSUNDER_PROGRAM=OFF")
    assert "MPI_C_COMPILER" not in (tmp_path / "build/CMakeCache.txt").read_text()


def test_a_missing_mpi_is_named_with_its_packages_and_the_way_to_do_without(tmp_path):
    said = configure(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    assert all(words in said for words in ("libopenmpi-dev", "openmpi-devel", "-DSUNDER_MPI=OFF"))
