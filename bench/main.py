"""Runs Sunder beside its peers on generated inputs, and prints tables of ratios in Markdown."""

import argparse
import os
import subprocess
import tempfile

import address_space
import applications
import cluster
import distance
import gpu
import intersect
import minkowski
import plots
import python_calls
import reading
import scaling
import solve
import swept
from harness import FIGURES, beside

SECTIONS = (
    solve.SECTIONS
    | applications.SECTIONS
    | minkowski.SECTIONS
    | swept.SECTIONS
    | cluster.SECTIONS
    | intersect.SECTIONS
    | distance.SECTIONS
    | scaling.SECTIONS
    | address_space.SECTIONS
    | reading.SECTIONS
    | python_calls.SECTIONS
    | gpu.SECTIONS
    | plots.SECTIONS
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("--sunder", type=os.path.abspath, required=True, help="the program")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default all")
    options = parser.parse_args()
    for unknown in set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown}")
    subprocess.run([options.sunder, "devices", "--device", "cpu"], check=True)
    os.environ.setdefault(FIGURES, beside(options.sunder, "bench-figures.json"))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in options.sections or SECTIONS:
            SECTIONS[name](options.sunder)


if __name__ == "__main__":
    main()
