/* Builds the Taylor model of each subpatch from its patch's coefficients: move the origin to the
 * subpatch, divide by the weight up to the second order, and bound the remainder. */
#pragma once

#include "kernels/intersect/pairs.h"
#include "kernels/lanes.h"

/* The three coordinates and the weight of each power, with room for two more powers of each axis.
 * Lanes whose patch has a lower degree have zeros, which change no bit. */
typedef struct {
    slot *terms;
    uint32_t degree[2], pitch;
    bool is_rational;
} subpatch_terms;

enum { WEIGHT_CHANNEL = 3, TAYLOR_CHANNELS = 4 };

KERNEL_FN size_t taylor_slots(const uint32_t *degree) {
    return TAYLOR_CHANNELS * (size_t)(degree[0] + 3) * (degree[1] + 3);
}

KERNEL_FN slot *term_of(const subpatch_terms *of, size_t i, size_t k) {
    return of->terms + i * of->pitch + k * TAYLOR_CHANNELS;
}

KERNEL_FN subpatch_terms load_subpatches(const taylor_args *args, const lane_items *items,
                                         slot *scratch) {
    subpatch_terms loaded = {scratch, {1, 1}, 0, false};
    const patch_entry *own[SUNDER_LANES];
    EACH_LANE(l) {
        own[l] = &args->tables.patches[args->subpatches[items->at[l]].patch];
        loaded.is_rational |= own[l]->is_rational != 0;
        for (int a = 0; a < 2; a++) {
            loaded.degree[a] =
                own[l]->degree[a] > loaded.degree[a] ? own[l]->degree[a] : loaded.degree[a];
        }
    }
    loaded.pitch = TAYLOR_CHANNELS * (loaded.degree[1] + 3);
    for (slot *next = scratch; next < scratch + taylor_slots(loaded.degree);
         next += TAYLOR_CHANNELS) {
        next[0].v = next[1].v = next[2].v = next[3].v = splat(0);
    }
    EACH_LANE(l) {
        const double *next = (const double *)(args->tables.coefficients + own[l]->first);
        size_t rows = own[l]->degree[0] + 1;
        size_t row = TAYLOR_CHANNELS * (size_t)(own[l]->degree[1] + 1);
        for (size_t i = 0; i < rows; i++) {
            slot *to = term_of(&loaded, i, 0);
            for (const double *end = next + row; next < end; to += TAYLOR_CHANNELS) {
                UNROLLED
                for (int c = 0; c < TAYLOR_CHANNELS; c++) {
                    LANE(to[c].v, l) = *next++;
                }
            }
        }
    }
    return loaded;
}

/* A Taylor shift of one row or column of coefficients: substitutes centre + radius t for t. */
KERNEL_TEMPLATE void shift_fibre(slot *first, size_t stride, uint32_t degree, int channels,
                                 lanes centre, lanes radius) {
    lanes scale = splat(1);
    slot *last = first + degree * stride;
    for (slot *lowest = first; lowest <= last; lowest += stride, scale *= radius) {
        lanes carried[TAYLOR_CHANNELS];
        UNROLLED
        for (int c = 0; c < channels; c++) {
            carried[c] = last[c].v;
        }
        for (slot *next = last; next > lowest;) {
            next -= stride;
            UNROLLED
            for (int c = 0; c < channels; c++) {
                carried[c] = next[c].v += centre * carried[c];
            }
        }
        UNROLLED
        for (int c = 0; c < channels; c++) {
            lowest[c].v = carried[c] * scale;
        }
    }
}

KERNEL_TEMPLATE void shift_subpatches(const taylor_args *args, const lane_items *items,
                                      const subpatch_terms *of, int channels) {
    lanes centre[2];
    lanes radius[2];
    UNROLLED
    for (int a = 0; a < 2; a++) {
        lanes lower = splat(0);
        lanes upper = splat(0);
        UNROLLED
        EACH_LANE(l) {
            LANE(lower, l) = args->subpatches[items->at[l]].lower[a];
            LANE(upper, l) = args->subpatches[items->at[l]].upper[a];
        }
        centre[a] = 0.5 * (upper + lower);
        radius[a] = 0.5 * SUBPATCH_ENLARGEMENT * (upper - lower);
    }
    for (uint32_t i = 0; i <= of->degree[0]; i++) {
        shift_fibre(term_of(of, i, 0), TAYLOR_CHANNELS, of->degree[1], channels, centre[1],
                    radius[1]);
    }
    for (uint32_t k = 0; k <= of->degree[1]; k++) {
        shift_fibre(term_of(of, 0, k), of->pitch, of->degree[0], channels, centre[0], radius[0]);
    }
}

