/* The patches of a face's surface, and the leaf cells of any patch. */
#include <assert.h>

#include "geometry/distance/builder.h"
#include "kernels/distance/taylor.h"

/* The most that the weight may stray in a leaf cell, as a share. An enclosure needs less than 1,
 * and this leaves room for every smaller cell within the leaf, whose middle has another weight. */
#define MOST_WEIGHT_SPREAD 0.25

/* A cell is not halved for its trims below this share of its patch. Where many trims meet, no size
 * would do. */
#define LEAST_CROWDED_CELL 0x1p-8

/* The greatest kink of a smooth join, as a share of the step between two rows of control points. It
 * must stay far below LEAST_SLOPE, at which a search drops cells. */
#define SMOOTH_JOIN 0x1p-24

/* The test of a join combines three control points, each rounded to 2^-53 of its coordinates. This
 * allows 32 such roundings, for unequal steps. Too small a value would only take smooth joins for
 * creases, which costs time. */
#define JOIN_ROUNDING 0x1p-48

/* Horner's rule rounds twice for each degree, each time by at most 2^-53 of the sum of the terms'
 * magnitudes, and the weight's own rounding doubles that. This is twice the total for one degree.
 * Four more degrees pay for the division and for a change of frame. */
#define ROUNDING_PER_DEGREE 0x1p-50

/* A patch is refused if its weight strays too far even in a cell of this share. The limit bounds
 * the number of cells. */
#define NARROWEST_CELL 0x1p-12

/* Leading terms are dropped up to this many of the patch's error bounds (heuristic). They are added
 * to the model's error bound. */
#define IDLE_ERROR_BOUNDS 8

static vec4 control_point(const nurbs *of, size_t axis, size_t row, size_t k, vec3 origin) {
    size_t index = axis == 0 ? row * of->size[1] + k : k * of->size[1] + row;
    const double *point = of->points + 3 * index;
    return vec4_from(vec3_sub(vec3_of(point[0], point[1], point[2]), origin), 1) *
           (of->weights ? of->weights[index] : 1);
}

/* At a knot that repeats as often as the degree, the surface passes through a row of control
 * points. It is smooth there if that row is a blend of its neighbours, in homogeneous form and with
 * the same two factors all along. */
static bool row_is_smooth(const nurbs *of, size_t axis, size_t row) {
    double factors[2] = {0, 0};
    double longest = 0;
    for (size_t turn = 0, size = of->size[1 - axis]; turn < 2 * size; turn++) {
        size_t k = turn % size;
        vec4 own = control_point(of, axis, row, k, vec3_of(0, 0, 0));
        vec3 origin = vec3_scale(vec4_point(own), 1 / own[3]);
        vec4 before = control_point(of, axis, row - 1, k, origin);
        vec4 after = control_point(of, axis, row + 1, k, origin);
        double length = fmin(vec4_length(before), vec4_length(after));
        if (turn < size && length > longest) {
            longest = length;
            factors[0] = vec4_length(after) / vec4_length(before);
            factors[1] = (before[3] * factors[0] + after[3]) / own[3];
        }
        vec4 miss = before * factors[0] + after - vec4_of(0, 0, 0, own[3] * factors[1]);
        double noise = JOIN_ROUNDING * own[3] * vec3_max_norm(origin);
        if (turn >= size && !(vec4_length(miss) <= SMOOTH_JOIN * vec4_length(after) + noise &&
                              fabs(miss[3]) <= SMOOTH_JOIN * after[3])) {
            return false;
        }
    }
    return true;
}

static status find_creases(face_builder *b, size_t axis) {
    const nurbs *of = &b->face->surface;
    const span_list *spans = &b->trims.spans[axis];
    const double *knots = of->knots[axis];
    size_t degree = of->degree[axis];
    TRY(NEW(b->scratch, b->is_creased[axis], spans->count + 1, b->err));
    for (size_t s = 1; s < spans->count; s++) {
        double knot = spans->at[s].lower;
        size_t last = knot_span(knots, degree, of->size[axis], knot);
        b->is_creased[axis][s] =
            knots[last + 1 - degree] == knot &&
            (knots[last - degree] == knot || !row_is_smooth(of, axis, last - degree));
    }
    return STATUS_OK;
}

