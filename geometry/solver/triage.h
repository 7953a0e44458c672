/* What to do with the open cells of a case that outgrew its task.
 *
 * Usually the search is just large, and they go on in new tasks. But cells also crowd along a curve
 * of roots, and in the valley that leads to a multiple root, and there cutting makes ever more of
 * them. Those are given up and reported. Nothing here discards a cell, so a wrong guess can cost an
 * answer but never falsify one. */
#pragma once

#include "geometry/solver/overflow.h"

/* For a system that should have isolated roots, and for one whose curves are traced. */
status triage_roots(slice *part, overflow *left, error *err);
status triage_curve(slice *part, overflow *left, error *err);
