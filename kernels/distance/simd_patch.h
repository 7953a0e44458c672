/* Points of patches and triangles, with their derivatives and parameters. */
#pragma once

#include "kernels/distance/model.h"

/* A point with its first and second derivatives. */
typedef struct {
    vec4 point;
    vec4 tangent[2];
    vec4 hessian[3]; /* by xx, xy and yy */
} simd_jet;

KERNEL_FN bool is_edge_patch(const simd_patch *of) {
    return of->arc != NOWHERE;
}

/* How far an edge, or the face of a surface patch, may be from the solid's intended boundary. */
KERNEL_FN double gap_of_patch(const model_view *model, const simd_patch *of) {
    return is_edge_patch(of) ? model->trims.arcs[of->arc].gap : model->faces[of->face].gap;
}

/* The gap of the face that a patch or a triangle belongs to. */
KERNEL_FN double gap_of_item(const model_view *model, uint32_t item) {
    return model->is_mesh ? 0 : model->faces[model->patches[item].face].gap;
}

/* Horner's rule on both axes, and then the quotient rule.
 *
 * patch_view_evaluate (core/patch_view.h) is the scalar counterpart. It takes one coordinate at a
 * time, since the solver needs that layout and up to five channels. It also nests the axes the
 * other way round, and divides where this function multiplies by a reciprocal. So the two round
 * differently, and either in place of the other would change the bits of results. */
KERNEL_FN simd_jet jet_of_patch(const simd_patch *of, const vec4 *terms, const double *at) {
    int across = of->degree[0];
    int next = (int)of->first_term + (across + 1) * (of->degree[1] + 1);
    double x = at[0];
    double y = at[1];
    vec4 p = vec4_zero();
    vec4 px = p;
    vec4 py = p;
    vec4 pxx = p;
    vec4 pxy = p;
    vec4 pyy = p;
    for (int j = of->degree[1]; j >= 0; j--) {
        vec4 row = terms[--next];
        vec4 row_x = vec4_zero();
        vec4 row_xx = row_x;
        for (int i = across; i > 0; i--) {
            row_xx = row_xx * x + row_x;
            row_x = row_x * x + row;
            row = row * x + terms[--next];
        }
        pyy = pyy * y + py;
        py = py * y + p;
        p = p * y + row;
        pxy = pxy * y + px;
        px = px * y + row_x;
        pxx = pxx * y + row_xx;
    }
    double inverse = 1 / p[3];
    simd_jet out;
    out.point = p * inverse;
    out.tangent[0] = (px - out.point * px[3]) * inverse;
    out.tangent[1] = (py - out.point * py[3]) * inverse;
    out.hessian[0] = (pxx - out.point * pxx[3] - out.tangent[0] * px[3]) * (2 * inverse);
    out.hessian[1] =
        (pxy - out.point * pxy[3] - out.tangent[0] * py[3] - out.tangent[1] * px[3]) * inverse;
    out.hessian[2] = (pyy - out.point * pyy[3] - out.tangent[1] * py[3]) * (2 * inverse);
    return out;
}

/* The triangle a, b, c is a + x (b - a) + x y (c - b) over [0,1] by [0,1], so that a search within
 * a box of coordinates serves triangles too. */
KERNEL_FN simd_jet jet_of_triangle(const model_triangle *of, const double *at) {
    vec4 first = vec4_from(vec3_sub(of->corner[1], of->corner[0]), 0);
    vec4 second = vec4_from(vec3_sub(of->corner[2], of->corner[1]), 0);
    simd_jet out;
    out.tangent[0] = first + second * at[1];
    out.tangent[1] = second * at[0];
    out.point = vec4_from(of->corner[0], 1) + out.tangent[0] * at[0];
    out.hessian[0] = out.hessian[2] = vec4_zero();
    out.hessian[1] = second;
    return out;
}

/* The x and y of jet_of_triangle, from the barycentric weights of b and c. */
KERNEL_FN void triangle_coordinates(double of_b, double of_c, double *at) {
    at[0] = least_of(of_b + of_c, 1);
    at[1] = of_c > 0 ? of_c / (of_b + of_c) : 0;
}

/* The jet of a patch or a triangle, in the frame of its body. */
KERNEL_FN simd_jet jet_of_item(const model_view *model, uint32_t item, const double *at) {
    return model->is_mesh ? jet_of_triangle(&model->triangles[item], at)
                          : jet_of_patch(&model->patches[item], model->terms, at);
}

