/* `sunder intersect`. */
#include "geometry/intersect/intersect.h"
#include "jobs/spline/spline_job.h"

/* The scalars after those of the curves, and the further columns of a branch and of a point. */
enum { OVERLAPS, BRIDGED, SCALAR_COLUMNS };
enum { BRANCH_FACES, TANGENTIAL, BRANCH_PARTS };
enum { POINT_FACES, POINT_PARTS };

/* The last two tables are of face_region: the overlaps, and the undecided regions. */
enum { REGION_ROWS, LOWER, UPPER, REGION_FACES, REGION_COLUMNS };

static status describe(arena *mem, size_t inputs, result_schema *schema, curve_columns *at,
                       error *err) {
    (void)inputs;
    static const char *const DOMAINS[] = {"uv", "st"};
    const column faces = {.name = "faces", .type = COLUMN_INTEGER, .width = 2};
    const column parts = {.name = "parts", .type = COLUMN_INTEGER, .width = 2};
    const column scalars[] = {[OVERLAPS] = {.name = "overlaps", .type = COLUMN_INTEGER},
                              [BRIDGED] = {.name = "bridged", .type = COLUMN_REAL}};
    const column of_branches[] = {faces, {.name = "tangential", .type = COLUMN_FLAG}, parts};
    const column of_points[] = {faces, parts};
    column regions[] = {
        [REGION_ROWS] = {.name = "overlaps", .type = COLUMN_ROW_COUNT},
        [LOWER] = {.name = "lower", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
        [UPPER] = {.name = "upper", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
        [REGION_FACES] = faces,
    };
    curve_tables tables = {.width = 3,
                           .labels = XYZ,
                           .domains = COUNT_OF(DOMAINS),
                           .domain_names = DOMAINS,
                           .more = {[CURVE_SAMPLES] = {&faces, 1},
                                    [CURVE_BRANCHES] = {of_branches, COUNT_OF(of_branches)},
                                    [CURVE_POINTS] = {of_points, COUNT_OF(of_points)}}};
    TRY(curves_describe_scalars(mem, schema, at, err));
    TRY(schema_add(mem, schema, scalars, SCALAR_COLUMNS, NULL, err));
    TRY(curves_describe_tables(mem, schema, &tables, at, err));
    TRY(schema_add(mem, schema, regions, REGION_COLUMNS, NULL, err));
    regions[REGION_ROWS].name = "undecided";
    return schema_add(mem, schema, regions, REGION_COLUMNS, NULL, err);
}

static void put_pair(result *out, size_t column_index, const size_t *pair) {
    result_put_integer(out, column_index, (int64_t)pair[0]);
    result_put_integer(out, column_index, (int64_t)pair[1]);
}

static void put_regions(result *out, size_t at, face_region_list regions) {
    result_put_integer(out, at + REGION_ROWS, (int64_t)regions.count);
    for (size_t k = 0; k < regions.count; k++) {
        result_put_reals(out, at + LOWER, &regions.at[k].bounds.lower.x, 3);
        result_put_reals(out, at + UPPER, &regions.at[k].bounds.upper.x, 3);
        put_pair(out, at + REGION_FACES, regions.at[k].faces);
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
    const size_t *more = to->curves->more;
    size_t scalars = to->curves->tables[CURVE_SAMPLES] - SCALAR_COLUMNS;
    size_t undecided = to->out->schema->columns.count - REGION_COLUMNS;
    intersection_answer found;
    TRY(intersection_read(ctx, given, records, size, &found));
    curves_put(to->out, to->curves, &found.curves, NULL);
    for (size_t b = 0; b < found.curves.branches.count; b++) {
        const intersection_origin *origin = &found.branch_origins[b];
        put_pair(to->out, more[CURVE_BRANCHES] + BRANCH_FACES, origin->faces);
        put_pair(to->out, more[CURVE_BRANCHES] + BRANCH_PARTS, origin->parts);
        result_put_byte(to->out, more[CURVE_BRANCHES] + TANGENTIAL, origin->is_tangential);
        for (size_t k = 0; k < found.curves.branches.at[b].sample_count; k++) {
            put_pair(to->out, more[CURVE_SAMPLES], origin->faces);
        }
    }
    for (size_t p = 0; p < found.curves.points.count; p++) {
        put_pair(to->out, more[CURVE_POINTS] + POINT_FACES, found.point_origins[p].faces);
        put_pair(to->out, more[CURVE_POINTS] + POINT_PARTS, found.point_origins[p].parts);
    }
    result_put_real(to->out, scalars + BRIDGED, found.bridged);
    result_put_integer(to->out, scalars + OVERLAPS, (int64_t)found.overlaps.count);
    put_regions(to->out, undecided - REGION_COLUMNS, found.overlaps);
    put_regions(to->out, undecided, found.undecided);
    to->incomplete = why_incomplete(&found);
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 2, 3, false, err);
}

static const spline_command COMMAND = {.method = &INTERSECTION_METHOD,
                                       .items_per_task = 8192,
                                       .accept = accept_model,
                                       .describe = describe,
                                       .put = put};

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
    .variant = &COMMAND,
    SPLINE_JOB_MEMBERS,
};
