/* `sunder contact`. */
#include "geometry/spline/contact.h"
#include "jobs/spline/spline_job.h"

enum { A, B, MOTION };

/* The columns of a place come twice: as scalars from FIRST on, and in the table from ROW on. */
enum { POINT, UV, ST, FACES, PLACE_COLUMNS };
enum { CONTACTS, FIRST_TIME, KIND, FIRST, ROWS = FIRST + PLACE_COLUMNS, TIME, ROW };
enum { CERTIFIED = ROW + PLACE_COLUMNS };

static const column COLUMNS[] = {
    [CONTACTS] = {.name = "contacts", .type = COLUMN_INTEGER},
    [FIRST_TIME] = {.name = "first_time", .type = COLUMN_REAL},
    [KIND] = {.name = "first_kind", .type = COLUMN_TEXT},
    [FIRST + POINT] = {.name = "first_point", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [FIRST + UV] = {.name = "first_uv", .type = COLUMN_REAL, .width = 2},
    [FIRST + ST] = {.name = "first_st", .type = COLUMN_REAL, .width = 2},
    [FIRST + FACES] = {.name = "first_faces", .type = COLUMN_INTEGER, .width = 2},
    [ROWS] = {.name = "contacts", .type = COLUMN_ROW_COUNT},
    [TIME] = {.name = "time", .type = COLUMN_REAL},
    [ROW + POINT] = {.name = "point", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [ROW + UV] = {.name = "uv", .type = COLUMN_REAL, .width = 2},
    [ROW + ST] = {.name = "st", .type = COLUMN_REAL, .width = 2},
    [ROW + FACES] = {.name = "faces", .type = COLUMN_INTEGER, .width = 2},
    [CERTIFIED] = {.name = "certified", .type = COLUMN_FLAG},
};

static void put_event(spline_output *to, size_t time_column, size_t base, const contact_event *of) {
    result_put_real(to->out, to->at + time_column, of->time);
    put_vec3(to, base + POINT, of->point);
    for (size_t side = A; side <= B; side++) {
        result_put_reals(to->out, to->at + base + UV + side, of->parameters[side], 2);
        result_put_integer(to->out, to->at + base + FACES, (int64_t)of->on[side]->shape);
    }
}

static void put_first_contact(spline_output *to, const contact_event *first) {
    static const char *const KINDS[3][3] = {{"", "", "corner-face"},
                                            {"", "edge-edge", "edge-face"},
                                            {"face-corner", "face-edge", "face-face"}};
    if (isinf(first->time)) {
        result_put_blank(to->out, to->at + FIRST_TIME);
        for (size_t c = FIRST; c < ROWS; c++) {
            result_put_blank(to->out, to->at + c);
        }
        result_put_text(to->out, to->at + KIND, "none");
        return;
    }
    put_event(to, FIRST_TIME, FIRST, first);
    const char *kind = KINDS[first->on[A]->signature.axes][first->on[B]->signature.axes];
    result_put_text(to->out, to->at + KIND,
                    first->on[MOTION]->signature.axes == 0 ? "start" : kind);
}

static status put(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to) {
    contact_answer found;
    TRY(contact_read(ctx, given, records, size, &found));
    for (size_t i = 0; i < found.tangencies.count; i++) {
        put_event(to, TIME, ROW, &found.tangencies.at[i]);
        result_put_byte(to->out, to->at + CERTIFIED,
                        found.tangencies.at[i].kind == SOLUTION_SIMPLE);
    }
    result_put_integer(to->out, to->at + CONTACTS, (int64_t)found.tangencies.count);
    result_put_integer(to->out, to->at + ROWS, (int64_t)found.tangencies.count);
    put_first_contact(to, &found.first);
    for (size_t s = 0; s < found.a_at_first.count; s++) {
        splines_put(&to->splines, &found.a_at_first.at[s], 0);
    }
    if (found.may_touch_earlier) {
        to->incomplete = "the surfaces may touch before first_time: they come too near to tell";
    } else if (found.has_family) {
        to->incomplete = "the surfaces touch along a curve, over an area or for a while: "
                         "rows that are not certified are samples of that";
    } else if (found.has_undecided) {
        to->incomplete = "the surfaces come too near to touching to tell, somewhere";
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    if (input != MOTION) {
        return require_shapes(model, 2, 3, false, err);
    }
    TRY(require_shapes(model, 1, 4, true, err));
    const nurbs *motion = &((const spline_model *)model)->shapes.at[0];
    for (size_t k = 0; k < motion->size[0] && motion->dimension == 4; k++) {
        if (motion->points[4 * k + 3] <= 0) {
            return FAIL(err, STATUS_INPUT,
                        "shape.data[0].control_points.points[%zu][3]: a scale must be above 0", k);
        }
    }
    return STATUS_OK;
}

static const spline_command COMMAND = {.method = &CONTACT_METHOD,
                                       .items_per_task = 4096,
                                       .splines = {.axes = 2, .dimension = 3, .labels = XYZ},
                                       .accept = accept_model,
                                       .put = put};

static const job_parameter PARAMETERS[] = {SPLINE_POSE_PARAMETERS, SPLINE_TOLERANCE_PARAMETER, {0}};

const job CONTACT_JOB = {
    .name = "contact",
    .summary = "find when and where a moving surface touches another",
    .inputs = {{"a", NEEDS_SPLINES, NOT_SHOWN},
               {"b", NEEDS_SPLINES, SHOWN_POSED},
               {"motion", NEEDS_SPLINES, SHOWN_AS_GIVEN}},
    .parameters = PARAMETERS,
    .resumes_release_0_2 = true,
    .details =
        "A and B are surfaces in geomdl's JSON. MOTION is a curve of x,y,z or x,y,z,scale, whose\n"
        "parameter is the time. A is scaled about its origin and then moved.\n"
        "\n"
        "It lists every tangential contact, and gives the first contact of any kind, edges and\n"
        "corners included. A .json output gets A at that moment.\n",
    .examples =
        "  sunder contact tool.json part.json path.json\n"
        "  sunder contact tool.json part.json path.json --vary translate-b.x=-1:1:201 -o t.csv\n",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .variant = &COMMAND,
    SPLINE_JOB_MEMBERS,
};
