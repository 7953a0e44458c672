"""Bad input gets status 2 and a message that says where and why, before any work."""

from pathlib import Path

import h5py
import pytest

FAMILY = "solve family.phc --box -3:3"
SINGLE = FAMILY + " --set r=1,a=0"

pytestmark = pytest.mark.usefixtures("family")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "a command is missing"),
        ("slove", "there is no command 'slove'"),
        ("solve", "the system is missing"),
        ("solve none.phc", "none.phc: cannot open: No such file"),
        ("solve .", ".: cannot read: Is a directory"),
        (SINGLE + " family.phc", "one input too many"),
        (SINGLE + " --bx 1", "solve has no option '--bx'"),
        (SINGLE + " -o", "-o needs a value"),
        (SINGLE + " --threads 0", "--threads: '0' is not a whole number"),
        (SINGLE + " --device gpu", "'gpu' is not auto, cpu or cuda"),
        (SINGLE + " --tolerance -1", "--tolerance: a tolerance must be above 0"),
        (SINGLE + " --time-limit 1:2:3:4", "'1:2:3:4' is not a number of seconds, nor MM:SS"),
        (SINGLE + " --time-limit 00:00:00", "--time-limit: it must be above 0"),
        (SINGLE + " -o out.txt", "must end in .h5 or .csv"),
        (SINGLE + " -o nowhere/out.h5", "nowhere/out.h5: cannot write"),
        (SINGLE + " -o out.csv -o ./out.csv", "another -o"),
        (SINGLE + " --set b=1", "--set: family.phc has no 'b'"),
        (SINGLE + " --box z=0:1", "--box: family.phc has no 'z'"),
        (SINGLE + " --box x=1:0", "--box: the range '1:0' is empty"),
        (SINGLE + " --box x=1", "--box: '1' is not a range"),
        (SINGLE + " --box r=0:1", "family.phc:1:13: 'r' has both a range and a value"),
        (SINGLE + " --vary b=0:1:3 --json", "there is no parameter or option 'b'"),
        (SINGLE + " --vary a=0:1:3 --json", "'a' gets values both from --set and from the batch"),
        (
            SINGLE + " --vary tolerance=1:0:3 --json",
            "--vary tolerance: a tolerance must be above 0",
        ),
        (FAMILY + " --set r=1 --vary a=0:1", "expected NAME=FROM:TO:COUNT"),
        (FAMILY + " --set r=1 --vary a=0:1:3", "a batch of 3 cases needs a place for its results"),
        (FAMILY + " --vary r=1:2:999999 --vary a=0:1:999999", "that makes over"),
        ("solve family.phc --box x=0:1,y=0:1 --set r=1", "family.phc:2:5: 'a' has no range"),
        ("show", "show takes one result file"),
        ("show family.phc", "family.phc: this is a polynomial system"),
    ],
)
def test_a_bad_command_line(sunder, line, message):
    assert message in sunder.refusal(*line.split())


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("2\nx + y;\n x - * y;", "bad.phc:3:6: expected a number, a name or '(', but found '*'"),
        ("x + 2*i;", "bad.phc:1:7: 'i' is PHCpack's imaginary unit"),
        ("(a + b + c + d + e + f)^200;", "bad.phc:1:25: this expands to as many as"),
        ("a^99*b^99*c^99*d^99; a; b; c;", "bad.phc: with equation 1, moving the origin takes over"),
        ("".join(f"x{i};" for i in range(33)), "33 unknowns; the limit is 32"),
        ("x" + "".join(f" + 1/{k}^1000" for k in range(1001, 1999, 2)) + ";", "bits; the limit"),
        ("\0\1\2", "bad.phc: this is not text"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_a_bad_system(sunder, system, message):
    Path("bad.phc").write_text(system)
    assert message in sunder.refusal("solve", "bad.phc", "--box", "0:1", "-o", "out.h5")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("r,a\n" + "1,0\n" * 5000 + "1,O\n", "t.csv:5002:3: column 'a': 'O' is not a number"),
        ("r,a\n,0\n", "t.csv:2:1: column 'r': a number is missing"),
        ("r,a\n1\n", "t.csv:2:2: this row has 1 cell, but the header has 2"),
        ("r,a,r\n1,0,1\n", "t.csv:1:5: 'r' is given twice"),
        ("r;a\n1,5;0\n1.250;0\n", "t.csv:3:1: column 'r': the table's numbers have both"),
        ("r,a,\u00e9\n1,0,\u00e9\u00e9,x\n", "t.csv:2:8: this row has more cells"),
        ("r,a\n1,n/a\n", "'n/a' is not a number"),
        ("r,a,box.z\n1,0,0:1\n", "the column 'box.z' is not one that solve reads"),
        ("r,a\n", "has a header but no rows"),
        ("r,a,box\n1,0,2:1\n", "t.csv:2:5: column 'box': the range '2:1' is empty"),
        ("r,a,box.y\n1,0,0:1\n1,0,1\n", "t.csv:3:5: column 'box.y': '1' is not a range"),
        ("r,a,tolerance\n1,0,0\n", "t.csv:2:5: column 'tolerance': a tolerance must be above 0"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_table(sunder, table, message):
    Path("t.csv").write_text(table)
    assert message in sunder.refusal(*FAMILY.split(), "--each", "t.csv", "-o", "out.h5")


def test_a_name_without_a_range_is_shown_beside_the_columns_that_miss_it(sunder):
    Path("t.csv").write_text("radius,a\n1,0\n")
    words = ("solve", "family.phc", "--box", "x=0:1,y=0:1", "--each", "t.csv", "--json")
    assert "the table's columns are 'radius', 'a'" in sunder.refusal(*words)


def test_a_parameter_whose_powers_would_be_huge(sunder):
    Path("power.phc").write_text("(x + a)^100 - 1;")
    assert "bits" in sunder.refusal("solve", "power.phc", "--box", "0:1", "--set", "a=1e-9999")


def test_an_empty_cell_in_a_table_of_one_column_is_not_a_blank_row(sunder):
    Path("t.csv").write_text('a\n0\n""\n1\n')
    message = sunder.refusal(*FAMILY.split(), "--set", "r=1", "--each", "t.csv", "--json")
    assert "t.csv:3:1: column 'a': a number is missing" in message


def test_an_input_is_never_overwritten(sunder):
    Path("t.csv").write_text("r,a\n1,0\n")
    assert "this is an input" in sunder.refusal(*FAMILY.split(), "--each", "t.csv", "-o", "./t.csv")


def test_on_several_ranks_it_is_said_once(sunder):
    assert sunder.refusal(*SINGLE.split(), "--set", "b=1", ranks=3).count("has no 'b'") == 1


def test_show_refuses_what_is_not_a_whole_result(sunder):
    sunder.run(*SINGLE.split(), "-o", "out.h5")
    assert "--case: '1' is not a whole number from 0 to 0" in sunder.refusal(
        "show", "out.h5", "--case", "1"
    )
    Path("cut.h5").write_bytes(Path("out.h5").read_bytes()[:2000])
    assert "cut.h5: cannot read" in sunder.refusal("show", "cut.h5")
    with h5py.File("out.h5", "r+") as file:
        file["roots/offsets"][1] = 99
    assert "rows are missing" in sunder.refusal("show", "out.h5")
    with h5py.File("out.h5", "r+") as file:
        file.attrs["format_version"] = 2
    assert "needs a later Sunder" in sunder.refusal("show", "out.h5")
    h5py.File("other.h5", "w").close()
    assert "not a Sunder result" in sunder.refusal("show", "other.h5")


def test_rows_with_unquoted_commas_are_not_taken_for_a_header_under_a_title(sunder):
    Path("t.csv").write_text("box\n" + "x=0:8,y=0:8\n" * 3)
    words = (
        "solve",
        "family.phc",
        "--box",
        "-8:8",
        "--set",
        "r=1,a=0",
        "--each",
        "t.csv",
        "--json",
    )
    assert "t.csv:2:1: this row has more cells" in sunder.refusal(*words)
