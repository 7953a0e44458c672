/* The form of each sheet, from its patch's coefficients: move the origin, divide by the weight up
 * to the second order, and bound what is left. */
#pragma once

#include "kernels/intersect/pairs.h"
#include "kernels/lanes.h"

/* The three coordinates and the weight of each power, with room for two more powers of each axis.
 * Lanes whose patch has a lower degree have zeros, which change no bit. */
typedef struct {
    slot *terms;
    uint32_t degree[2], pitch;
    bool is_rational;
} sheet_terms;

enum { WEIGHT_CHANNEL = 3, FORM_CHANNELS = 4 };

KERNEL_FN size_t form_slots(const uint32_t *degree) {
    return FORM_CHANNELS * (size_t)(degree[0] + 3) * (degree[1] + 3);
}

KERNEL_FN slot *term_of(const sheet_terms *of, size_t i, size_t k) {
    return of->terms + i * of->pitch + k * FORM_CHANNELS;
}

KERNEL_FN sheet_terms load_sheets(const form_args *args, const lane_items *items, slot *scratch) {
    sheet_terms loaded = {scratch, {1, 1}, 0, false};
    const patch_entry *own[SUNDER_LANES];
    EACH_LANE(l) {
        own[l] = &args->tables.patches[args->sheets[items->at[l]].patch];
        loaded.is_rational |= own[l]->is_rational != 0;
        for (int a = 0; a < 2; a++) {
            loaded.degree[a] =
                own[l]->degree[a] > loaded.degree[a] ? own[l]->degree[a] : loaded.degree[a];
        }
    }
    loaded.pitch = FORM_CHANNELS * (loaded.degree[1] + 3);
    for (slot *next = scratch; next < scratch + form_slots(loaded.degree); next += FORM_CHANNELS) {
        next[0].v = next[1].v = next[2].v = next[3].v = splat(0);
    }
    EACH_LANE(l) {
        const double *next = (const double *)(args->tables.coefficients + own[l]->first);
        size_t rows = own[l]->degree[0] + 1;
        size_t row = FORM_CHANNELS * (size_t)(own[l]->degree[1] + 1);
        for (size_t i = 0; i < rows; i++) {
            slot *to = term_of(&loaded, i, 0);
            for (const double *end = next + row; next < end; to += FORM_CHANNELS) {
                UNROLLED
                for (int c = 0; c < FORM_CHANNELS; c++) {
                    LANE(to[c].v, l) = *next++;
                }
            }
        }
    }
    return loaded;
}

