/* A rim that lies on a face of the other model is a part of the answer. The search misses it if
 * that face passes through a gap which the file has between its own. So such rims are found
 * directly. */
#include "jobs/intersect/trimmed.h"

/* The height of a rim over a face is analytic, and so is taken to be nil if it is at these places.
 */
static const double PROBES[] = {0, -0.9, 0.9, -0.45, 0.45};

/* Where faces lean less than this against each other, their curve may be far from such a rim. */
#define STEEP_SINE 0.125

/* A width is twice the gap that was measured. */
static bool lies_on(const wire *rim, const trimmed_face *other) {
    for (size_t k = 0; k < COUNT_OF(PROBES); k++) {
        vec3 place = wire_at(rim, interval_at(rim->range, PROBES[k]), NULL);
        if (!face_is_under(other, place, rim->width / 2, NULL) &&
            !wires_near(&other->rim, place, 0, rim->width / 2)) {
            return false;
        }
    }
    return true;
}

typedef struct {
    trimming *t;
    arena *scratch;
    size_t which;
    /* By face of the other model: the last wire that was tried on it, and its last contact + 1. */
    const wire **tried;
    size_t *latest;
} inspector;

static status add_contact(const inspector *in, const trimmed_face *own, const trimmed_face *other,
                          const wire *part) {
    trimming *t = in->t;
    size_t *latest = &in->latest[other->index];
    contact *last = *latest > 0 ? &t->contacts.at[*latest - 1] : NULL;
    if (!last || last->faces[in->which] != own->index ||
        vec3_distance(last->wires.at[last->wires.count - 1].ends[1], part->ends[0]) > t->gap) {
        contact added = {in->which, .faces = {own->index, own->index}};
        added.faces[1 - in->which] = other->index;
        TRY(PUSH(t->mem, t->contacts, t->err, added));
        *latest = t->contacts.count;
        last = &t->contacts.at[*latest - 1];
    }
    last->length += vec3_distance(part->ends[0], part->ends[1]);
    last->width = fmax(last->width, part->width);
    return PUSH(t->mem, last->wires, t->err, *part);
}

static status try_wire(const inspector *in, const trimmed_face *own, const wire *rim) {
    trimming *t = in->t;
    const spline_model *model = t->all->given->models[1 - in->which];
    for (size_t cursor = 0, k; box_tree_next(&model->tree, rim->bounds, &cursor, &k);) {
        trimmed_face *other = &t->faces[1 - in->which][model->features.at[k].shape];
        if (in->tried[other->index] == rim) {
            continue;
        }
        in->tried[other->index] = rim;
        rim_parts parts;
        TRY(face_trace_rim(t->mem, other, t->gap, t->err));
        TRY(split_rim(in->scratch, rim, other, &parts, t->err));
        for (rim_part *next = parts.at; next < parts.at + parts.count; next++) {
            TRY(lies_on(&next->along, other) ? add_contact(in, own, other, &next->along)
                                             : STATUS_OK);
        }
        arena_free(in->scratch);
    }
    return STATUS_OK;
}

static status try_rims(inspector *in) {
    trimming *t = in->t;
    const spline_model *other = t->all->given->models[1 - in->which];
    TRY(HAVE(in->tried = arena_alloc(t->mem, other->shapes.count, sizeof(wire *)), t->err));
    TRY(NEW(t->mem, in->latest, other->shapes.count, t->err));
    for (size_t f = 0; f < t->all->given->models[in->which]->shapes.count; f++) {
        trimmed_face *own = &t->faces[in->which][f];
        box3 near = box3_widen(own->bounds, own->outline->widest_gap + t->gap);
        if (box_tree_next(&other->tree, near, &(size_t){0}, &(size_t){0})) {
            TRY(face_trace_rim(t->mem, own, t->gap, t->err));
        }
        for (size_t k = 0; k < own->rim.wires.count; k++) {
            TRY(try_wire(in, own, &own->rim.wires.at[k]));
        }
    }
    return STATUS_OK;
}

status find_contacts(trimming *t) {
    inspector in = {t, .which = 0};
    TRY(arena_within(t->mem, &in.scratch, t->err));
    for (; in.which < 2; in.which++) {
        TRY(try_rims(&in));
    }
    size_t kept = 0;
    for (size_t k = 0; k < t->contacts.count; k++) {
        contact own = t->contacts.at[k];
        t->contacts.at[kept] = own;
        kept += !is_only_touch(t, own.length, own.width);
    }
    t->contacts.count = kept;
    return STATUS_OK;
}

leaf leaf_of_contact(const trimming *t, const contact *of) {
    leaf made = {.sheets.kind = PAIR_CROSSING};
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *own = &t->faces[which][of->faces[which]];
        made.spans.of[which] = (uint32_t)(own->spans - own->model->features.at);
    }
    return made;
}

status add_steep_contacts(trimming *t) {
    for (size_t k = 0; k < t->contacts.count; k++) {
        const contact *own = &t->contacts.at[k];
        rim_run run = {SIDES * (t->all->count + k), own->which, own->wires.at, own->wires.count};
        double sine = 1;
        for (const wire *next = run.wires; next < run.wires + run.count; next++) {
            double sample[SAMPLE_SIZE];
            sine = fmin(sine, sample_on_rim(t, &run, next, interval_middle(next->range), sample));
        }
        if (sine >= STEEP_SINE) {
            piece added;
            TRY(piece_of_rim(t, &run, &added));
            added.width = fmax(added.width, own->width / sine);
            TRY(PUSH(t->mem, t->pieces, t->err, added));
        }
    }
    return STATUS_OK;
}

/* A point of contact accounts for as much of a rim as stays within its width of the face. */
static bool is_accounted_for(const trimming *t, const wire *rim, const wire_set *found) {
    vec3 middle = wire_at(rim, interval_middle(rim->range), NULL);
    bool is_known = wires_near(found, middle, BRUSH_WIDTHS, CONTACT_WIDTHS * rim->width);
    for (size_t k = 0; k < t->landmarks.count && !is_known; k++) {
        const landmark *next = &t->landmarks.at[k];
        is_known = vec3_distance(place_of(next->point), middle) <= next->radius + rim->width;
    }
    return is_known;
}

status check_contacts(trimming *t, const wire_set *found) {
    for (const contact *own = t->contacts.at; own < t->contacts.at + t->contacts.count; own++) {
        for (const wire *next = own->wires.at; next < own->wires.at + own->wires.count; next++) {
            face_region missed = {next->bounds, {own->faces[0], own->faces[1]}};
            TRY(is_accounted_for(t, next, found) ? STATUS_OK : add_undecided(t, missed));
        }
    }
    return STATUS_OK;
}