enum { TAYLOR_TERMS = 6 };

/* Long division by the weight, lowest powers first. The remainder stays in the higher ones. */
KERNEL_FN void divide_by_weight(const subpatch_terms *of, lanes (*leading)[TAYLOR_TERMS]) {
    const uint32_t powers[TAYLOR_TERMS][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};
    lanes inverse = 1 / of->terms[WEIGHT_CHANNEL].v;
    UNROLLED
    for (int q = 0; q < TAYLOR_TERMS; q++) {
        slot *own = term_of(of, powers[q][0], powers[q][1]);
        size_t offset = (size_t)(own - of->terms);
        lanes factor[3] = {own[0].v * inverse, own[1].v * inverse, own[2].v * inverse};
        for (uint32_t i = 0; i <= of->degree[0] && of->is_rational; i++) {
            const slot *last = term_of(of, i, of->degree[1]);
            for (slot *next = term_of(of, i, i == 0); next <= last; next += TAYLOR_CHANNELS) {
                lanes weight = next[WEIGHT_CHANNEL].v;
                UNROLLED
                for (size_t c = 0; c < 3; c++) {
                    next[offset + c].v -= factor[c] * weight;
                }
            }
        }
        UNROLLED
        for (int c = 0; c < 3; c++) {
            leading[c][q] = factor[c];
        }
    }
}

/* Sums of magnitudes of terms, weighted to bound a polynomial and its first two derivatives. */
typedef struct {
    lanes order[3];
} term_sums;

KERNEL_FN void add_term_size(term_sums *to, lanes size, uint32_t degree) {
    to->order[0] += size;
    to->order[1] += (double)degree * size;
    to->order[2] += (double)(degree * (degree - 1)) * size;
}

/* Applies the quotient rule to such bounds. `weight` bounds the weight's terms other than the
 * constant, and `most_inverse` bounds 1 over the weight. */
KERNEL_FN term_sums over_weight(term_sums top, const term_sums *weight, lanes most_inverse) {
    top.order[0] *= most_inverse;
    top.order[1] = (top.order[1] + top.order[0] * weight->order[1]) * most_inverse;
    top.order[2] =
        (top.order[2] + 2 * top.order[1] * weight->order[1] + top.order[0] * weight->order[2]) *
        most_inverse;
    return top;
}

typedef struct {
    lanes leading[3][TAYLOR_TERMS];
    lanes normal[3];
    term_sums remainder, normal_remainder;
    lanes nonlinear[3];
} simd_taylor_model;

KERNEL_FN lanes length_of(lanes x, lanes y, lanes z) {
    return square_root(x * x + y * y + z * z);
}

KERNEL_FN void find_normal(simd_taylor_model *model) {
    UNROLLED
    for (int c = 0; c < 3; c++) {
        const lanes *next = model->leading[(c + 1) % 3];
        const lanes *last = model->leading[(c + 2) % 3];
        model->normal[c] = next[1] * last[2] - last[1] * next[2];
    }
    lanes length = length_of(model->normal[0], model->normal[1], model->normal[2]);
    UNROLLED
    for (int c = 0; c < 3; c++) {
        model->normal[c] = pick(length > 0, model->normal[c] / length, splat(0));
        model->nonlinear[c] =
            length_of(model->leading[0][3 + c], model->leading[1][3 + c], model->leading[2][3 + c]);
    }
}

KERNEL_FN term_sums bound_weight(const subpatch_terms *of) {
    term_sums weight = {{splat(0), splat(0), splat(0)}};
    for (uint32_t i = 0; i <= of->degree[0] && of->is_rational; i++) {
        for (uint32_t k = i == 0; k <= of->degree[1]; k++) {
            add_term_size(&weight, magnitude(term_of(of, i, k)[WEIGHT_CHANNEL].v), i + k);
        }
    }
    return weight;
}

