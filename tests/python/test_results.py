"""Reading results, and the rule that a case that is not ok gives no value by accident."""

import gc
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
import sunder
from numpy.testing import assert_allclose, assert_array_equal
from support import CUBE, OPEN_CUBE, result_bits


@pytest.fixture(params=["computed", "opened", "pickled"])
def origin(request):
    def through(result):
        if request.param == "opened":
            result.save("result.h5")
            return sunder.open("result.h5")
        return pickle.loads(pickle.dumps(result)) if request.param == "pickled" else result

    return through


@pytest.fixture
def squares(origin):
    return origin(sunder.solve("x^2 = a;", box=(-1.5, 9), a=[1, -1, 4, 9]))


@pytest.fixture
def mixed(origin):
    with pytest.warns(sunder.Notice) as caught:
        batch = sunder.minkowski([CUBE, OPEN_CUBE, CUBE], CUBE, scale_b=[1, 1, 2])
    assert "1 of 3 cases is not ok" in str(caught[-1].message)
    return origin(batch)


def test_an_attribute_of_a_batch_has_that_of_each_case(squares):
    assert_array_equal(squares.n_roots, [2, 0, 1, 1])
    assert squares.variables == ("x",)
    for name in ("roots", "radius", "certified", "n_roots", "a", "status", "ok"):
        for index, case in enumerate(squares):
            assert_array_equal(getattr(squares, name)[index], getattr(case, name))
    assert squares[0].certified.dtype == bool


def test_a_table_has_the_rows_of_all_cases(squares):
    assert_allclose(squares["roots/point"], [[-1], [1], [2], [3]])
    assert_array_equal(squares["roots"].case, [0, 0, 2, 3])
    assert_array_equal(squares["roots/offsets"], [0, 2, 2, 3, 4])
    frame = squares["roots"].to_pandas().join(squares.cases, on="case")
    assert_allclose(frame["point.x"] ** 2, frame["a"])


@pytest.mark.parametrize(
    "key", [slice(2, None), slice(None, None, -2), slice(3, 1), [3, 0, 0], [], np.arange(4) != 1]
)
def test_cases_are_selected_as_in_numpy(squares, key):
    for chosen in (squares[key], pickle.loads(pickle.dumps(squares[key]))):
        assert_array_equal(chosen.a, squares.a[key])
        assert_array_equal(chosen.cases.index, np.arange(4)[key])
        assert [x.tolist() for x in chosen.roots] == [
            squares[k].roots.tolist() for k in np.arange(4)[key]
        ]
        assert "batch of" in repr(chosen)


def test_what_is_not_there_is_named(squares):
    assert squares[-1].a == 9
    with pytest.raises(IndexError):
        squares[4]
    with pytest.raises(AttributeError, match="Did you mean 'roots'"):
        _ = squares.root
    with pytest.raises(KeyError, match="Did you mean 'point'"):
        squares["roots/points"]


def test_a_case_or_a_slice_is_saved_alone(squares):
    squares[2:].save("part.h5")
    assert result_bits(sunder.open("part.h5")) == result_bits(squares[2:])
    with pytest.raises(sunder.InputError, match="consecutive"):
        squares[::2].save("part.h5")


def test_a_count_does_not_pass_for_a_dropped_table(origin):
    counts = origin(sunder.solve("x^2 = 1;", box=(-2, 2), summary_only=True))
    assert (counts.n_roots, counts.tables) == (2, {})
    with pytest.raises(AttributeError, match="n_roots"):
        _ = counts.roots


def test_arrays_are_shared_read_only_and_outlive_their_result(origin):
    result = origin(sunder.minkowski(CUBE, CUBE))
    vertices = result.vertices
    assert np.shares_memory(vertices, result["vertices/point"])
    with pytest.raises(ValueError, match="WRITEABLE"):
        vertices.flags.writeable = True
    wanted = vertices.copy()
    del result
    gc.collect()
    sunder.minkowski(CUBE, CUBE, scale_b=5)
    assert_array_equal(vertices, wanted)


def test_closing_frees_the_file():
    sunder.minkowski(CUBE, CUBE, scale_b=[1, 2]).save("sums.h5")
    before = len(os.listdir("/proc/self/fd"))
    with sunder.open("sums.h5") as sums:
        last = sums[1]
        assert len(last.vertices) == 8
    assert len(os.listdir("/proc/self/fd")) == before
    assert (len(last.triangles), sums[0].shells) == (12, 1)
    with pytest.raises(sunder.InputError, match="closed"):
        _ = sums[0].vertices


@pytest.mark.parametrize(
    "read",
    [
        lambda result: result.volume,
        lambda result: result.shells,
        lambda result: result.vertices,
        lambda result: result.n_triangles,
        lambda result: result["cases/volume"],
        lambda result: result["vertices/offsets"],
        lambda result: result.tables["triangles"].shell,
        lambda result: len(result["triangles"]),
        lambda result: result.save("sum-{case}.stl"),
        lambda result: sunder.minkowski(result, CUBE),
        lambda result: result.check(),
    ],
)
def test_no_value_is_read_through_a_case_that_is_not_ok(mixed, read):
    for result in (mixed, mixed[1], mixed[:2]):
        with pytest.raises(sunder.CaseError, match="case 1: failed: .*the mesh is open"):
            read(result)
    read(mixed[2])


def test_the_other_cases_and_the_reasons_can_be_read(mixed):
    assert list(mixed.status) == ["ok", "failed", "ok"]
    assert "the mesh is open" in mixed[1].message
    assert "NOT OK" in repr(mixed[1])
    assert "2 ok, 1 failed" in repr(mixed)
    assert_array_equal(mixed.scale_b, [1, 1, 2])
    assert_allclose(mixed[mixed.ok].volume, [8, 27])
    assert_allclose(mixed.unchecked.volume, [8, np.nan, 27])
    assert list(mixed.cases["shells"].isna()) == [False, True, False]
    assert list(mixed.unchecked.cases["shells"]) == [1, 0, 1]
    mixed.save("all.csv")
    assert "failed" in Path("all.csv").read_text()


def test_a_single_case_that_is_not_ok_raises_with_its_result():
    system = "(x - y)*(x - 3); (x - y)*(y + 3);"  # the root (3, -3), and a whole line
    with pytest.raises(sunder.CaseError, match="^incomplete") as caught:
        sunder.solve(system, box=(-4, 4))
    unraised = sunder.solve(system, box=(-4, 4), check=False)
    for result in (pickle.loads(pickle.dumps(caught.value)).result, unraised):
        assert (result.ok, result.status) == (False, "incomplete")
        with pytest.raises(sunder.CaseError):
            _ = result.roots
        assert result.cases["roots"].isna().all()
        assert len(result.unchecked.undecided) > 0


def test_a_case_over_its_time_limit_is_not_ok():
    with pytest.raises(sunder.CaseError, match="timed out"):
        sunder.minkowski(CUBE, CUBE, time_limit=1e-9)
    assert sunder.minkowski(CUBE, CUBE, time_limit="1:00:00").ok
