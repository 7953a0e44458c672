"""Calls that mypy must accept or refuse, by the generated stub. scripts/lint checks this file."""

from fractions import Fraction
from pathlib import Path
from typing import assert_type

import numpy as np
import sunder
from numpy.typing import NDArray


def use(vertices: NDArray[np.float64], triangles: list[list[int]]) -> None:
    grown = sunder.minkowski((vertices, triangles), Path("tool.stl"), scale_b=0.5)
    assert_type(sunder.closest(sunder.load(grown), vertices)[0], sunder.Result)
    sunder.clearance(grown, [grown, "b.step"], translate_b=vertices, context=sunder.Context("cpu"))
    sunder.solve("x = a;", box={"x": (0, 1)}, a=[Fraction(1, 3)], vary={"b": (0, 1, 5)})
    sunder.open("sums.h5")[2:].save("part.h5")
    sunder.minkowski(grown, grown, scale=2)  # type: ignore[call-arg]
    sunder.minkowski(grown, 7)  # type: ignore[arg-type]
