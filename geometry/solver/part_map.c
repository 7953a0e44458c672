#include "geometry/solver/part_map.h"

#include <math.h>

#include "geometry/solver/spline_pieces.h"

axis_map part_axis_map(const solve_case *current, size_t j) {
    size_t s = current->system->unknowns.at[j].symbol;
    if (!current->system->tensors) {
        return (axis_map){0, 1};
    }
    return (axis_map){number_round(&current->piece->centre[s]),
                      number_round(&current->piece->half[s])};
}

void part_to_user(const solve_case *current, size_t j, rational *value) {
    size_t s = current->system->unknowns.at[j].symbol;
    if (current->system->tensors) {
        mpq_mul(value, value, &current->piece->half[s]);
        mpq_add(value, value, &current->piece->centre[s]);
    }
}

void part_from_user(const solve_case *current, size_t j, rational *value) {
    size_t s = current->system->unknowns.at[j].symbol;
    if (current->system->tensors) {
        mpq_sub(value, value, &current->piece->centre[s]);
        mpq_div(value, value, &current->piece->half[s]);
    }
}

static double round_to_user(const solve_case *current, size_t j, double t) {
    mpq_set_d(current->spare, t);
    part_to_user(current, j, current->spare);
    return number_round(current->spare);
}

interval part_map_interval(const solve_case *current, size_t j, interval range) {
    if (!current->system->tensors) {
        return range;
    }
    return (interval){nextafter(round_to_user(current, j, range.lower), -INFINITY),
                      nextafter(round_to_user(current, j, range.upper), INFINITY)};
}

void part_map_cell(const solve_case *current, solver_cell *box) {
    for (size_t j = 0; j < current->n; j++) {
        box->axis[j] = part_map_interval(current, j, box->axis[j]);
    }
}

interval part_range(const solve_case *current, size_t j) {
    double ends[2];
    for (int end = 0; end < 2; end++) {
        mpq_set(current->spare, &current->box[j].ends[end]);
        part_to_user(current, j, current->spare);
        ends[end] = number_round(current->spare);
    }
    return (interval){ends[0], ends[1]};
}

/* -1 or 1 if the face is the knot between piece `index` and the one before or after it, else 0. */
static int knot_side(const solve_case *current, size_t j, size_t index, int face) {
    const rational *end = &current->box[j].ends[face > 0];
    if (face != 0 && index > 0 && mpq_cmp_si(end, -1, 1) == 0) {
        return -1;
    }
    bool has_next = index + 1 < current->system->unknowns.at[j].pieces;
    return face != 0 && has_next && mpq_cmp_si(end, 1, 1) == 0;
}

/* The name has a digit for each axis, which counts its pieces and the knots between them. A box
 * that ends on a knot leaves out the piece beyond, unless it is flat. */
knot_position part_knot_position(const solve_case *current, const int *face) {
    knot_position position = {.piece_count = 1};
    if (current->system->pieces == 1) {
        for (size_t j = 0; j < current->n; j++) {
            position.is_on_box |= face[j] != 0;
        }
        return position;
    }
    size_t piece = current->part % current->system->pieces;
    for (size_t j = current->n; j-- > 0;) {
        const system_unknown *along = &current->system->unknowns.at[j];
        const rational *whole = current->whole[j].ends;
        size_t pieces = along->pieces;
        size_t index = piece % pieces;
        int side = knot_side(current, j, index, face[j]);
        if (side != 0) {
            const rational *knot = &along->breaks[index + (side > 0)];
            int ends_here = mpq_equal(knot, &whole[0]) + mpq_equal(knot, &whole[1]);
            position.is_on_box |= ends_here > 0;
            position.piece_count *= ends_here == 1 ? 1 : 2;
        } else {
            position.is_on_box |= face[j] != 0;
        }
        position.name = position.name * (2 * pieces - 1) + 2 * index + (side > 0) - (side < 0);
        piece /= pieces;
    }
    return position;
}
