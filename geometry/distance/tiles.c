/* The panels of a face's surface, and the tiles of any panel. */
#include "geometry/distance/builder.h"
#include "kernels/distance/form.h"

/* Far enough below 1 to hold for every cell within the tile. */
#define MOST_WEIGHT_SPREAD 0.25

/* Of a panel. Where many trims meet, no size would do. */
#define LEAST_CROWDED_TILE 0x1p-8

/* Of the step between two rows of control points. It is far below LEAST_SLOPE. */
#define SMOOTH_JOIN 0x1p-24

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
        double noise = 0x1p-48 * own[3] * vec3_max_norm(origin);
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

/* The middle counts too. */
static double least_corner_weight(const panel *of, const vec4 *terms) {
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

/* An error e in the numerators and the weight moves a point by (e + |S| e) / w, and evaluating adds
 * some roundings of the sum of the terms. */
status add_panel(face_builder *b, panel added, double error_sum, uint32_t *out) {
    distance_model *model = b->model;
    const vec4 *terms = model->terms.at + added.first_term;
    vec4 sum = vec4_zero();
    for (size_t k = 0; k < model->terms.count - added.first_term; k++) {
        sum += vec4_abs(terms[k]);
        added.is_rational |= k > 0 && terms[k][3] != 0;
    }
    double least_weight = added.is_rational ? least_corner_weight(&added, terms) : terms[0][3];
    double rounding = 0x1p-50 * (added.degree[0] + added.degree[1] + 4) * vec4_length(sum);
    model->error_bound = fmax(model->error_bound, (4 * error_sum + rounding) / least_weight);
    added.face = (uint32_t)model->faces.count - 1;
    *out = (uint32_t)model->panels.count;
    return PUSH(b->mem, model->panels, b->err, added);
}

static vec4 term_of(const patch *of, size_t i, size_t j) {
    size_t pitch = patch_terms(of->signature);
    const double *first = of->coefficients + i * (of->signature.degree[1] + 1U) + j;
    return vec4_of(first[0], first[pitch], first[2 * pitch],
                   of->signature.is_rational ? first[3 * pitch] : i + j == 0);
}

/* Files often raise a degree for nothing. Terms are dropped while they sum to no more than the
 * doubt that the patch has anyway. */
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
            if (sum > 8 * of->error_bound) {
                break;
            }
            dropped = sum;
        }
    }
    return dropped;
}

status panel_of_span(face_builder *b, size_t along_u, size_t along_v, uint32_t *out) {
    uint32_t *known = &b->span_panel[along_u * b->trims.spans[1].count + along_v];
    if (*known == NOWHERE) {
        const bool *creases[2] = {b->is_creased[0] + along_u, b->is_creased[1] + along_v};
        panel made = {.first_term = (uint32_t)b->model->terms.count,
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
        TRY(add_panel(b, made, error_sum, known));
    }
    *out = *known;
    return STATUS_OK;
}

/* The axis along which a tile has to be halved, or -1. */
static int axis_to_halve(const tiling *grain, const cell_form *form, const tile *of, bool is_edge,
                         trim_cover cover) {
    double share[2] = {interval_radius(of->box[0]), is_edge ? 0 : interval_radius(of->box[1])};
    if (!(form->weight_spread <= MOST_WEIGHT_SPREAD)) {
        return share[1] > share[0];
    }
    double length[2] = {vec4_length(form->slope[0].middle), vec4_length(form->slope[1].middle)};
    double twist = vec4_length(enclosure_largest(&form->bend[1])) / most_of(length[0], length[1]);
    int longer = length[1] > length[0];
    int worst = -1;
    double most = grain->most_bend[is_edge];
    for (int a = 0; a < 2; a++) {
        double bend = vec4_length(enclosure_largest(&form->bend[a + a])) / length[a];
        bend = a == longer ? most_of(twist, bend) : bend;
        if (bend > most && share[a] > grain->least_share) {
            most = bend;
            worst = a;
        }
    }
    bool is_busy =
        cover == COVER_CROWDED || (cover == COVER_CUT && length[longer] > grain->longest_cut);
    return worst < 0 && is_busy && share[longer] > LEAST_CROWDED_TILE ? longer : worst;
}

ON_VEC4S static status add_tiles_within(face_builder *b, tile whole, uint32_t shell) {
    distance_model *model = b->model;
    const panel *of = &model->panels.at[whole.panel];
    trim_cover cover = COVER_ALL;
    if (whole.is_cut) {
        model_view view = model_on_host(model);
        interval ranges[2];
        chord_list chords;
        cover = panel_cover(&view, of, whole.box, ranges, &chords);
        whole.is_cut = cover != COVER_ALL;
    }
    if (cover == COVER_NONE) {
        return STATUS_OK;
    }
    cell_form form;
    enclose_cell(of, model->terms.at, whole.box, &form);
    int axis = axis_to_halve(&b->grain, &form, &whole, panel_is_edge(of), cover);
    if (axis < 0) {
        loose_node leaf = {box_of_form(&form), {(uint32_t)model->tiles.count, NODE_TILE, shell}};
        TRY(PUSH(b->mem, model->tiles, b->err, whole));
        TRY(b->grain.keeps_forms ? PUSH(b->mem, model->forms, b->err, form) : STATUS_OK);
        return PUSH(b->for_body, *b->leaves, b->err, leaf);
    }
    if (interval_radius(whole.box[axis]) < 0x1p-12) {
        return FAIL(b->err, STATUS_INPUT, "its weights are too unequal");
    }
    for (int k = 0; k < 2; k++) {
        tile half = whole;
        half.box[axis] = interval_half(whole.box[axis], k);
        TRY(add_tiles_within(b, half, shell));
    }
    return STATUS_OK;
}

status add_tiles(face_builder *b, uint32_t of_panel) {
    const panel *of = &b->model->panels.at[of_panel];
    uint32_t shell;
    TRY(find_shell(b, of, &shell));
    return add_tiles_within(b, (tile){{{-1, 1}, {-1, 1}}, of_panel, !panel_is_edge(of)}, shell);
}

status add_surface_tiles(face_builder *b) {
    const span_list *spans = b->trims.spans;
    size_t count = spans[0].count * spans[1].count;
    TRY(find_creases(b, 0));
    TRY(find_creases(b, 1));
    TRY(NEW(b->scratch, b->span_panel, count, b->err));
    trim_tables trims = trims_on_host(&b->model->trims);
    for (size_t k = 0; k < count; k++) {
        size_t along_u = k / spans[1].count;
        size_t along_v = k % spans[1].count;
        interval ranges[2] = {spans[0].at[along_u], spans[1].at[along_v]};
        chord_list chords;
        b->span_panel[k] = NOWHERE;
        if (trims_cover(&trims, b->trims.root, ranges, &chords) != COVER_NONE) {
            uint32_t made;
            TRY(panel_of_span(b, along_u, along_v, &made));
            TRY(add_tiles(b, made));
        }
    }
    return STATUS_OK;
}
