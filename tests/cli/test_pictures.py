"""-o FILE.png, judged by the pixels at places that the geometry decides."""

import os
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import splines
import surface_pairs
from scipy import ndimage

RED, BLUE, AMBER = (208, 44, 36), (31, 95, 158), (232, 150, 20)
LOWEST, HIGHEST = (68, 1, 84), (253, 231, 37)  # of the colour scale
LEFT, TOP, RIGHT, BOTTOM = 120, 100, 1040, 780  # of the plot


def pixels(path):
    data, chunks = Path(path).read_bytes(), {}
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    at = 8
    while at < len(data):
        (size,) = struct.unpack_from(">I", data, at)
        body = data[at + 4 : at + 8 + size]
        assert struct.unpack_from(">I", data, at + 8 + size) == (zlib.crc32(body),)
        chunks[body[:4]] = body[4:]
        at += 12 + size
    width, height, *form = struct.unpack(">IIBBBBB", chunks[b"IHDR"])
    assert form == [8, 2, 0, 0, 0]
    assert list(chunks) == [b"IHDR", b"IDAT", b"IEND"]
    rows = np.frombuffer(zlib.decompress(chunks[b"IDAT"]), np.uint8).reshape(height, -1)
    assert (rows[:, 0] == 1).all()
    return np.cumsum(rows[:, 1:].reshape(height, width, 3), axis=1, dtype=np.uint8)


def marks(path, colour):
    """The centres of the patches of one colour within the plot, as shares of it, from the left."""
    labels, count = ndimage.label((pixels(path)[: BOTTOM + 20] == colour).all(axis=2))
    centres = ndimage.center_of_mass(labels > 0, labels, range(1, count + 1))
    shares = [((x - LEFT) / (RIGHT - LEFT), (BOTTOM - y) / (BOTTOM - TOP)) for y, x in centres]
    return np.array(sorted(shares))


def colour_at(path, across, up):
    return tuple(
        pixels(path)[int(BOTTOM - up * (BOTTOM - TOP)), int(LEFT + across * (RIGHT - LEFT))]
    )


def covered(path):
    """Where the plot shows a shaded surface."""
    plot = pixels(path)[TOP:BOTTOM, LEFT:RIGHT].astype(int)
    return ndimage.binary_opening(np.ptp(plot, axis=2) > 16, iterations=3)


def test_roots_are_drawn_at_their_places_in_their_box(sunder):
    Path("s.phc").write_text("(x - 1)*(x - 2)*(x - 3)^2; y - 2*x;")
    sunder.run("solve", "s.phc", "--box", "x=0:4,y=0:10", "-o", "a.png")
    assert marks("a.png", RED) == pytest.approx(np.array([(0.25, 0.2), (0.5, 0.4)]), abs=0.002)
    assert marks("a.png", AMBER) == pytest.approx(np.array([(0.75, 0.6)]), abs=0.002)


def test_a_batch_shows_a_scalar_over_one_parameter_or_two(sunder):
    Path("s.phc").write_text("x^2 = a - b;")
    words = ("solve", "s.phc", "--box", "-9:9", "--vary", "a=1:3:2")
    sunder.run(*words, "--set", "b=2", "-o", "graph.png")
    (x0, y0), (x1, y1) = marks("graph.png", BLUE)
    assert x0 < 0.1 and y0 < 0.1 and x1 > 0.9 and y1 > 0.9
    sunder.run(*words, "--vary", "b=0:2:2", "-o", "map.png", "-o", "map.h5")
    sunder.run("export", "map.h5", "--plot", "roots,b,a", "-o", "turned.png")
    corners = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)]
    assert [colour_at("map.png", *at) for at in corners] == [HIGHEST, HIGHEST, LOWEST, HIGHEST]
    assert [colour_at("turned.png", *at) for at in corners] == [HIGHEST, LOWEST, HIGHEST, HIGHEST]


def test_a_case_that_is_not_ok_is_marked_in_a_map(sunder):
    Path("s.phc").write_text("a*b*x^2;")
    words = ("--vary", "a=0:1:2", "--vary", "b=1:2:2", "-o", "map.png")
    sunder.run("solve", "s.phc", "--box", "-1:1", *words, status=1)
    assert [colour_at("map.png", x, 0.25) == RED for x in (0.25, 0.75)] == [True, False]


def test_a_mesh_is_drawn_to_scale_from_where_the_view_says(sunder):
    Path("cube.off").write_text(
        "OFF 8 6 0\n0 0 0\n0 0 1\n0 1 0\n0 1 1\n1 0 0\n1 0 1\n1 1 0\n1 1 1\n"
        "4 0 1 3 2\n4 4 6 7 5\n4 0 4 5 1\n4 2 3 7 6\n4 0 2 6 4\n4 1 5 7 3\n"
    )
    Path("slide.csv").write_text("x,y,z\n0,0,0\n2,0,0\n")
    for view, ratio in (("-90,0", 3), ("0,0", 1)):
        sunder.run("swept", "cube.off", "slide.csv", "--view", view, "-o", "a.png")
        seen = covered("a.png")
        assert seen.any(axis=0).sum() / seen.any(axis=1).sum() == pytest.approx(ratio, rel=0.02)


def test_export_finds_the_inputs_again_and_says_when_it_cannot(sunder):
    pair = surface_pairs.KNOWN["two spheres"]()
    os.mkdir("job")
    os.chdir("job")
    words = ("intersect", splines.save("a.json", pair.a), splines.save("b.json", pair.b))
    sunder.run(*words, "--vary", "translate-b.z=0:0.1:2", "-o", "r.h5", "-o", "live{case}.png")
    os.chdir("..")
    assert sunder.run("export", "job/r.h5", "--case", "1", "-o", "again.png").stderr == ""
    assert Path("again.png").read_bytes() == Path("job/live1.png").read_bytes()
    assert Path("again.png").read_bytes() != Path("job/live0.png").read_bytes()
    assert len(marks("again.png", RED)) > 0
    Path("job/b.json").write_text(Path("job/a.json").read_text())
    done = sunder.run("export", "job/r.h5", "--case", "1", "-o", "less.png")
    assert "b.json is gone, or has changed" in done.stderr
    assert 0 < covered("less.png").sum() != covered("again.png").sum()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary a=0:1:3 --plot volume", "no number 'volume', but these: a roots"),
        ("--vary a=0:1:3 --plot roots,a,a,a", "at most two parameters"),
        ("--set a=0 --view 30", "not two angles"),
        ("--set a=0 --summary-only", "nothing to draw"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused_before_the_work(sunder, family, words, message):
    fixed = ("solve", "family.phc", "--box", "-2:2", "--set", "r=1", "-o", "a.png")
    assert message in sunder.refusal(*fixed, *words.split())


def test_a_system_of_a_batch_is_drawn_over_its_own_unknowns(sunder):
    Path("first.phc").write_text("a - 1; b - 1; c - 1;")
    Path("second.phc").write_text("x - 1; y - 3;")
    Path("t.csv").write_text("system\nfirst.phc\nsecond.phc\n")
    sunder.run("solve", "--each", "t.csv", "--box", "0:4", "-o", "{case}.png")
    assert marks("1.png", RED) == pytest.approx(np.array([(0.25, 0.75)]), abs=0.002)
