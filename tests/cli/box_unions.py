"""Unions of boxes with whole coordinates, and their exact measures.

A set of boxes is an integer array of shape (boxes, 2, 3): the low and the high corner of each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage


@dataclass
class Measures:
    """Area and shells are None where a perturbation, however small, may change them."""

    volume: int
    area: int | None
    shells: int | None


def boxes_of(filled):
    cells = np.argwhere(filled)
    return np.stack([cells, cells + 1], axis=1)


def box_sums(a, b):
    """The Minkowski sum distributes over unions, and that of two boxes adds their corners."""
    return np.unique((a[:, None] + b).reshape(-1, 2, 3), axis=0)


def is_pinched(filled):
    """Whether two faces of a set of cells look in opposite directions and have a common point."""
    for axis in range(3):
        step = np.diff(filled.astype(int), axis=axis, prepend=0, append=0)
        in_plane = np.expand_dims(np.ones((3, 3)), axis)
        if np.any(ndimage.binary_dilation(step > 0, in_plane) & (step < 0)):
            return True
    return False


def measure_union(boxes):
    planes = [np.unique(boxes[:, :, axis]) for axis in range(3)]
    index = np.stack([np.searchsorted(planes[k], boxes[:, :, k]) for k in range(3)], axis=2)

    # Along each axis, place 2i is plane i and place 2i + 1 is the slab after it.
    covered = np.zeros([2 * len(p) - 1 for p in planes], bool)
    for low, high in index:
        covered[tuple(map(slice, 2 * low + 1, 2 * high))] = True
    filled = covered[1::2, 1::2, 1::2]
    widths = np.ix_(*map(np.diff, planes))
    volume = (filled * widths[0] * widths[1] * widths[2]).sum()

    # A crack is a face, edge or point amid filled cells that is in no box's interior.
    open_cells = np.zeros_like(covered)
    open_cells[1::2, 1::2, 1::2] = ~filled
    near_open_cell = ndimage.binary_dilation(open_cells, np.ones((3, 3, 3)))
    if not np.all((covered | near_open_cell)[1:-1, 1:-1, 1:-1]):
        return Measures(volume, None, None)

    area = 0
    for axis in range(3):
        faces = np.diff(filled, axis=axis, prepend=False, append=False)
        area += (faces * widths[axis - 1] * widths[axis - 2]).sum()
    # Pieces and voids are the nodes of a tree, whose edges are the shells.
    shells = ndimage.label(filled)[1] + ndimage.label(~np.pad(filled, 1))[1] - 1
    return Measures(volume, area, None if is_pinched(filled) else shells)
