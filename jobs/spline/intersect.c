/* `sunder intersect`. */
#include "geometry/intersect/intersect.h"
#include "jobs/curves/columns.h"
#include "jobs/spline/spline_job.h"

/* A table of face_region. */
typedef struct {
    size_t rows, lower, upper, faces;
} region_columns;

typedef struct {
    curve_columns curves;
    size_t overlaps, bridged, sample_faces, branch_faces, tangential, branch_parts, point_faces,
        point_parts;
    region_columns regions[2]; /* the overlaps, and the undecided regions */
} intersection_columns;

_Static_assert(sizeof(intersection_columns) <= SPLINE_MAX_COLUMNS * sizeof(size_t),
               "room for the columns");

static status describe(arena *mem, size_t inputs, result_schema *schema, size_t *columns,
                       error *err) {
    (void)inputs;
    static const char *const PARAMETERS[] = {"uv", "st"};
    static const char *const REGIONS[] = {"overlaps", "undecided"};
    intersection_columns *at = (intersection_columns *)columns;
    TRY(curves_describe_scalars(mem, schema, &at->curves, err));
    TRY(schema_add_column(mem, schema, (column){.name = "overlaps", .type = COLUMN_INTEGER},
                          &at->overlaps, err));
    TRY(schema_add_column(mem, schema, (column){.name = "bridged", .type = COLUMN_REAL},
                          &at->bridged, err));
    column faces = {.name = "faces", .type = COLUMN_INTEGER, .width = 2};
    column parts = {.name = "parts", .type = COLUMN_INTEGER, .width = 2};
    const schema_entry of_samples = {.index = &at->sample_faces, .added = faces};
    const schema_entry of_branches[] = {
        {.index = &at->branch_faces, .added = faces},
        {.index = &at->tangential, .added = {.name = "tangential", .type = COLUMN_FLAG}},
        {.index = &at->branch_parts, .added = parts},
    };
    const schema_entry of_points[] = {{.index = &at->point_faces, .added = faces},
                                      {.index = &at->point_parts, .added = parts}};
    curve_tables tables = {.width = 3,
                           .labels = XYZ,
                           .domains = COUNT_OF(PARAMETERS),
                           .domain_names = PARAMETERS,
                           .of_samples = &of_samples,
                           .sample_entries = 1,
                           .of_branches = of_branches,
                           .branch_entries = COUNT_OF(of_branches),
                           .of_points = of_points,
                           .point_entries = COUNT_OF(of_points)};
    TRY(curves_describe_tables(mem, schema, &tables, &at->curves, err));
    for (size_t k = 0; k < COUNT_OF(REGIONS); k++) {
        const schema_entry entries[] = {
            {.index = &at->regions[k].rows, .table = REGIONS[k]},
            {.index = &at->regions[k].lower,
             .added = {.name = "lower", .type = COLUMN_REAL, .width = 3, .labels = XYZ}},
            {.index = &at->regions[k].upper,
             .added = {.name = "upper", .type = COLUMN_REAL, .width = 3, .labels = XYZ}},
            {.index = &at->regions[k].faces, .added = faces},
        };
        TRY(schema_add(mem, schema, entries, COUNT_OF(entries), err));
    }
    return STATUS_OK;
}

static void put_pair(result *out, size_t column_index, const size_t *pair) {
    result_put_integer(out, column_index, (int64_t)pair[0]);
    result_put_integer(out, column_index, (int64_t)pair[1]);
}

static void put_regions(result *out, const region_columns *at, face_region_list regions) {
    result_put_integer(out, at->rows, (int64_t)regions.count);
    for (size_t k = 0; k < regions.count; k++) {
        result_put_reals(out, at->lower, &regions.at[k].bounds.lower.x, 3);
        result_put_reals(out, at->upper, &regions.at[k].bounds.upper.x, 3);
        put_pair(out, at->faces, regions.at[k].faces);
    }
}

