/* Solutions as times and places, and each tangency among them once. */
#include <stdlib.h>
#include <string.h>

#include "jobs/applications/contact.h"

/* Of the duration and the size: meetings this near are one. A simple root has nearly all of its
 * digits, and one of order four has a quarter of them. */
#define SAME_SIMPLE 1e-8
#define SAME_SINGULAR 1e-4

/* The equations also hold where a surface has no normal. There the sine of the angle between the
 * surfaces tells, and at a tangency it is no greater than the error of a singular root. */
#define LARGEST_SINE 1e-3

static bool are_tangent(const patch *const *faces, const double *at) {
    vec3 hinge = vec3_cross(patch_normal(faces[A], at), patch_normal(faces[B], at + 2));
    return vec3_length(hinge) <= LARGEST_SINE;
}

meeting meeting_of(const spline_case *given, const encounter *of, const patch *during,
                   const solution *found) {
    meeting made = {.on = {feature_in(given, of, A), feature_in(given, of, B), during},
                    .kind = found->kind};
    const double *on_b = found->at + made.on[A]->signature.axes;
    const double *on_motion = on_b + made.on[B]->signature.axes;
    double time[2];
    patch_parameters(made.on[A], found->at, made.parameters[A]);
    patch_parameters(made.on[B], on_b, made.parameters[B]);
    patch_parameters(during, on_motion, time);
    made.point = patch_evaluate(made.on[B], on_b).point;
    made.on_a = patch_evaluate(made.on[A], found->at).point;
    made.time = time[0];
    made.is_boundless = found->kind == SOLUTION_SINGULAR && found->reach >= 2;
    made.is_tangential = on_motion - found->at + during->signature.axes == 5 &&
                         (made.kind == SOLUTION_UNDECIDED || are_tangent(made.on, found->at));
    return made;
}

bool meetings_coincide(const contact_case *own, const meeting *a, const meeting *b) {
    double near = MAX(a->kind, b->kind) == SOLUTION_SIMPLE ? SAME_SIMPLE : SAME_SINGULAR;
    return fabs(a->time - b->time) <= near * own->duration &&
           vec3_distance(a->point, b->point) <= near * own->size &&
           vec3_distance(a->on_a, b->on_a) <= near * box3_extent(own->given->models[A]->bounds);
}

const contact_record *end_of_encounter(const contact_case *own, const contact_record *first) {
    const contact_record *end = first;
    while (end < own->end && memcmp(&end->in, &first->in, sizeof first->in) == 0) {
        end++;
    }
    return end;
}

/* The earliest of an encounter's singular tangencies stands for them all. */
static status add_tangencies(const contact_case *own, const contact_record *first,
                             const contact_record *end, meeting_list *out) {
    const patch *during = feature_in(own->given, &first->in, MOTION);
    meeting sample = {.time = INFINITY};
    for (const contact_record *found = first; found < end; found++) {
        meeting next = meeting_of(own->given, &found->in, during, &found->is);
        if (!next.is_tangential) {
            continue;
        }
        if (next.kind == SOLUTION_SIMPLE) {
            TRY(PUSH(own->bench->mem, *out, own->bench->err, next));
        } else if (next.kind == SOLUTION_SINGULAR) {
            if (next.is_boundless ||
                (isfinite(sample.time) && !meetings_coincide(own, &next, &sample))) {
                *own->trouble = "the surfaces touch along a curve, over an area or for a while: "
                                "rows that are not certified are samples of that";
            }
            sample = next.time < sample.time ? next : sample;
        } else if (!*own->trouble) {
            *own->trouble = "the surfaces come too near to touching to tell, somewhere";
        }
    }
    return isfinite(sample.time) ? PUSH(own->bench->mem, *out, own->bench->err, sample) : STATUS_OK;
}

static int by_time(const void *left, const void *right) {
    const meeting *both[2] = {left, right};
    double keys[2][4];
    for (size_t k = 0; k < 2; k++) {
        keys[k][0] = both[k]->time;
        memcpy(&keys[k][1], &both[k]->point, sizeof(vec3));
    }
    for (size_t k = 0; k < 4; k++) {
        if (keys[0][k] != keys[1][k]) {
            return keys[0][k] < keys[1][k] ? -1 : 1;
        }
    }
    return 0;
}

static meeting *find_twin(const contact_case *own, meeting *kept, size_t count, const meeting *of) {
    while (count-- > 0 && of->time - kept[count].time <= SAME_SINGULAR * own->duration) {
        if (meetings_coincide(own, of, &kept[count])) {
            return &kept[count];
        }
    }
    return NULL;
}

/* A tangency on a knot, a seam or a pole is found in each patch around it. */
static void keep_each_once(const contact_case *own, meeting_list *all) {
    size_t kept = 0;
    qsort(all->at, all->count, sizeof(meeting), by_time);
    for (const meeting *next = all->at; next < all->at + all->count; next++) {
        meeting *twin = find_twin(own, all->at, kept, next);
        if (!twin) {
            all->at[kept++] = *next;
        } else if (next->kind < twin->kind) {
            *twin = *next;
        }
    }
    all->count = kept;
}

status list_tangencies(const contact_case *own, meeting_list *out) {
    for (const contact_record *first = own->records; first < own->end;) {
        const contact_record *end = end_of_encounter(own, first);
        TRY(add_tangencies(own, first, end, out));
        first = end;
    }
    if (out->count > 0) {
        keep_each_once(own, out);
    }
    return STATUS_OK;
}