/* The least weight at the four corners of a patch and at its middle. */
static double least_corner_weight(const simd_patch *of, const vec4 *terms) {
    double sums[2][2] = {{0, 0}, {0, 0}}; /* by whether the powers of y and x are odd */
    for (int j = 0; j <= of->degree[1]; j++) {
        for (int i = 0; i <= of->degree[0]; i++) {
            sums[j % 2][i % 2] += terms[j * (of->degree[0] + 1) + i][3];
        }
    }
    return least_of(least_of(sums[0][0] + sums[1][0] - fabs(sums[0][1] + sums[1][1]),
                             sums[0][0] - sums[1][0] - fabs(sums[0][1] - sums[1][1])),
                    terms[0][3]);
}

status add_patch(face_builder *b, simd_patch added, double error_sum, uint32_t *out) {
    distance_model *model = b->model;
    const vec4 *terms = model->terms.at + added.first_term;
    assert(MAX(added.degree[0], added.degree[1]) <= SIMD_PATCH_MOST_DEGREE);
    vec4 sum = vec4_zero();
    for (size_t k = 0; k < model->terms.count - added.first_term; k++) {
        sum += vec4_abs(terms[k]);
        added.is_rational |= k > 0 && terms[k][3] != 0;
    }
    double least_weight = added.is_rational ? least_corner_weight(&added, terms) : terms[0][3];
    double rounding =
        ROUNDING_PER_DEGREE * (added.degree[0] + added.degree[1] + 4) * vec4_length(sum);
    model->error_bound =
        fmax(model->error_bound, (TERM_ERROR_FACTOR * error_sum + rounding) / least_weight);
    added.face = (uint32_t)model->faces.count - 1;
    *out = (uint32_t)model->patches.count;
    return PUSH(b->mem, model->patches, b->err, added);
}

static vec4 term_of(const patch *of, size_t i, size_t j) {
    size_t pitch = patch_terms(of->signature);
    const double *first = of->coefficients + i * (of->signature.degree[1] + 1U) + j;
    return vec4_of(first[0], first[pitch], first[2 * pitch],
                   of->signature.is_rational ? first[3 * pitch] : i + j == 0);
}

/* Files often raise a degree for nothing. This lowers `degree` while the dropped terms are no more
 * than rounding, and returns their sum. */
static double drop_idle_terms(const patch *of, uint8_t *degree) {
    double size = box3_magnitude(of->bounds);
    double dropped = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        for (; degree[axis] > 1; degree[axis]--) {
            double sum = dropped;
            for (size_t k = 0; k <= degree[1 - axis]; k++) {
                vec4 term = axis ? term_of(of, k, degree[1]) : term_of(of, degree[0], k);
                sum += vec3_max_norm(vec4_point(term)) + size * fabs(term[3]);
            }
            if (sum > IDLE_ERROR_BOUNDS * of->error_bound) {
                break;
            }
            dropped = sum;
        }
    }
    return dropped;
}

status patch_of_span(face_builder *b, size_t along_u, size_t along_v, uint32_t *out) {
    uint32_t *known = &b->span_patch[along_u * b->trims.spans[1].count + along_v];
    if (*known == NOWHERE) {
        const bool *creases[2] = {b->is_creased[0] + along_u, b->is_creased[1] + along_v};
        simd_patch made = {.first_term = (uint32_t)b->model->terms.count,
                           .is_creased =
                               creases[0][0] || creases[0][1] || creases[1][0] || creases[1][1],
                           .arc = NOWHERE,
                           .range = {b->trims.spans[0].at[along_u], b->trims.spans[1].at[along_v]}};
        patch powers;
        TRY(patch_of(b->scratch, &b->face->surface, made.range, &powers, b->err));
        made.degree[0] = powers.signature.degree[0];
        made.degree[1] = powers.signature.degree[1];
        double error_sum = powers.error_bound + drop_idle_terms(&powers, made.degree);
        for (size_t j = 0; j <= made.degree[1]; j++) {
            for (size_t i = 0; i <= made.degree[0]; i++) {
                TRY(PUSH(b->mem, b->model->terms, b->err, term_of(&powers, i, j)));
            }
        }
        TRY(add_patch(b, made, error_sum, known));
    }
    *out = *known;
    return STATUS_OK;
}