/* Substitutes centre + radius t for t. */
KERNEL_TEMPLATE void shift_fibre(slot *first, size_t stride, uint32_t degree, int channels,
                                 lanes centre, lanes radius) {
    lanes scale = splat(1);
    slot *last = first + degree * stride;
    for (slot *lowest = first; lowest <= last; lowest += stride, scale *= radius) {
        lanes carried[FORM_CHANNELS];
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

KERNEL_TEMPLATE void shift_sheets(const form_args *args, const lane_items *items,
                                  const sheet_terms *of, int channels) {
    lanes centre[2];
    lanes radius[2];
    UNROLLED
    for (int a = 0; a < 2; a++) {
        lanes lower = splat(0);
        lanes upper = splat(0);
        UNROLLED
        EACH_LANE(l) {
            LANE(lower, l) = args->sheets[items->at[l]].lower[a];
            LANE(upper, l) = args->sheets[items->at[l]].upper[a];
        }
        centre[a] = 0.5 * (upper + lower);
        radius[a] = 0.5 * SHEET_ENLARGEMENT * (upper - lower);
    }
    for (uint32_t i = 0; i <= of->degree[0]; i++) {
        shift_fibre(term_of(of, i, 0), FORM_CHANNELS, of->degree[1], channels, centre[1],
                    radius[1]);
    }
    for (uint32_t k = 0; k <= of->degree[1]; k++) {
        shift_fibre(term_of(of, 0, k), of->pitch, of->degree[0], channels, centre[0], radius[0]);
    }
}

enum { FORM_TERMS = 6 };

/* Long division by the weight, from the lowest powers up. The remainder stays in the higher ones.
 */
KERNEL_FN void divide_by_weight(const sheet_terms *of, lanes (*leading)[FORM_TERMS]) {
    const uint32_t powers[FORM_TERMS][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};
    lanes inverse = 1 / of->terms[WEIGHT_CHANNEL].v;
    UNROLLED
    for (int q = 0; q < FORM_TERMS; q++) {
        slot *own = term_of(of, powers[q][0], powers[q][1]);
        size_t offset = (size_t)(own - of->terms);
        lanes factor[3] = {own[0].v * inverse, own[1].v * inverse, own[2].v * inverse};
        for (uint32_t i = 0; i <= of->degree[0] && of->is_rational; i++) {
            const slot *last = term_of(of, i, of->degree[1]);
            for (slot *next = term_of(of, i, i == 0); next <= last; next += FORM_CHANNELS) {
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

/* Sums of magnitudes of terms, weighted to bound a polynomial and its first and second derivatives.
 */
typedef struct {
    lanes order[3];
} term_sums;

KERNEL_FN void add_term_size(term_sums *to, lanes size, uint32_t degree) {
    to->order[0] += size;
    to->order[1] += (double)degree * size;
    to->order[2] += (double)(degree * (degree - 1)) * size;
}

/* The quotient rule on those bounds. `weight` is of its terms but the constant. */
KERNEL_FN term_sums over_weight(term_sums top, const term_sums *weight, lanes most_inverse) {
    top.order[0] *= most_inverse;
    top.order[1] = (top.order[1] + top.order[0] * weight->order[1]) * most_inverse;
    top.order[2] =
        (top.order[2] + 2 * top.order[1] * weight->order[1] + top.order[0] * weight->order[2]) *
        most_inverse;
    return top;
}

typedef struct {
    lanes leading[3][FORM_TERMS];
    lanes normal[3];
    term_sums rest, normal_rest;
    lanes bend[3];
} lane_form;

KERNEL_FN lanes length_of(lanes x, lanes y, lanes z) {
    return square_root(x * x + y * y + z * z);
}

KERNEL_FN void find_normal(lane_form *form) {
    UNROLLED
    for (int c = 0; c < 3; c++) {
        const lanes *next = form->leading[(c + 1) % 3];
        const lanes *last = form->leading[(c + 2) % 3];
        form->normal[c] = next[1] * last[2] - last[1] * next[2];
    }
    lanes length = length_of(form->normal[0], form->normal[1], form->normal[2]);
    UNROLLED
    for (int c = 0; c < 3; c++) {
        form->normal[c] = pick(length > 0, form->normal[c] / length, splat(0));
        form->bend[c] =
            length_of(form->leading[0][3 + c], form->leading[1][3 + c], form->leading[2][3 + c]);
    }
}

KERNEL_FN term_sums bound_weight(const sheet_terms *of) {
    term_sums weight = {{splat(0), splat(0), splat(0)}};
    for (uint32_t i = 0; i <= of->degree[0] && of->is_rational; i++) {
        for (uint32_t k = i == 0; k <= of->degree[1]; k++) {
            add_term_size(&weight, magnitude(term_of(of, i, k)[WEIGHT_CHANNEL].v), i + k);
        }
    }
    return weight;
}

/* The remainder has no powers below the third. Division has raised them by two at most. */
KERNEL_FN void bound_rest(const sheet_terms *of, lane_form *form) {
    term_sums rest = {{splat(0), splat(0), splat(0)}};
    term_sums normal_rest = rest;
    uint32_t extra = of->is_rational ? 2 : 0;
    for (uint32_t i = 0; i <= of->degree[0] + extra; i++) {
        uint32_t last = of->degree[1] + extra - (i > of->degree[0] ? i - of->degree[0] : 0);
        for (uint32_t k = i < 3 ? 3 - i : 0; k <= last; k++) {
            const slot *own = term_of(of, i, k);
            lanes size = length_of(own[0].v, own[1].v, own[2].v);
            lanes height = own[0].v * form->normal[0] + own[1].v * form->normal[1] +
                           own[2].v * form->normal[2];
            add_term_size(&rest, size, i + k);
            add_term_size(&normal_rest, magnitude(height), i + k);
            if (i == 0) {
                form->bend[2] += size;
            } else if (k == 0) {
                form->bend[0] += size;
            } else {
                form->bend[1] += size;
            }
        }
    }
    term_sums weight = bound_weight(of);
    lanes most_inverse = 1 / greater(of->terms[WEIGHT_CHANNEL].v - weight.order[0], splat(0));
    form->rest = over_weight(rest, &weight, most_inverse);
    form->normal_rest = over_weight(normal_rest, &weight, most_inverse);
    UNROLLED
    for (int k = 0; k < 3; k++) {
        lane_mask is_bounded = form->rest.order[k] < INFINITY;
        form->rest.order[k] = pick(is_bounded, form->rest.order[k], splat(INFINITY));
        form->normal_rest.order[k] = pick(is_bounded, form->normal_rest.order[k], splat(INFINITY));
    }
}

KERNEL_FN vec3 leading_term(const lane_form *form, int q, int l) {
    (void)l;
    return vec3_of(LANE(form->leading[0][q], l), LANE(form->leading[1][q], l),
                   LANE(form->leading[2][q], l));
}

KERNEL_FN void store_forms(const form_args *args, const lane_items *items, const lane_form *form) {
    lanes lengths[2] = {length_of(form->leading[0][1], form->leading[1][1], form->leading[2][1]),
                        length_of(form->leading[0][2], form->leading[1][2], form->leading[2][2])};
    EACH_LANE(l) {
        sheet_form *out = &args->forms[items->at[l]];
        out->centre = leading_term(form, 0, l);
        out->normal =
            vec3_of(LANE(form->normal[0], l), LANE(form->normal[1], l), LANE(form->normal[2], l));
        UNROLLED
        for (int a = 0; a < 2; a++) {
            out->linear[a] = leading_term(form, 1 + a, l);
            out->length[a] = LANE(lengths[a], l);
        }
        UNROLLED
        for (int k = 0; k < 3; k++) {
            out->square[k] = leading_term(form, 3 + k, l);
            out->rest[k] = LANE(form->rest.order[k], l);
            out->normal_rest[k] = LANE(form->normal_rest.order[k], l);
            out->bend[k] = LANE(form->bend[k], l);
        }
    }
}

KERNEL_FN void form_sheets(const form_args *args, size_t first, slot *scratch) {
    lane_items items = items_from(first, args->count, NULL);
    sheet_terms terms = load_sheets(args, &items, scratch);
    if (terms.is_rational) {
        shift_sheets(args, &items, &terms, FORM_CHANNELS);
    } else {
        shift_sheets(args, &items, &terms, WEIGHT_CHANNEL);
    }
    lane_form form;
    divide_by_weight(&terms, form.leading);
    find_normal(&form);
    bound_rest(&terms, &form);
    store_forms(args, &items, &form);
}