static const char *why_incomplete(const intersection_answer *found) {
    if (found->undecided.count > 0 && found->is_trimmed) {
        return "in the undecided regions the surfaces are too close to tell how they meet, or "
               "a curve is lost between two faces; all else is listed. If they are meant "
               "to touch, give a larger --gap";
    }
    if (found->undecided.count > 0) {
        return "in the undecided regions the surfaces are too close to tell how they meet; all "
               "else is listed. If they are meant to touch, give a larger --gap";
    }
    if (found->curves.loose_ends > 0 && found->overlaps.count == 0) {
        return "some branches could not be followed to their ends";
    }
    if (found->curves.misses_tolerance) {
        return "every curve is listed, but double precision cannot fit all within the tolerance";
    }
    return NULL;
}

static status put(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to) {
    const intersection_columns *at = (const intersection_columns *)to->at;
    intersection_answer found;
    TRY(intersection_read(ctx, given, records, size, &found));
    curves_put(to->out, &at->curves, &found.curves, NULL);
    for (size_t b = 0; b < found.curves.branches.count; b++) {
        const intersection_origin *origin = &found.branch_origins[b];
        put_pair(to->out, at->branch_faces, origin->faces);
        put_pair(to->out, at->branch_parts, origin->parts);
        result_put_byte(to->out, at->tangential, origin->is_tangential);
        for (size_t k = 0; k < found.curves.branches.at[b].sample_count; k++) {
            put_pair(to->out, at->sample_faces, origin->faces);
        }
    }
    for (size_t p = 0; p < found.curves.points.count; p++) {
        put_pair(to->out, at->point_faces, found.point_origins[p].faces);
        put_pair(to->out, at->point_parts, found.point_origins[p].parts);
    }
    result_put_real(to->out, at->bridged, found.bridged);
    result_put_integer(to->out, at->overlaps, (int64_t)found.overlaps.count);
    put_regions(to->out, &at->regions[0], found.overlaps);
    put_regions(to->out, &at->regions[1], found.undecided);
    to->incomplete = why_incomplete(&found);
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 2, 3, false, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const spline_command COMMAND = {.method = &INTERSECTION_METHOD,
                                           .items_per_task = 8192,
                                           .accept = accept_model,
                                           .describe = describe,
                                           .put = put};
    return spline_job_load(mem, &COMMAND, request, problem, err);
}

static const job_parameter PARAMETERS[] = {
    SPLINE_POSE_PARAMETERS,
    {.name = "gap",
     .placeholder = "G",
     .help =
         "surfaces this near touch; by default, 1e-13 of their coordinates, or 1e-8 in CAD files",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(spline_values, gap),
     .limits = NOT_NEGATIVE},
    SPLINE_TOLERANCE_PARAMETER,
    {0}};

const job INTERSECT_JOB = {
    .name = "intersect",
    .summary = "find every curve and point in which surfaces or CAD models meet",
    .inputs = {{"a", NEEDS_CAD | NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"b", NEEDS_CAD | NEEDS_SPLINES, SHOWN_POSED}},
    .optional_inputs = 1,
    .parameters = PARAMETERS,
    .details =
        "A and B are trimmed models in STEP or IGES, or surfaces in geomdl's JSON. Without B, it\n"
        "finds where the surfaces of a JSON file meet themselves, other than at seams and poles.\n"
        "\n"
        "Each branch is fitted with cubic B-splines, in space and in both parameter domains,\n"
        "within --tolerance or 1e-7 of its size. Points of contact and overlaps are listed too.\n",
    .examples =
        "  sunder intersect hull.json deck.json -o sheer.json -o sheer.obj\n"
        "  sunder intersect pump.step pipe.igs --translate-b 0,0,40 -o joint.h5\n"
        "  sunder intersect hull.json water.json --vary translate-b.z=0:4:401 -o lines.h5\n",
    .load = load,
    SPLINE_JOB_MEMBERS,
};
