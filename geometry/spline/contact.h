/* Where a surface A, which moves and scales, touches a surface B.
 *
 * At time t, A is at scale(t) A + path(t). A work item is a feature of A, one of B and one of the
 * motion whose boxes meet. The features meet in three equations. Each unknown beyond three adds a
 * tangent of one feature that must lie in the tangent plane of the other. So two faces touch in
 * five equations, and a corner meets a face in three. With the time fixed at the start, the same
 * rule finds surfaces that cross already: at an edge, or where a closed curve of crossing turns.
 *
 * The solutions are read in two ways:
 *
 *     list_tangencies      keeps each tangency of two faces once
 *     find_first_contact   takes the earliest solution of any kind. Where features slide on each
 *                          other, the solutions are only samples of a stretch of time, so those
 *                          are solved again on the time before, until none is left. */
#pragma once

#include "geometry/spline/spline_case.h"

/* A time and a place at which the surfaces have a point in common. */
typedef struct {
    double time;
    vec3 point;
    vec3 on_a;               /* the same point on A at rest */
    double parameters[2][2]; /* on A and on B */
    /* The features of A, B and the motion. The last has no axes for an event at the start. */
    const patch *on[3];
    solution_kind kind;
    bool is_tangential;
    bool is_boundless; /* the equations hold all along one of the axes */
} contact_event;

typedef LIST(contact_event) contact_event_list;

typedef struct {
    contact_event_list tangencies; /* in order of time */
    contact_event first;           /* its time is infinite if the surfaces never meet */
    nurbs_list a_at_first;         /* the surfaces of A at that time */
    bool has_family;               /* they touch along a curve, over an area or for a while */
    bool has_undecided;            /* somewhere they come too near to a tangency to tell */
    bool may_touch_earlier;        /* they come too near to tell before `first` */
} contact_answer;

/* The case has the surfaces A and B, and then the motion: one curve of x, y, z and perhaps a
 * positive scale, whose parameter is the time. */
status find_contacts(spline_context *ctx, const spline_case *given, contact_answer *out);

extern const spline_method CONTACT_METHOD;
status contact_read(spline_context *ctx, const spline_case *given, const void *records, size_t size,
                    contact_answer *out);
