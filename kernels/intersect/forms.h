/* The form of each sheet, from its patch's coefficients: move the origin, divide by the weight up
 * to the second order, and bound what is left. */
#pragma once

#include "kernels/intersect/pairs.h"
#include "kernels/lanes.h"

/* The three coordinates and the weight, with room for two more powers of each axis. Lanes whose
 * patch has a lower degree have zeros, which change no bit. */
typedef struct {
    slot *terms;
    uint32_t degree[2], pitch, size;
    bool is_rational;
} sheet_terms;

KERNEL_FN size_t form_slots(const uint32_t *degree) {
    return 4 * (size_t)(degree[0] + 3) * (degree[1] + 3);
}

KERNEL_FN slot *term_of(const sheet_terms *of, uint32_t channel, uint32_t i, uint32_t k) {
    return of->terms + channel * of->size + i * of->pitch + k;
}

KERNEL_FN sheet_terms load_sheets(const form_args *args, const lane_items *items, slot *scratch) {
    sheet_terms loaded = {scratch, {1, 1}, 0, 0, false};
    patch_entry own[SUNDER_LANES];
    EACH_LANE(l) {
        own[l] = args->tables.patches[args->sheets[items->at[l]].patch];
        loaded.is_rational |= own[l].is_rational != 0;
        for (int a = 0; a < 2; a++) {
            loaded.degree[a] =
                own[l].degree[a] > loaded.degree[a] ? own[l].degree[a] : loaded.degree[a];
        }
    }
    loaded.pitch = loaded.degree[1] + 3;
    loaded.size = (loaded.degree[0] + 3) * loaded.pitch;
    for (uint32_t k = 0; k < 4 * loaded.size; k++) {
        scratch[k].v = splat(k == 3 * loaded.size);
    }
    EACH_LANE(l) {
        const quad *next = args->tables.coefficients + own[l].first;
        for (uint32_t i = 0; i <= own[l].degree[0]; i++) {
            for (uint32_t k = 0; k <= own[l].degree[1]; k++, next++) {
                UNROLLED
                for (uint32_t c = 0; c < 4; c++) {
                    LANE(term_of(&loaded, c, i, k)->v, l) = (*next)[c];
                }
            }
        }
    }
    return loaded;
}

KERNEL_FN void shift_fibre(slot *first, uint32_t stride, uint32_t degree, lanes centre,
                           lanes radius) {
    lanes scale = splat(1);
    for (uint32_t pass = 0; pass <= degree; pass++) {
        lanes carried = first[degree * stride].v;
        for (uint32_t k = degree; k-- > pass;) {
            carried = first[k * stride].v += centre * carried;
        }
        first[pass * stride].v = carried * scale;
        scale *= radius;
    }
}

KERNEL_FN void shift_sheets(const form_args *args, const lane_items *items, const sheet_terms *of) {
    lanes centre[2];
    lanes radius[2];
    for (int a = 0; a < 2; a++) {
        double ends[2][SUNDER_LANES];
        EACH_LANE(l) {
            ends[0][l] = args->sheets[items->at[l]].lower[a];
            ends[1][l] = args->sheets[items->at[l]].upper[a];
        }
        centre[a] = 0.5 * (load_lanes(ends[1]) + load_lanes(ends[0]));
        radius[a] = 0.5 * SHEET_ENLARGEMENT * (load_lanes(ends[1]) - load_lanes(ends[0]));
    }
    for (uint32_t c = 0; c < 3U + of->is_rational; c++) {
        for (uint32_t i = 0; i <= of->degree[0]; i++) {
            shift_fibre(term_of(of, c, i, 0), 1, of->degree[1], centre[1], radius[1]);
        }
        for (uint32_t k = 0; k <= of->degree[1]; k++) {
            shift_fibre(term_of(of, c, 0, k), of->pitch, of->degree[0], centre[0], radius[0]);
        }
    }
}

enum { FORM_TERMS = 6 };