/* Returns the face's parameters as (u, v, 0, 1). For an edge, `heading` gets their derivative. */
KERNEL_FN vec4 face_parameters(const model_view *model, const simd_patch *of, const double *at,
                               vec4 *heading) {
    double first = interval_at(of->range[0], at[0]);
    if (!is_edge_patch(of)) {
        *heading = vec4_zero();
        return vec4_of(first, interval_at(of->range[1], at[1]), 0, 1);
    }
    const trim_arc *arc = &model->trims.arcs[of->arc];
    return arc_evaluate(model->trims.terms + arc->first_term, arc->degree, first, heading);
}

KERNEL_FN bool is_within_trims(const model_view *model, const simd_patch *of, const double *at) {
    return trims_hold(&model->trims, model->faces[of->face].trims, interval_at(of->range[0], at[0]),
                      interval_at(of->range[1], at[1]));
}

/* Calls trims_cover for a cell. `ranges` gets the cell's ranges of u and v. */
KERNEL_FN trim_cover cover_of_cell(const model_view *model, const simd_patch *of,
                                   const interval *box, interval *ranges, chord_list *chords) {
    for (int a = 0; a < 2; a++) {
        ranges[a] = interval_of(interval_at(of->range[a], box[a].lower),
                                interval_at(of->range[a], box[a].upper));
    }
    return trims_cover(&model->trims, model->faces[of->face].trims, ranges, chords);
}

/* Two tangents give no normal if they span less than this share of their squared length. The cross
 * product then has lost about half of its digits. */
#define LEAST_AREA 0x1p-24

typedef struct {
    vec3 outward; /* the unit normal, or zero where there is none */
    vec3 inward;  /* a unit vector from the place into its face, or zero if any will do */
} face_directions;

/* The directions at a place, in the frame of its body. */
KERNEL_COLD face_directions directions_at(const model_view *model, const model_place *place) {
    face_directions out;
    if (model->is_mesh) {
        const vec3 *corner = model->triangles[place->item].corner;
        vec3 first = vec3_sub(corner[1], corner[0]);
        vec3 second = vec3_sub(corner[2], corner[0]);
        vec3 normal = vec3_cross(first, second);
        double size = most_of(vec3_dot(first, first), vec3_dot(second, second));
        out.outward = vec3_scale(unit_or_zero(normal), vec3_length(normal) > LEAST_AREA * size);
        out.inward = vec3_of(0, 0, 0);
        return out;
    }
    const simd_patch *of = &model->patches[place->item];
    vec4 heading;
    vec4 uv = face_parameters(model, of, place->at, &heading);
    of = is_edge_patch(of) ? &model->patches[of->beneath] : of;
    double at[2] = {interval_place(of->range[0], uv[0]), interval_place(of->range[1], uv[1])};
    simd_jet here = jet_of_patch(of, model->terms, at);
    vec3 normal = vec3_cross(vec4_point(here.tangent[0]), vec4_point(here.tangent[1]));
    double size =
        vec4_dot(here.tangent[0], here.tangent[0]) + vec4_dot(here.tangent[1], here.tangent[1]);
    normal = vec3_scale(unit_or_zero(normal), vec3_length(normal) > LEAST_AREA * size);
    vec4 along = here.tangent[0] * (heading[0] / interval_radius(of->range[0])) +
                 here.tangent[1] * (heading[1] / interval_radius(of->range[1]));
    out.inward = unit_or_zero(vec3_cross(normal, vec4_point(along)));
    out.outward = vec3_scale(normal, model->faces[of->face].is_reversed ? -1 : 1);
    return out;
}

/* A place as a result reports it. On a triangle, u and v are the barycentric weights of the last
 * two corners. */
typedef struct {
    vec3 point;
    double uv[2];
    uint32_t face, part;
} face_point;

KERNEL_FN face_point describe_place(const model_view *model, const model_place *place) {
    const model_part *part = &model->parts[place->part];
    face_point out;
    out.point = placement_apply(&part->placed,
                                vec4_point(jet_of_item(model, place->item, place->at).point));
    out.part = place->part;
    if (model->is_mesh) {
        out.uv[0] = place->at[0] * (1 - place->at[1]);
        out.uv[1] = place->at[0] * place->at[1];
        out.face = place->item;
        return out;
    }
    const simd_patch *of = &model->patches[place->item];
    vec4 heading;
    vec4 uv = face_parameters(model, of, place->at, &heading);
    out.uv[0] = uv[0];
    out.uv[1] = uv[1];
    out.face = part->first_face + model->faces[of->face].number;
    return out;
}
