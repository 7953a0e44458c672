/* The closed paths of a ray between planar mirrors, which it meets in order.
 *
 * At a mirror with tangent T, let a and b point to the bounces before and after. As complex
 * numbers, the law of reflection says that a b / T^2 is real and negative. A positive value would
 * be a ray that goes through the mirror.
 *
 *     screen_mirrors     excludes the triples of spans that cannot hold a bounce
 *     list_span_cycles   lists the closed sequences of the other triples, which are the work items
 *     solve              solves the law of reflection at all mirrors of a sequence, as one system
 *     raytrap_read       drops the roots that are not paths, and keeps each path once */
#pragma once

#include "geometry/spline/spline_case.h"

typedef struct {
    double length;
    double parameters[SPLINE_MAX_MODELS];
    vec3 points[SPLINE_MAX_MODELS + 1]; /* the first comes again at the end */
    const uint32_t *spans;              /* the index of its span of each mirror */
    solution_kind kind;
} ray_trap;

typedef LIST(ray_trap) ray_trap_list;

typedef struct {
    ray_trap_list traps; /* in order of length */
    bool has_family;     /* those that are not simple are samples of a continuous family */
    bool may_miss_traps; /* some may have a very short leg, or graze a mirror */
} raytrap_answer;

/* The case has two or more models, each of one planar curve. */
status find_ray_traps(spline_context *ctx, const spline_case *given, raytrap_answer *out);

extern const spline_method RAYTRAP_METHOD;
status raytrap_read(spline_context *ctx, const spline_case *given, const void *records, size_t size,
                    raytrap_answer *out);
