/* Follows Newton's method from a cell in multiple precision, to see what kind of root is near. */
#include "geometry/solver/precise.h"

#include "kernels/solver/descend.h"

/* The search for a curve first descends to a singular root, until its box is FIRST_DEPTH of the
 * cell. It then steps aside by SIDESTEP of the cell and descends to SECOND_DEPTH. Near an isolated
 * root, of whatever multiplicity, that leads back to within SAME_PLACE of the sidestep. On a curve
 * it ends at another root. The values are heuristics (see singularity.h). */
#define FIRST_DEPTH 0x1p-22
#define SIDESTEP 0x1p-12
#define SAME_PLACE 0x1p-6
#define SECOND_DEPTH 0x1p-128

/* One step shrinks the box to no less than this share, so that it keeps hold of the root. */
#define LEAST_RADIUS_SHARE 0x1p-4

/* After its first FREE_STEPS, a descent must gain a bit in every STEPS_PER_BIT. At multiplicity k a
 * Newton step leaves 1 - 1/k of the error, so that holds up to k = 4. */
enum { FREE_STEPS = 12, STEPS_PER_BIT = 3 };

typedef struct {
    double depth; /* the size of box to reach, against that at the start */
    int free_steps;
    /* If set: the centre's offset from the first root, and the sidestep, in the user's units. */
    double *offset;
    const double *sidestep;
} descent;

static bool is_back(const descent *walk, size_t n) {
    for (size_t j = 0; walk->offset && j < n; j++) {
        if (fabs(walk->offset[j]) > SAME_PLACE * walk->sidestep[j]) {
            return false;
        }
    }
    return walk->offset != NULL;
}

typedef enum { ENDS_NOWHERE, ENDS_AT_SIMPLE_ROOT, ENDS_AT_SINGULAR_ROOT } descent_end;

/* Descends as kernels/solver/descend.h does, in MPFR. */
static descent_end descend(precise_model *precise, const descent *walk) {
    cell_model *model = &precise->model;
    double size = 1;
    for (int step = 0;
         step < walk->free_steps + STEPS_PER_BIT * -ilogb(fmin(fmax(size, walk->depth), 1));
         step++) {
        precise_form(precise);
        exclusion_test(model);
        kantorovich_bounds bounds = bound_kantorovich(model);
        if (holds_one_root(&bounds)) {
            return ENDS_AT_SIMPLE_ROOT;
        }
        if (is_back(walk, model->n)) {
            break;
        }
        if (size <= walk->depth && !model->empty) {
            return ENDS_AT_SINGULAR_ROOT;
        }
        double length = 0;
        for (size_t j = 0; j < model->n; j++) {
            length = fmax(length, fabs(precise->step[j]));
        }
        if (!isfinite(length) || !precise_can_shrink(precise)) {
            break;
        }
        double share = next_radius_share(length, LEAST_RADIUS_SHARE);
        for (size_t j = 0; j < model->n; j++) {
            double local_step = precise->step[j] / fmax(length, 1);
            precise_move(precise, j, local_step);
            if (walk->offset) {
                walk->offset[j] += model->axis[j].radius.v * local_step;
            }
            model->axis[j].radius.v *= share;
        }
        size *= share;
    }
    return ENDS_NOWHERE;
}

bool meets_simple_root(precise_model *precise, const solver_cell *near) {
    precise_frame(precise, near, false, REFINEMENT_BITS);
    return descend(precise, &(descent){.depth = FIRST_DEPTH, .free_steps = 4 * FREE_STEPS}) ==
           ENDS_AT_SIMPLE_ROOT;
}

bool meets_curve_of_roots(precise_model *precise, const solver_cell *near) {
    cell_model *model = &precise->model;
    precise_frame(precise, near, false, REFINEMENT_BITS);
    double sidestep[SOLVE_MAX_UNKNOWNS] = {0};
    double offset[SOLVE_MAX_UNKNOWNS] = {0};
    for (size_t j = 0; j < model->n; j++) {
        sidestep[j] = SIDESTEP * model->axis[j].radius.v;
    }
    if (descend(precise, &(descent){.depth = FIRST_DEPTH, .free_steps = FREE_STEPS}) !=
        ENDS_AT_SINGULAR_ROOT) {
        return false;
    }
    for (size_t j = 0; j < model->n; j++) {
        double direction = skew_direction(j);
        model->axis[j].radius.v = sidestep[j];
        precise_move(precise, j, direction);
        offset[j] = direction * sidestep[j];
    }
    return descend(precise, &(descent){SECOND_DEPTH, FREE_STEPS, offset, sidestep}) ==
           ENDS_AT_SINGULAR_ROOT;
}
