"""Counts the instructions that a function of an x86 program executes, by their kind.

Valgrind gives the count of each instruction, and objdump says what it is. Valgrind has no AVX-512,
so a program that chooses its kernels at run time takes those for AVX2.
"""

import os
import re
import subprocess
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

KINDS = ("vector arithmetic", "loads", "vector stores")

# What the floating-point units do to whole vectors, which leaves out moves and shuffles.
ARITHMETIC = re.compile(
    r"v(add|sub|mul|div|sqrt|min|max|cmp\w*|p?(andn?|x?or)|blendv|fn?m\w+)(pd)?"
)


def kinds_of(mnemonic: str, operands: str) -> list[str]:
    is_vector = "%ymm" in operands
    uses_memory = "(" in operands and not mnemonic.startswith(("lea", "nop"))
    is_store = "mov" in mnemonic and operands.endswith(")")
    is_kind = (
        is_vector and ARITHMETIC.fullmatch(mnemonic) is not None,
        uses_memory and not is_store,
        is_vector and is_store,
    )
    return [kind for kind, holds in zip(KINDS, is_kind) if holds]


def executions(command: Sequence[str], function: str) -> Counter[int]:
    """By address in the program, within `function` and all that it calls, in every process."""
    plain = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
    tool = ["valgrind", "-q", "--tool=callgrind", f"--toggle-collect={function}", *plain]
    subprocess.run([*tool, *command], check=True, stdout=subprocess.DEVNULL)
    counts: Counter[int] = Counter()
    for dump in Path().glob("callgrind.out.*"):
        is_own, before = False, ""
        for line in dump.read_text().splitlines():
            if line.startswith("ob="):
                is_own = line[3:] == os.path.realpath(command[0])
            elif is_own and line.startswith("0x") and not before.startswith("calls="):
                address, count = line.split()
                counts[int(address, 16)] += int(count)
            before = line
        dump.unlink()
    return counts


def count_operations(command: Sequence[str], function: str) -> Counter[str]:
    counts = executions(command, function)
    listing = subprocess.check_output(
        ["objdump", "-d", "--no-show-raw-insn", command[0]], text=True
    )
    totals: Counter[str] = Counter()
    for address, mnemonic, operands in re.findall(
        r"^ *(\w+):\t(\S+) *(\S*)", listing, re.MULTILINE
    ):
        if count := counts[int(address, 16)]:
            totals.update(dict.fromkeys(kinds_of(mnemonic, operands), count))
    return totals
