/* The columns of the result, and one case in them. */
#include "geometry/brep/faces.h"
#include "geometry/intersect/intersect.h"
#include "jobs/curves/columns.h"

/* A table of boxes, each with the faces of one of its leaves. */
typedef struct {
    size_t rows, lower, upper, faces;
} region_columns;

typedef struct {
    curve_columns curves;
    size_t overlaps, bridged, sample_faces, branch_faces, tangential, branch_parts, point_faces,
        point_parts;
    region_columns regions[2];
} intersection_columns;

_Static_assert(sizeof(intersection_columns) <= APPLICATION_MAX_COLUMNS * sizeof(size_t),
               "room for the columns");

status describe_intersection(arena *mem, size_t inputs, result_schema *schema, size_t *columns,
                             error *err) {
    (void)inputs;
    static const char *const PARAMETERS[] = {"uv", "st"};
    static const char *const REGIONS[] = {"overlaps", "undecided"};
    intersection_columns *at = (intersection_columns *)columns;
    TRY(curves_describe_scalars(mem, schema, &at->curves, err));
    TRY(schema_add_column(mem, schema, (column){"overlaps", .type = COLUMN_INTEGER}, &at->overlaps,
                          err));
    TRY(schema_add_column(mem, schema, (column){"bridged", .type = COLUMN_REAL}, &at->bridged,
                          err));
    column faces = {"faces", COLUMN_INTEGER, .width = 2};
    column parts = {"parts", COLUMN_INTEGER, .width = 2};
    const schema_entry of_samples = {&at->sample_faces, .added = faces};
    const schema_entry of_branches[] = {
        {&at->branch_faces, .added = faces},
        {&at->tangential, .added = {"tangential", .type = COLUMN_FLAG}},
        {&at->branch_parts, .added = parts},
    };
    const schema_entry of_points[] = {{&at->point_faces, .added = faces},
                                      {&at->point_parts, .added = parts}};
    curve_tables tables = {3,
                           XYZ,
                           COUNT_OF(PARAMETERS),
                           PARAMETERS,
                           .of_samples = &of_samples,
                           .sample_entries = 1,
                           .of_branches = of_branches,
                           .branch_entries = COUNT_OF(of_branches),
                           .of_points = of_points,
                           .point_entries = COUNT_OF(of_points)};
    TRY(curves_describe_tables(mem, schema, &tables, &at->curves, err));
    for (size_t k = 0; k < COUNT_OF(REGIONS); k++) {
        const schema_entry entries[] = {
            {&at->regions[k].rows, .table = REGIONS[k]},
            {&at->regions[k].lower, .added = {"lower", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].upper, .added = {"upper", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].faces, .added = faces},
        };
        TRY(schema_add(mem, schema, entries, COUNT_OF(entries), err));
    }
    return STATUS_OK;
}

static void put_faces(const intersection_state *all, result *out, size_t column_index,
                      size_t source) {
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 0));
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 1));
}

/* Each surface of a geomdl file is a part. */
static void put_parts(const intersection_state *all, result *out, size_t column_index,
                      size_t source) {
    for (size_t which = 0; which < 2; which++) {
        const face_set *set = all->given->models[MIN(which, all->given->count - 1)]->faces;
        size_t face = face_of(all, source, which);
        result_put_integer(out, column_index, (int64_t)(set ? set->uses.at[face].part : face));
    }
}

static void put_region(result *out, const region_columns *at, face_region added) {
    result_put_reals(out, at->lower, &added.bounds.lower.x, 3);
    result_put_reals(out, at->upper, &added.bounds.upper.x, 3);
    result_put_integer(out, at->faces, (int64_t)added.faces[0]);
    result_put_integer(out, at->faces, (int64_t)added.faces[1]);
}

static void put_regions(const intersection_state *all, result *out,
                        const intersection_columns *at) {
    result_put_integer(out, at->overlaps, (int64_t)all->overlaps.count);
    result_put_integer(out, at->regions[0].rows, (int64_t)all->overlaps.count);
    for (size_t k = 0; k < all->overlaps.count; k++) {
        const leaf_group *own = &all->overlaps.at[k];
        put_region(out, &at->regions[0], region_of(all, own->bounds, source_of_group(all, own)));
    }
    result_put_integer(out, at->regions[1].rows, (int64_t)all->undecided.count);
    for (size_t k = 0; k < all->undecided.count; k++) {
        put_region(out, &at->regions[1], all->undecided.at[k]);
    }
}

void put_intersection(const intersection_state *all, const curve_set *curves, answer *to) {
    const intersection_columns *at = (const intersection_columns *)to->at;
    curves_put(to->out, &at->curves, curves, NULL);
    for (size_t b = 0; b < curves->branches.count; b++) {
        const curve_branch *own = &curves->branches.at[b];
        put_faces(all, to->out, at->branch_faces, own->source);
        put_parts(all, to->out, at->branch_parts, own->source);
        result_put_byte(to->out, at->tangential, is_tangential(all, own->source));
        for (size_t k = 0; k < own->sample_count; k++) {
            put_faces(all, to->out, at->sample_faces, own->source);
        }
    }
    for (size_t p = 0; p < curves->points.count; p++) {
        put_faces(all, to->out, at->point_faces, curves->points.at[p].source);
        put_parts(all, to->out, at->point_parts, curves->points.at[p].source);
    }
    result_put_real(to->out, at->bridged, all->bridged);
    put_regions(all, to->out, at);
    if (all->undecided.count > 0 && has_trims(all->given)) {
        to->trouble =
            "in the undecided regions the surfaces are too close to tell how they meet, or "
            "a curve is lost between two faces; all else is listed. If they are meant "
            "to touch, give a larger --gap";
    } else if (all->undecided.count > 0) {
        to->trouble =
            "in the undecided regions the surfaces are too close to tell how they meet; all "
            "else is listed. If they are meant to touch, give a larger --gap";
    } else if (curves->loose_ends > 0 && all->overlaps.count == 0) {
        to->trouble = "some branches could not be followed to their ends";
    } else if (curves->misses_tolerance) {
        to->trouble =
            "every curve is listed, but double precision cannot fit all within the tolerance";
    }
}
