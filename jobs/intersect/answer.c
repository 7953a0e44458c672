/* The columns of the result, and one case in them. */
#include "jobs/curves/columns.h"
#include "jobs/intersect/intersect.h"

/* A table of boxes, each with the faces of one of its leaves. */
typedef struct {
    size_t rows, lower, upper, faces;
} region_columns;

typedef struct {
    curve_columns curves;
    size_t overlaps, branch_faces, tangential, point_faces;
    region_columns regions[2];
} intersection_columns;

_Static_assert(sizeof(intersection_columns) <= APPLICATION_MAX_COLUMNS * sizeof(size_t),
               "room for the columns");

status describe_intersection(arena *mem, size_t inputs, layout *shape, size_t *columns,
                             error *err) {
    (void)inputs;
    static const char *const PARAMETERS[] = {"uv", "st"};
    static const char *const REGIONS[] = {"overlaps", "undecided"};
    intersection_columns *at = (intersection_columns *)columns;
    TRY(curves_describe_scalars(mem, shape, &at->curves, err));
    TRY(layout_add_column(mem, shape, (column){"overlaps", .type = COLUMN_INTEGER}, &at->overlaps,
                          err));
    const layout_entry of_branches[] = {
        {&at->branch_faces, .added = {"faces", COLUMN_INTEGER, .width = 2}},
        {&at->tangential, .added = {"tangential", .type = COLUMN_FLAG}},
    };
    const layout_entry of_points = {&at->point_faces,
                                    .added = {"faces", COLUMN_INTEGER, .width = 2}};
    curve_tables tables = {
        3,          XYZ, COUNT_OF(PARAMETERS), PARAMETERS, of_branches, COUNT_OF(of_branches),
        &of_points, 1};
    TRY(curves_describe_tables(mem, shape, &tables, &at->curves, err));
    for (size_t k = 0; k < COUNT_OF(REGIONS); k++) {
        const layout_entry entries[] = {
            {&at->regions[k].rows, .table = REGIONS[k]},
            {&at->regions[k].lower, .added = {"lower", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].upper, .added = {"upper", COLUMN_REAL, 3, .labels = XYZ}},
            {&at->regions[k].faces, .added = {"faces", COLUMN_INTEGER, .width = 2}},
        };
        TRY(layout_add(mem, shape, entries, COUNT_OF(entries), err));
    }
    return STATUS_OK;
}

static void put_faces(const strip *all, result *out, size_t column_index, size_t source) {
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 0));
    result_put_integer(out, column_index, (int64_t)face_of(all, source, 1));
}

static void put_regions(const strip *all, result *out, const region_columns *at,
                        const leaf_groups *groups) {
    result_put_integer(out, at->rows, (int64_t)groups->count);
    for (const leaf_group *next = groups->at; next < groups->at + groups->count; next++) {
        result_put_reals(out, at->lower, &next->bounds.lower.x, 3);
        result_put_reals(out, at->upper, &next->bounds.upper.x, 3);
        put_faces(all, out, at->faces, SIDES * (size_t)(next->member - all->leaves));
    }
}

void put_intersection(const strip *all, const curve_set *curves, answer *to) {
    const intersection_columns *at = (const intersection_columns *)to->at;
    curves_put(to->out, &at->curves, curves, NULL);
    for (size_t b = 0; b < curves->branches.count; b++) {
        put_faces(all, to->out, at->branch_faces, curves->branches.at[b].source);
        result_put_byte(to->out, at->tangential, is_tangential(all, curves->branches.at[b].source));
    }
    for (size_t p = 0; p < curves->points.count; p++) {
        put_faces(all, to->out, at->point_faces, curves->points.at[p].source);
    }
    result_put_integer(to->out, at->overlaps, (int64_t)all->overlaps.count);
    put_regions(all, to->out, &at->regions[0], &all->overlaps);
    put_regions(all, to->out, &at->regions[1], &all->undecided);
    if (all->undecided.count > 0) {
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
