#include "geometry/solver/certify.h"

#include <float.h>

#include "geometry/solver/isolate.h"
#include "kernels/solver/outcome.h"

status try_to_isolate(root_certifier *certifier, const solver_cell *box,
                      const solver_cell **enclosure, bool *isolated, error *err) {
    cell_list one;
    solver_cell *fresh;
    TRY(cell_list_new(certifier->mem, certifier->current->n, &one, err));
    const system_plan *plan = &certifier->current->system->plan.tables;
    bool is_square = plan->constraints == plan->unknowns;
    TRY(cell_add(&one, 0, is_square ? CELL_ROOT : CELL_CANDIDATE, &fresh, err));
    TRY(precise_prepare(certifier->lasting, certifier->current, &certifier->precise, err));
    *isolated = isolate_root(certifier->precise, box, fresh);
    *enclosure = fresh;
    return STATUS_OK;
}

bool is_within_tolerance(const solve_case *current, const system_root *found) {
    for (size_t j = 0; j < current->n && current->wanted_tolerance > 0; j++) {
        if (found->radius[j] > current->wanted_tolerance) {
            return false;
        }
    }
    return true;
}

/* Whether a root is as accurate as was asked for. The search gives the default accuracy in the
 * coordinates of a piece, which is not enough for a root near zero in a long knot span. */
static bool is_accurate(const solve_case *current, const system_root *found) {
    if (current->wanted_tolerance > 0 || !current->system->tensors) {
        return is_within_tolerance(current, found);
    }
    for (size_t j = 0; j < current->n; j++) {
        double most = found->point[j] == 0 ? ZERO_ACCURACY * current->whole[j].unit
                                           : LEAST_ACCURACY * fabs(found->point[j]);
        if (found->radius[j] > most) {
            return false;
        }
    }
    return true;
}

/* Does the work of mpfr_get_q, which MPFR 3.1 lacks. */
static void set_exactly(rational *out, mpfr_srcptr value) {
    mpq_set_ui(out, 0, 1);
    if (!mpfr_regular_p(value)) {
        return;
    }
    mpfr_exp_t power = mpfr_get_z_2exp(mpq_numref(out), value);
    if (power >= 0) {
        mpq_mul_2exp(out, out, (mp_bitcnt_t)power);
    } else {
        mpq_div_2exp(out, out, (mp_bitcnt_t)-power);
    }
}

/* Takes the doubles nearest to the centre of the precise model, whose box holds the root. */
static status take_precise_point(root_certifier *certifier, system_root *found, error *err) {
    const solve_case *current = certifier->current;
    rational *centre;
    TRY(rational_new(certifier->mem, 1, &centre, err));
    for (size_t j = 0; j < current->n; j++) {
        set_exactly(centre, &certifier->precise->centre[j]);
        part_to_user(current, j, centre);
        double reach =
            certifier->precise->model.axis[j].radius.v * (part_axis_map(current, j).half + DBL_MIN);
        double point = number_round(centre);
        point = fabs(point) <= reach ? 0 : point;
        mpq_set_d(current->spare, point);
        mpq_sub(centre, centre, current->spare);
        /* The factor covers eight roundings, and `reach` and this line have at most six. DBL_MIN
         * covers underflow. */
        double radius = (fabs(number_round(centre)) + reach) * (1 + 4 * DBL_EPSILON) + DBL_MIN;
        if (radius < found->radius[j]) {
            found->point[j] = point;
            found->radius[j] = radius;
        }
    }
    return STATUS_OK;
}

static status place_precisely(root_certifier *certifier, const solver_cell *enclosure,
                              root_place *place, error *err) {
    TRY(precise_prepare(certifier->lasting, certifier->current, &certifier->precise, err));
    *place = locate_root(certifier->precise, enclosure);
    return STATUS_OK;
}

/* Places a root of an overdetermined system, which only exact substitution can certify. The
 * enclosure's simplest point is often the root. If it is not, the doubles nearest to the root may
 * be. */
static status place_with_surplus(root_certifier *certifier, const solver_cell *enclosure,
                                 system_root *found, root_place *place, error *err) {
    solve_case *current = certifier->current;
    TRY(place_exactly(current, certifier->mem, enclosure, found->point, &found->certified, place,
                      err));
    if (found->certified) {
        return STATUS_OK;
    }
    TRY(place_precisely(certifier, enclosure, place, err));
    if (place->is_outside) {
        return STATUS_OK;
    }
    TRY(take_precise_point(certifier, found, err));
    return place_exactly(current, certifier->mem, enclosure, found->point, &found->certified, place,
                         err);
}

/* Places a root whose enclosure meets a face. Such a root is mostly a short decimal, and
 * substituting that costs far less than refining the root in MPFR. */
static status place_at_face(root_certifier *certifier, const solver_cell *enclosure,
                            const system_root *found, root_place *place, error *err) {
    bool is_root;
    TRY(place_exactly(certifier->current, certifier->mem, enclosure, found->point, &is_root, place,
                      err));
    return is_root ? STATUS_OK : place_precisely(certifier, enclosure, place, err);
}

/* A root on a face is given with that face's coordinate. */
static void move_to_faces(const solve_case *current, const solver_cell *enclosure, const int *face,
                          system_root *found) {
    for (size_t j = 0; j < current->n; j++) {
        if (face[j] == 0) {
            continue;
        }
        interval ends = part_range(current, j);
        double end = face[j] < 0 ? ends.lower : ends.upper;
        if (found->point[j] != end) {
            root_centre_on(found, j, end, part_map_interval(current, j, enclosure->axis[j]));
        }
    }
}

status certify_root(root_certifier *certifier, const solver_cell *enclosure, system_root *found,
                    bool *is_kept, error *err) {
    const solve_case *current = certifier->current;
    root_in_part(current, enclosure, found);
    found->certified = true;
    if (!is_accurate(current, found)) {
        const solver_cell *tightest;
        bool isolated;
        TRY(try_to_isolate(certifier, enclosure, &tightest, &isolated, err));
        if (isolated) {
            TRY(take_precise_point(certifier, found, err));
        }
        enclosure = isolated ? tightest : enclosure;
    }
    root_place place = {0};
    if (current->system->plan.tables.equations > current->n) {
        TRY(place_with_surplus(certifier, enclosure, found, &place, err));
    } else if (meets_face(current->box, enclosure->axis, current->n)) {
        TRY(place_at_face(certifier, enclosure, found, &place, err));
    } else if (enclosure->state == CELL_CANDIDATE) {
        TRY(place_precisely(certifier, enclosure, &place, err));
    }
    *is_kept = !place.is_outside;
    move_to_faces(current, enclosure, place.face, found);
    found->position = part_knot_position(current, place.face);
    found->part = current->part;
    found->on_boundary = found->position.is_on_box || place.is_on_inequality;
    return STATUS_OK;
}