/* Long division by the weight, from the lowest powers up. The remainder stays in place. */
KERNEL_FN void divide_by_weight(const sheet_terms *of, uint32_t channel, lanes *leading) {
    const uint32_t powers[FORM_TERMS][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};
    for (int q = 0; q < FORM_TERMS; q++) {
        slot *own = term_of(of, channel, powers[q][0], powers[q][1]);
        leading[q] = of->is_rational ? own->v / term_of(of, 3, 0, 0)->v : own->v;
        for (uint32_t i = 0; i <= of->degree[0] && of->is_rational; i++) {
            for (uint32_t k = 0; k <= of->degree[1]; k++) {
                own[i * of->pitch + k].v -= leading[q] * term_of(of, 3, i, k)->v;
            }
        }
        own->v = splat(0);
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
    to->order[2] += (double)degree * (degree - 1.0) * size;
}

/* The quotient rule on those bounds. `weight` is of its terms but the constant. */
KERNEL_FN term_sums over_weight(term_sums top, const term_sums *weight, lanes least) {
    top.order[0] /= least;
    top.order[1] = (top.order[1] + top.order[0] * weight->order[1]) / least;
    top.order[2] =
        (top.order[2] + 2 * top.order[1] * weight->order[1] + top.order[0] * weight->order[2]) /
        least;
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
    for (int c = 0; c < 3; c++) {
        const lanes *next = form->leading[(c + 1) % 3];
        const lanes *last = form->leading[(c + 2) % 3];
        form->normal[c] = next[1] * last[2] - last[1] * next[2];
    }
    lanes length = length_of(form->normal[0], form->normal[1], form->normal[2]);
    for (int c = 0; c < 3; c++) {
        form->normal[c] = pick(length > 0, form->normal[c] / length, splat(0));
        form->bend[c] =
            length_of(form->leading[0][3 + c], form->leading[1][3 + c], form->leading[2][3 + c]);
    }
}

KERNEL_FN void bound_rest(const sheet_terms *of, lane_form *form) {
    term_sums weight = {{splat(0), splat(0), splat(0)}};
    form->rest = form->normal_rest = weight;
    uint32_t extra = of->is_rational ? 2 : 0;
    for (uint32_t i = 0; i <= of->degree[0] + extra; i++) {
        for (uint32_t k = i == 0; k <= of->degree[1] + extra; k++) {
            lanes x = term_of(of, 0, i, k)->v;
            lanes y = term_of(of, 1, i, k)->v;
            lanes z = term_of(of, 2, i, k)->v;
            lanes size = length_of(x, y, z);
            add_term_size(&weight, magnitude(term_of(of, 3, i, k)->v), i + k);
            add_term_size(&form->rest, size, i + k);
            add_term_size(
                &form->normal_rest,
                magnitude(x * form->normal[0] + y * form->normal[1] + z * form->normal[2]), i + k);
            form->bend[i == 0 ? 2 : k == 0 ? 0 : 1] += size;
        }
    }
    lanes least = greater(term_of(of, 3, 0, 0)->v - weight.order[0], splat(0));
    form->rest = over_weight(form->rest, &weight, least);
    form->normal_rest = over_weight(form->normal_rest, &weight, least);
}

KERNEL_FN void form_sheets(const form_args *args, size_t first, slot *scratch) {
    lane_items items = items_from(first, args->count, NULL);
    sheet_terms terms = load_sheets(args, &items, scratch);
    shift_sheets(args, &items, &terms);
    lane_form form;
    for (uint32_t c = 0; c < 3; c++) {
        divide_by_weight(&terms, c, form.leading[c]);
    }
    find_normal(&form);
    bound_rest(&terms, &form);
    EACH_LANE(l) {
        sheet_form *out = &args->forms[items.at[l]];
        for (int q = 0; q < FORM_TERMS; q++) {
            *(q == 0  ? &out->centre
              : q < 3 ? &out->linear[q - 1]
                      : &out->square[q - 3]) =
                vec3_of(LANE(form.leading[0][q], l), LANE(form.leading[1][q], l),
                        LANE(form.leading[2][q], l));
        }
        out->normal =
            vec3_of(LANE(form.normal[0], l), LANE(form.normal[1], l), LANE(form.normal[2], l));
        for (int k = 0; k < 3; k++) {
            bool is_bounded = LANE(form.rest.order[k], l) < INFINITY;
            out->rest[k] = is_bounded ? LANE(form.rest.order[k], l) : INFINITY;
            out->normal_rest[k] = is_bounded ? LANE(form.normal_rest.order[k], l) : INFINITY;
            out->bend[k] = LANE(form.bend[k], l);
        }
    }
}