/* The axis along which a leaf cell has to be halved, or -1. */
static int axis_to_halve(const subdivision_rule *rule, const taylor_enclosure *taylor,
                         const leaf_cell *of, bool is_edge, trim_cover cover) {
    double share[2] = {interval_radius(of->box[0]), is_edge ? 0 : interval_radius(of->box[1])};
    if (!(taylor->weight_spread <= MOST_WEIGHT_SPREAD)) {
        return share[1] > share[0];
    }
    double length[2] = {vec4_length(taylor->tangent[0].middle),
                        vec4_length(taylor->tangent[1].middle)};
    double twist =
        vec4_length(enclosure_largest(&taylor->hessian[1])) / most_of(length[0], length[1]);
    int longer = length[1] > length[0];
    int worst = -1;
    double most = rule->most_curvature[is_edge];
    for (int a = 0; a < 2; a++) {
        double curvature = vec4_length(enclosure_largest(&taylor->hessian[a + a])) / length[a];
        curvature = a == longer ? most_of(twist, curvature) : curvature;
        if (curvature > most && share[a] > rule->least_share) {
            most = curvature;
            worst = a;
        }
    }
    bool is_busy =
        cover == COVER_CROWDED || (cover == COVER_CUT && length[longer] > rule->longest_cut);
    return worst < 0 && is_busy && share[longer] > LEAST_CROWDED_CELL ? longer : worst;
}

ON_VEC4S static status subdivide_cell(face_builder *b, leaf_cell whole, uint32_t round_index) {
    distance_model *model = b->model;
    const simd_patch *of = &model->patches.at[whole.patch];
    trim_cover cover = COVER_ALL;
    if (whole.is_cut) {
        model_view view = model_on_host(model);
        interval ranges[2];
        chord_list chords;
        cover = cover_of_cell(&view, of, whole.box, ranges, &chords);
        whole.is_cut = cover != COVER_ALL;
    }
    if (cover == COVER_NONE) {
        return STATUS_OK;
    }
    taylor_enclosure taylor;
    enclose_cell(of, model->terms.at, whole.box, &taylor);
    int axis = axis_to_halve(&b->rule, &taylor, &whole, is_edge_patch(of), cover);
    if (axis < 0) {
        loose_node leaf = {box_of_enclosure(&taylor),
                           {(uint32_t)model->cells.count, BVH4_CELL, round_index}};
        TRY(PUSH(b->mem, model->cells, b->err, whole));
        if (b->rule.keeps_enclosures) {
            TRY(PUSH(b->mem, model->enclosures, b->err, taylor));
        }
        return PUSH(b->for_body, *b->leaves, b->err, leaf);
    }
    if (interval_radius(whole.box[axis]) < NARROWEST_CELL) {
        return FAIL(b->err, STATUS_INPUT, "its weights are too unequal");
    }
    for (int k = 0; k < 2; k++) {
        leaf_cell half = whole;
        half.box[axis] = interval_half(whole.box[axis], k);
        TRY(subdivide_cell(b, half, round_index));
    }
    return STATUS_OK;
}

status add_leaf_cells(face_builder *b, uint32_t patch_index) {
    const simd_patch *of = &b->model->patches.at[patch_index];
    uint32_t round_index;
    TRY(find_round_bound(b, of, &round_index));
    return subdivide_cell(b, (leaf_cell){{{-1, 1}, {-1, 1}}, patch_index, !is_edge_patch(of)},
                          round_index);
}

status add_surface_cells(face_builder *b) {
    const span_list *spans = b->trims.spans;
    size_t count = spans[0].count * spans[1].count;
    TRY(find_creases(b, 0));
    TRY(find_creases(b, 1));
    TRY(NEW(b->scratch, b->span_patch, count, b->err));
    trim_tables trims = trims_on_host(&b->model->trims);
    for (size_t k = 0; k < count; k++) {
        size_t along_u = k / spans[1].count;
        size_t along_v = k % spans[1].count;
        interval ranges[2] = {spans[0].at[along_u], spans[1].at[along_v]};
        chord_list chords;
        b->span_patch[k] = NOWHERE;
        if (trims_cover(&trims, b->trims.root, ranges, &chords) != COVER_NONE) {
            uint32_t made;
            TRY(patch_of_span(b, along_u, along_v, &made));
            TRY(add_leaf_cells(b, made));
        }
    }
    return STATUS_OK;
}
