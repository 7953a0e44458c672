"""`clearance` of assemblies: the parts that it names, and the pairs that it lists."""

import numpy as np
import pytest
from cad_models import assembly, box, sphere, table
from harness import bits, rows


def listed(result, case=0):
    own = rows(result, "pairs", case)
    columns = [result[f"pairs/{name}"][own] for name in ("part_a", "part_b", "contact", "distance")]
    return [(a.decode(), b.decode(), kind.decode(), round(d, 8)) for a, b, kind, d in zip(*columns)]


def test_the_nearest_parts_are_named(sunder, cad):
    a = cad.write("table.step", table())
    b = cad.write("ball.step", sphere(1).named("ball"))
    top = sunder.compute("clearance", a, b, "--translate-b", "20,10,7")
    leg = sunder.compute("clearance", a, b, "--translate-b", "30,15,3")
    assert top["cases/part_a"][0].endswith(b"top") and b"leg" in leg["cases/part_a"][0]
    assert leg["cases/part_b"][0] == b"ball"
    assert leg["cases/point_a"][0] == pytest.approx([33, 15, 3], abs=1e-6)


def test_an_assembly_alone_lists_the_parts_that_are_within_reach(sunder, cad):
    model = cad.write("table.step", table())
    touching = listed(sunder.compute("clearance", model))
    assert [pair[2:] for pair in touching] == [("touching", 0)] * 4
    assert all(pair[0].endswith("top") for pair in touching)
    assert len({pair[1] for pair in touching}) == 4
    result = sunder.compute("clearance", model, "--vary", "within=5.999:26:3")
    assert result["cases/pairs"].tolist() == [4, 6, 8]
    assert sorted(pair[3] for pair in listed(result, 2)) == [0] * 4 + [6, 6, 26, 26]


def test_hundreds_of_pairs_are_dealt_to_ranks_and_match_their_closed_form(sunder, cad):
    centres = np.random.default_rng(1).uniform(0, 12, (60, 3))
    ball = sphere(1).named("ball")
    model = cad.write("balls.step", assembly("heap", *(ball.moved(*at) for at in centres)))
    result = sunder.compute("clearance", model, "--within", "3")
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2)[np.triu_indices(60, 1)] - 2
    assert result["pairs/distance"] == pytest.approx(np.maximum(gaps[gaps <= 3], 0), abs=1e-8)
    assert np.array_equal(result["pairs/contact"] == b"overlapping", gaps[gaps <= 3] < 0)
    assert bits(sunder.compute("clearance", model, "--within", "3", ranks=3)) == bits(result)


def test_wrong_requests_are_refused(sunder, cad):
    model = cad.write("box.step", box(1, 1, 1))
    assert "only one part" in sunder.run("clearance", model).stderr
    assert "no B" in sunder.refusal("clearance", model, "--translate-b", "1,0,0")
    assert "--within" in sunder.refusal("clearance", model, "--within", "-1")
    assert "--tolerance" in sunder.refusal("clearance", model, model, "--tolerance", "1e-17")
    assert "gone.step" in sunder.refusal("clearance", model, "gone.step")
