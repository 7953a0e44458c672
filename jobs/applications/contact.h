/* What the files of `sunder contact` share. contact.c has the equations and the outline. */
#pragma once

#include "jobs/applications/application.h"

/* The inputs. */
enum { A, B, MOTION };

/* A feature of each input. */
typedef struct {
    size_t of[3];
} encounter;

/* What solve_each_key reports. Those of one encounter are adjacent. */
typedef struct {
    solution is;
    encounter in;
} contact_record;

/* A time and a place at which the surfaces have a point in common. */
typedef struct {
    double time;             /* infinite if there is none */
    vec3 point, on_a;        /* the second is where A is at rest */
    double parameters[2][2]; /* on A and on B */
    const patch *on[3];
    solution_kind kind;
    bool is_tangential;
    bool is_boundless; /* the equations hold all along one of the axes */
} meeting;

typedef LIST(meeting) meeting_list;

/* One case, while its answer is read. */
typedef struct {
    workbench *bench;
    const spline_case *given;
    const contact_record *records, *end;
    double duration, size;
    const char **trouble;
} contact_case;

static inline const patch *feature_in(const spline_case *given, const encounter *of, size_t input) {
    return &given->models[input]->features.at[of->of[input]];
}

/* contact.c. `during` takes the place of the encounter's span of the motion. */
status post_encounter(workbench *bench, const spline_case *given, const encounter *of,
                      const patch *during);

/* contact_meetings.c */
meeting meeting_of(const spline_case *given, const encounter *of, const patch *during,
                   const solution *found);
bool meetings_coincide(const contact_case *own, const meeting *a, const meeting *b);
const contact_record *end_of_encounter(const contact_case *own, const contact_record *first);
status list_tangencies(const contact_case *own, meeting_list *out);

/* contact_first.c */
status find_first_contact(const contact_case *own, meeting *out);

/* contact_columns.c */
status describe_contacts(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err);
void put_tangencies(answer *to, const meeting_list *tangencies);
status put_first_contact(answer *to, const contact_case *own, const meeting *first);
