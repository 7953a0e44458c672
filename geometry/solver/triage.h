/* What to do with the open cells of a case that outgrew its task.
 *
 * Usually the search is just large, and they go on in new tasks. But cells also crowd along a curve
 * of roots, and in the valley that leads to a multiple root, and there cutting makes ever more of
 * them. Those are given up and reported. Nothing here discards a cell, so a wrong guess can cost an
 * answer but never falsify one. */
#pragma once

#include "geometry/solver/singularity.h"

/* For a system that should have isolated roots, and for one whose curves are traced. */
status abandon_singular_roots(instance_batch *loaded, unfinished_search *left, error *err);
status abandon_singular_curves(instance_batch *loaded, unfinished_search *left, error *err);
