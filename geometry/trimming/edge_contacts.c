/* An edge that lies on a face of the other model is a part of the intersection. The search misses
 * it if that face passes through the gap between the edge's own two faces, so such edges are found
 * directly. */
#include "geometry/trimming/trimmed.h"

/* The height of a fat arc over a face is analytic, so it is taken to be zero all along if it is at
 * these places of [-1,1]. */
static const double PROBES[] = {0, -0.9, 0.9, -0.45, 0.45};

/* Whether a fat arc lies on a face, to within the measured gap, which is half its width. */
static bool lies_on(const fat_arc *edge, const trimmed_face *other) {
    for (size_t k = 0; k < COUNT_OF(PROBES); k++) {
        vec3 place = fat_arc_at(edge, interval_at(edge->range, PROBES[k]), NULL);
        if (!face_is_under(other, place, edge->width / 2, NULL) &&
            !fat_arcs_near(&other->edge, place, 0, edge->width / 2)) {
            return false;
        }
    }
    return true;
}

typedef struct {
    trimming *t;
    arena *scratch;
    size_t which;
    /* By face of the other model: the last fat arc tried on it, and its last contact + 1. */
    const fat_arc **tried;
    size_t *latest;
} contact_search;

static status add_contact(const contact_search *in, const trimmed_face *own,
                          const trimmed_face *other, const fat_arc *part) {
    trimming *t = in->t;
    size_t *latest = &in->latest[other->index];
    edge_contact *last = *latest > 0 ? &t->contacts.at[*latest - 1] : NULL;
    if (!last || last->faces[in->which] != own->index ||
        vec3_distance(last->fat_arcs.at[last->fat_arcs.count - 1].ends[1], part->ends[0]) >
            t->gap) {
        edge_contact added = {.which = in->which, .faces = {own->index, own->index}};
        added.faces[1 - in->which] = other->index;
        TRY(PUSH(t->mem, t->contacts, t->err, added));
        *latest = t->contacts.count;
        last = &t->contacts.at[*latest - 1];
    }
    last->length += vec3_distance(part->ends[0], part->ends[1]);
    last->width = fmax(last->width, part->width);
    return PUSH(t->mem, last->fat_arcs, t->err, *part);
}

static status try_fat_arc(const contact_search *in, const trimmed_face *own, const fat_arc *edge) {
    trimming *t = in->t;
    const spline_model *model = t->all->given->models[1 - in->which];
    for (size_t cursor = 0, k; box_tree_next(&model->tree, edge->bounds, &cursor, &k);) {
        trimmed_face *other = &t->faces[1 - in->which][model->features.at[k].shape];
        if (in->tried[other->index] == edge) {
            continue;
        }
        in->tried[other->index] = edge;
        edge_parts parts;
        TRY(face_trace_edge(t->mem, other, t->gap, t->err));
        TRY(split_edge(in->scratch, edge, other, &parts, t->err));
        for (edge_part *next = parts.at; next < parts.at + parts.count; next++) {
            if (lies_on(&next->along, other)) {
                TRY(add_contact(in, own, other, &next->along));
            }
        }
        arena_free(in->scratch);
    }
    return STATUS_OK;
}

static status try_edges(contact_search *in) {
    trimming *t = in->t;
    const spline_model *other = t->all->given->models[1 - in->which];
    TRY(HAVE(in->tried = arena_alloc(t->mem, other->shapes.count, sizeof(fat_arc *)), t->err));
    TRY(NEW(t->mem, in->latest, other->shapes.count, t->err));
    for (size_t f = 0; f < t->all->given->models[in->which]->shapes.count; f++) {
        trimmed_face *own = &t->faces[in->which][f];
        box3 near = box3_widen(own->bounds, own->boundary->widest_gap + t->gap);
        if (box_tree_next(&other->tree, near, &(size_t){0}, &(size_t){0})) {
            TRY(face_trace_edge(t->mem, own, t->gap, t->err));
        }
        for (size_t k = 0; k < own->edge.fat_arcs.count; k++) {
            TRY(try_fat_arc(in, own, &own->edge.fat_arcs.at[k]));
        }
    }
    return STATUS_OK;
}

status find_edge_contacts(trimming *t) {
    contact_search in = {.t = t, .which = 0};
    TRY(arena_within(t->mem, &in.scratch, t->err));
    for (; in.which < 2; in.which++) {
        TRY(try_edges(&in));
    }
    size_t kept = 0;
    for (size_t k = 0; k < t->contacts.count; k++) {
        edge_contact own = t->contacts.at[k];
        t->contacts.at[kept] = own;
        kept += !is_only_touch(t, own.length, own.width);
    }
    t->contacts.count = kept;
    return STATUS_OK;
}

pair_leaf leaf_of_contact(const trimming *t, const edge_contact *of) {
    pair_leaf made = {.subpatches.kind = PAIR_CROSSING};
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *own = &t->faces[which][of->faces[which]];
        made.spans.of[which] = (uint32_t)(own->spans - own->model->features.at);
    }
    return made;
}

status add_steep_contacts(trimming *t) {
    for (size_t k = 0; k < t->contacts.count; k++) {
        const edge_contact *own = &t->contacts.at[k];
        edge_run run = {SOURCES_PER_LEAF * (t->all->count + k), own->which, own->fat_arcs.at,
                        own->fat_arcs.count};
        double sine = 1;
        for (const fat_arc *next = run.fat_arcs; next < run.fat_arcs + run.count; next++) {
            double sample[SAMPLE_SIZE];
            sine = fmin(sine, sample_on_edge(t, &run, next, interval_middle(next->range), sample));
        }
        if (sine >= STEEP_SINE) {
            subcurve added;
            TRY(subcurve_of_edge(t, &run, &added));
            added.width = fmax(added.width, own->width / sine);
            TRY(PUSH(t->mem, t->subcurves, t->err, added));
        }
    }
    return STATUS_OK;
}

/* A point of contact accounts for as much of an edge as stays within its width of the face. */
static bool is_accounted_for(const trimming *t, const fat_arc *edge, const fat_arc_set *found) {
    vec3 middle = fat_arc_at(edge, interval_middle(edge->range), NULL);
    bool is_known = fat_arcs_near(found, middle, PROXIMITY_WIDTHS, CONTACT_WIDTHS * edge->width);
    for (size_t k = 0; k < t->vertices.count && !is_known; k++) {
        const curve_vertex *next = &t->vertices.at[k];
        is_known = vec3_distance(place_of(next->point), middle) <= next->radius + edge->width;
    }
    return is_known;
}

status check_contacts(trimming *t, const fat_arc_set *found) {
    for (const edge_contact *own = t->contacts.at; own < t->contacts.at + t->contacts.count;
         own++) {
        for (const fat_arc *next = own->fat_arcs.at; next < own->fat_arcs.at + own->fat_arcs.count;
             next++) {
            face_region missed = {next->bounds, {own->faces[0], own->faces[1]}};
            if (!is_accounted_for(t, next, found)) {
                TRY(add_undecided(t, missed));
            }
        }
    }
    return STATUS_OK;
}