/* The remainder has no powers below the third. Division has raised them by two at most. */
KERNEL_FN void bound_remainder(const subpatch_terms *of, simd_taylor_model *model) {
    term_sums remainder = {{splat(0), splat(0), splat(0)}};
    term_sums normal_remainder = remainder;
    uint32_t extra = of->is_rational ? 2 : 0;
    for (uint32_t i = 0; i <= of->degree[0] + extra; i++) {
        uint32_t last = of->degree[1] + extra - (i > of->degree[0] ? i - of->degree[0] : 0);
        for (uint32_t k = i < 3 ? 3 - i : 0; k <= last; k++) {
            const slot *own = term_of(of, i, k);
            lanes size = length_of(own[0].v, own[1].v, own[2].v);
            lanes height = own[0].v * model->normal[0] + own[1].v * model->normal[1] +
                           own[2].v * model->normal[2];
            add_term_size(&remainder, size, i + k);
            add_term_size(&normal_remainder, magnitude(height), i + k);
            if (i == 0) {
                model->nonlinear[2] += size;
            } else if (k == 0) {
                model->nonlinear[0] += size;
            } else {
                model->nonlinear[1] += size;
            }
        }
    }
    term_sums weight = bound_weight(of);
    lanes most_inverse = 1 / greater(of->terms[WEIGHT_CHANNEL].v - weight.order[0], splat(0));
    model->remainder = over_weight(remainder, &weight, most_inverse);
    model->normal_remainder = over_weight(normal_remainder, &weight, most_inverse);
    UNROLLED
    for (int k = 0; k < 3; k++) {
        lane_mask is_bounded = model->remainder.order[k] < INFINITY;
        model->remainder.order[k] = pick(is_bounded, model->remainder.order[k], splat(INFINITY));
        model->normal_remainder.order[k] =
            pick(is_bounded, model->normal_remainder.order[k], splat(INFINITY));
    }
}

KERNEL_FN vec3 leading_term(const simd_taylor_model *model, int q, int l) {
    (void)l;
    return vec3_of(LANE(model->leading[0][q], l), LANE(model->leading[1][q], l),
                   LANE(model->leading[2][q], l));
}

KERNEL_FN void store_taylor_models(const taylor_args *args, const lane_items *items,
                                   const simd_taylor_model *model) {
    lanes lengths[2] = {
        length_of(model->leading[0][1], model->leading[1][1], model->leading[2][1]),
        length_of(model->leading[0][2], model->leading[1][2], model->leading[2][2])};
    EACH_LANE(l) {
        taylor_model *out = &args->taylor[items->at[l]];
        out->centre = leading_term(model, 0, l);
        out->normal = vec3_of(LANE(model->normal[0], l), LANE(model->normal[1], l),
                              LANE(model->normal[2], l));
        UNROLLED
        for (int a = 0; a < 2; a++) {
            out->linear[a] = leading_term(model, 1 + a, l);
            out->length[a] = LANE(lengths[a], l);
        }
        UNROLLED
        for (int k = 0; k < 3; k++) {
            out->square[k] = leading_term(model, 3 + k, l);
            out->remainder[k] = LANE(model->remainder.order[k], l);
            out->normal_remainder[k] = LANE(model->normal_remainder.order[k], l);
            out->nonlinear[k] = LANE(model->nonlinear[k], l);
        }
    }
}

KERNEL_FN void build_taylor_models(const taylor_args *args, size_t first, slot *scratch) {
    lane_items items = items_from(first, args->count, NULL);
    subpatch_terms terms = load_subpatches(args, &items, scratch);
    if (terms.is_rational) {
        shift_subpatches(args, &items, &terms, TAYLOR_CHANNELS);
    } else {
        shift_subpatches(args, &items, &terms, WEIGHT_CHANNEL);
    }
    simd_taylor_model model;
    divide_by_weight(&terms, model.leading);
    find_normal(&model);
    bound_remainder(&terms, &model);
    store_taylor_models(args, &items, &model);
}
