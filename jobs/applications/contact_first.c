/* The first contact of any kind.
 *
 * It is the earliest solution, unless features slide on each other, when the solutions are only
 * samples of a stretch of time. Those are solved again on the time before, until none is left. */
#include "jobs/applications/contact.h"

/* Of the duration: how near to its start a sliding contact is followed. That is still well above
 * the noise of the equations, in which a gap cannot be told from a contact. */
#define TIME_ACCURACY 1e-9

/* Of the duration. A gap that closes quadratically is lost in the noise for about this long, and a
 * retreat that gains less and leaves undecided boxes is only creeping through that. */
#define LEAST_GAIN 1e-6

/* Each retreat leaves a small share of the stretch. */
enum { MOST_RETREATS = 24 };

typedef LIST(encounter) encounter_list;

/* Of meetings at one time, the lowest describes the contact best: a tangency, or else the smallest
 * features, since those of a corner are found for its edges and faces too. */
static int rank_of(const meeting *of) {
    enum { AT_START = 5 };
    int axes = of->on[MOTION]->signature.axes == 0
                   ? AT_START
                   : of->on[A]->signature.axes + of->on[B]->signature.axes;
    return 2 * (of->is_tangential ? 0 : axes) + (of->kind != SOLUTION_SIMPLE);
}

static void consider(const contact_case *own, const meeting *next, meeting *first) {
    double tie = 0.25 * TIME_ACCURACY * own->duration;
    bool is_better = next->time < first->time - tie ||
                     (next->time <= first->time + tie && rank_of(next) < rank_of(first));
    *first = is_better && next->kind != SOLUTION_UNDECIDED ? *next : *first;
}

/* Considers the solutions of one encounter, and returns whether it may meet before them all. */
static bool may_slide(const contact_case *own, const contact_record *found,
                      const contact_record *end, meeting *first) {
    const patch *during = feature_in(own->given, &found->in, MOTION);
    meeting sample = {.time = INFINITY};
    bool slides = false;
    for (; found < end; found++) {
        meeting next = meeting_of(own->given, &found->in, during, &found->is);
        consider(own, &next, first);
        slides |= next.kind == SOLUTION_UNDECIDED || next.is_boundless;
        if (next.kind == SOLUTION_SINGULAR) {
            sample = isinf(sample.time) ? next : sample;
            slides |= !meetings_coincide(own, &next, &sample) &&
                      fabs(next.time - sample.time) > TIME_ACCURACY * own->duration;
        }
    }
    return slides;
}

/* Solves them on the time before the first contact so far, and keeps those that meet then. */
static status retreat(const contact_case *own, encounter_list *sliding, meeting *first,
                      bool *is_stuck) {
    workbench *bench = own->bench;
    const nurbs *motion = &own->given->models[MOTION]->shapes.at[0];
    patch *before;
    TRY(NEW(bench->mem, before, sliding->count, bench->err));
    size_t posted = 0;
    for (const encounter *next = sliding->at; next < sliding->at + sliding->count; next++) {
        interval range[2] = {feature_in(own->given, next, MOTION)->range[0]};
        range[0].upper = fmin(range[0].upper, first->time - TIME_ACCURACY * own->duration);
        if (range[0].lower < range[0].upper) {
            TRY(patch_of(bench->mem, motion, range, &before[posted], bench->err));
            TRY(post_encounter(bench, own->given, next, &before[posted]));
            sliding->at[posted++] = *next;
        }
    }
    TRY(system_batch_solve(bench->systems, bench->err));
    double known = first->time;
    bool has_undecided = false;
    sliding->count = 0;
    for (size_t i = 0; i < posted; i++) {
        solution_list found = system_batch_solutions(bench->systems, i);
        for (size_t k = 0; k < found.count; k++) {
            meeting next = meeting_of(own->given, &sliding->at[i], &before[i], &found.at[k]);
            consider(own, &next, first);
            has_undecided |= next.kind == SOLUTION_UNDECIDED;
        }
        sliding->at[sliding->count] = sliding->at[i];
        sliding->count += found.count > 0;
    }
    system_batch_clear(bench->systems);
    *is_stuck =
        first->time == known || (has_undecided && known - first->time < LEAST_GAIN * own->duration);
    return STATUS_OK;
}

status find_first_contact(const contact_case *own, meeting *out) {
    encounter_list sliding = {0};
    *out = (meeting){.time = INFINITY};
    bool is_start_uncertain = false;
    for (const contact_record *found = own->records; found < own->end;) {
        const contact_record *end = end_of_encounter(own, found);
        if (may_slide(own, found, end, out)) {
            is_start_uncertain |= feature_in(own->given, &found->in, MOTION)->signature.axes == 0;
            TRY(PUSH(own->bench->mem, sliding, own->bench->err, found->in));
        }
        found = end;
    }
    bool is_stuck = false;
    for (int k = 0; k < MOST_RETREATS && sliding.count > 0 && !is_stuck; k++) {
        TRY(retreat(own, &sliding, out, &is_stuck));
    }
    double start = own->given->models[MOTION]->features.at[0].range[0].lower;
    if (sliding.count > 0 ||
        (is_start_uncertain && out->time > start + TIME_ACCURACY * own->duration)) {
        *own->trouble = "the surfaces may touch before first_time: they come too near to tell";
    }
    return STATUS_OK;
}
