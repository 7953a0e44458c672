#include "geometry/solver/spline_pieces.h"

#include <math.h>
#include <stdlib.h>

enum { SPARE_RATIONALS = 5 };

static size_t axis_of_symbol(const compiled_system *system, size_t s) {
    size_t j = 0;
    while (j < system->n && system->unknowns.at[j].symbol != s) {
        j++;
    }
    return j;
}

static int by_value(const void *left, const void *right) {
    return mpq_cmp(left, right);
}

/* Lists the distinct knots of all constraints along one unknown. The breaks are shallow copies,
 * which share their limbs with the knots. */
static status list_breaks(arena *mem, const spline_system *tensors, system_unknown *along,
                          error *err) {
    const rational *domain = &tensors->domain[2 * along->symbol];
    LIST(rational) all = {0};
    TRY(PUSH(mem, all, err, domain[0]));
    TRY(PUSH(mem, all, err, domain[1]));
    for (size_t i = 0; i < tensors->constraint_count; i++) {
        for (size_t a = 0; a < tensors->constraints[i].axis_count; a++) {
            const tensor_axis *axis = &tensors->constraints[i].axes[a];
            for (size_t k = axis->degree; axis->symbol == along->symbol && k <= axis->size; k++) {
                const rational *knot = &axis->knots[k];
                bool is_inner = mpq_cmp(knot, &domain[0]) > 0 && mpq_cmp(knot, &domain[1]) < 0;
                if (is_inner) {
                    TRY(PUSH(mem, all, err, *knot));
                }
            }
        }
    }
    qsort(all.at, all.count, sizeof *all.at, by_value);
    for (size_t k = 1; k < all.count; k++) {
        if (!mpq_equal(&all.at[k], &all.at[along->pieces])) {
            all.at[++along->pieces] = all.at[k];
        }
    }
    along->breaks = all.at;
    return STATUS_OK;
}

/* The number of coefficients whose B-splines reach into one piece, along the axes from `first`
 * on. */
static size_t window_from(const spline_tensor *tensor, size_t first) {
    size_t size = 1;
    for (size_t a = first; a < tensor->axis_count; a++) {
        size *= tensor->axes[a].degree + 1;
    }
    return size;
}

static size_t window_size(const spline_tensor *tensor) {
    return window_from(tensor, 0);
}

/* Lists every product of powers of the axes that are solved for, the last varying fastest. */
static status list_monomials(arena *mem, const compiled_system *system, const spline_tensor *tensor,
                             monomial_support *out, error *err) {
    if (window_size(tensor) > PLAN_MAX_TERMS) {
        return FAIL(err, STATUS_INPUT, "one span of a constraint has over %d coefficients",
                    PLAN_MAX_TERMS);
    }
    out->count = 1;
    for (size_t a = 0; a < tensor->axis_count; a++) {
        bool is_solved = axis_of_symbol(system, tensor->axes[a].symbol) < system->n;
        out->count *= is_solved ? tensor->axes[a].degree + 1 : 1;
    }
    exponent *powers;
    TRY(NEW(mem, powers, out->count * system->n, err));
    for (size_t k = 0; k < out->count; k++) {
        for (size_t a = tensor->axis_count, rest = k; a-- > 0;) {
            size_t j = axis_of_symbol(system, tensor->axes[a].symbol);
            if (j < system->n) {
                powers[k * system->n + j] = (exponent)(rest % (tensor->axes[a].degree + 1));
                rest /= tensor->axes[a].degree + 1;
            }
        }
    }
    out->powers = powers;
    return STATUS_OK;
}

status spline_pieces_plan(arena *mem, compiled_system *system, error *err) {
    const spline_system *tensors = system->tensors;
    double pieces = 1;
    for (size_t j = 0; j < system->n; j++) {
        TRY(list_breaks(mem, tensors, &system->unknowns.at[j], err));
        pieces *= (double)system->unknowns.at[j].pieces;
    }
    system->pieces = (size_t)fmin(pieces, 1e18); /* fits size_t; system.c refuses far fewer */
    monomial_support *supports;
    TRY(NEW(mem, supports, tensors->constraint_count, err));
    for (size_t i = 0; i < tensors->constraint_count; i++) {
        TRY(list_monomials(mem, system, &tensors->constraints[i], &supports[i], err));
    }
    system_supports given_supports = {system->n, tensors->equation_count, tensors->constraint_count,
                                      supports};
    return plan_of_supports(mem, &given_supports, &system->plan, err);
}

status piece_frame_new(arena *mem, const case_source *source, piece_frame **out, error *err) {
    size_t window = 0;
    size_t order = 0;
    size_t symbols = 0;
    for (const compiled_system *s = source->systems; s < source->systems + source->system_count;
         s++) {
        for (size_t i = 0; s->tensors && s->parts > 0 && i < s->tensors->constraint_count; i++) {
            const spline_tensor *tensor = &s->tensors->constraints[i];
            window = MAX(window, window_size(tensor));
            symbols = MAX(symbols, s->symbol_count);
            for (size_t a = 0; a < tensor->axis_count; a++) {
                order = MAX(order, tensor->axes[a].degree + 1);
            }
        }
    }
    if (window == 0) {
        return STATUS_OK;
    }
    TRY(NEW(mem, *out, 1, err));
    piece_frame *frame = *out;
    for (size_t j = 0; j < MIN(symbols, SOLVE_MAX_UNKNOWNS); j++) {
        TRY(rational_new(mem, 2, &frame->box[j].ends, err));
    }
    TRY(rational_new(mem, symbols, &frame->centre, err));
    TRY(rational_new(mem, symbols, &frame->half, err));
    TRY(rational_new(mem, window, &frame->window[0], err));
    TRY(rational_new(mem, window, &frame->window[1], err));
    TRY(rational_new(mem, order * order, &frame->basis, err));
    return rational_new(mem, SPARE_RATIONALS, &frame->spare, err);
}

/* The last span that starts at or before x and is not empty. */
static size_t span_at(const tensor_axis *axis, const rational *x) {
    size_t low = axis->degree;
    for (size_t high = axis->size - 1; low < high;) {
        size_t middle = (low + high + 1) / 2;
        if (mpq_cmp(&axis->knots[middle], x) <= 0) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    while (mpq_equal(&axis->knots[low], &axis->knots[low + 1])) {
        low--;
    }
    return low;
}

/* The coefficients whose B-splines reach into the piece. */
typedef struct {
    const spline_tensor *tensor;
    size_t first[POLYNOMIAL_MAX_SYMBOLS];
} window_view;

static window_view window_of(const piece_frame *frame, const spline_tensor *tensor) {
    window_view view;
    view.tensor = tensor;
    for (size_t a = 0; a < tensor->axis_count; a++) {
        const tensor_axis *axis = &tensor->axes[a];
        view.first[a] = span_at(axis, &frame->centre[axis->symbol]) - axis->degree;
    }
    return view;
}

static const rational *window_entry(const window_view *view, size_t k) {
    size_t place = 0;
    size_t stride = 1;
    for (size_t a = view->tensor->axis_count; a-- > 0;) {
        const tensor_axis *axis = &view->tensor->axes[a];
        place += stride * (view->first[a] + k % (axis->degree + 1));
        k /= axis->degree + 1;
        stride *= axis->size;
    }
    return &view->tensor->coefficients[place];
}

/* Whether constraint i cannot hold on the piece, by the convex hull property of B-splines. */
static bool is_excluded_by_signs(const solve_case *current, size_t i) {
    const spline_system *tensors = current->system->tensors;
    window_view view = window_of(current->piece, &tensors->constraints[i]);
    bool reaches_up = false;
    bool reaches_down = i >= tensors->equation_count;
    for (size_t k = window_size(view.tensor); k-- > 0 && !(reaches_up && reaches_down);) {
        int sign = mpq_sgn(window_entry(&view, k));
        reaches_up |= sign >= 0;
        reaches_down |= sign <= 0;
    }
    return !(reaches_up && reaches_down);
}

/* Sets the piece's centre, half width and box along axis j. Returns false if the piece is outside
 * the case's box there. */
static bool frame_axis(solve_case *current, size_t j, const rational *breaks) {
    piece_frame *frame = current->piece;
    const rational *whole = current->whole[j].ends;
    size_t s = current->system->unknowns.at[j].symbol;
    rational *ends = frame->box[j].ends;
    mpq_set(&ends[0], mpq_cmp(&whole[0], &breaks[0]) > 0 ? &whole[0] : &breaks[0]);
    mpq_set(&ends[1], mpq_cmp(&whole[1], &breaks[1]) < 0 ? &whole[1] : &breaks[1]);
    int order = mpq_cmp(&ends[0], &ends[1]);
    if (order > 0 || (order == 0 && !mpq_equal(&whole[0], &whole[1]))) {
        return false;
    }
    mpq_sub(&frame->half[s], &breaks[1], &breaks[0]);
    mpq_div_2exp(&frame->half[s], &frame->half[s], 1);
    mpq_add(&frame->centre[s], &breaks[0], &frame->half[s]);
    for (int end = 0; end < 2; end++) {
        mpq_sub(&ends[end], &ends[end], &frame->centre[s]);
        mpq_div(&ends[end], &ends[end], &frame->half[s]);
    }
    box_range_round(&frame->box[j], current->spare);
    return true;
}

void piece_select(solve_case *current, size_t piece) {
    const compiled_system *system = current->system;
    piece_frame *frame = current->piece;
    for (size_t s = 0; s < system->symbol_count; s++) {
        mpq_set(&frame->centre[s], &current->values[s]);
        mpq_set_ui(&frame->half[s], 0, 1);
    }
    double widest = 0;
    for (size_t j = system->n; j-- > 0 && !current->is_empty;) {
        const system_unknown *along = &system->unknowns.at[j];
        current->is_empty = !frame_axis(current, j, &along->breaks[piece % along->pieces]);
        widest = fmax(widest, mpq_get_d(&frame->half[along->symbol]));
        piece /= along->pieces;
    }
    for (size_t i = 0; i < system->tensors->constraint_count && !current->is_empty; i++) {
        current->is_empty = is_excluded_by_signs(current, i);
    }
    current->box = frame->box;
    current->tolerance = current->wanted_tolerance / (2 * widest);
}

/* One step of the recurrence of Cox and de Boor, on polynomials in t: with
 * w = (x - low) / (high - low), `own` becomes (1 - w) own, and w own is added to `next`. */
static void share_basis(piece_frame *frame, size_t s, const rational *low, const rational *high,
                        size_t terms, rational *own, rational *next) {
    rational *length = &frame->spare[0];
    rational *constant = &frame->spare[1];
    rational *slope = &frame->spare[2];
    rational *moved = &frame->spare[3];
    rational *part = &frame->spare[4];
    mpq_sub(length, high, low);
    mpq_sub(constant, &frame->centre[s], low);
    mpq_div(constant, constant, length);
    mpq_div(slope, &frame->half[s], length);
    for (size_t k = terms; k-- > 0;) {
        mpq_mul(moved, constant, &own[k]);
        if (k > 0) {
            mpq_mul(part, slope, &own[k - 1]);
            mpq_add(moved, moved, part);
        }
        mpq_sub(&own[k], &own[k], moved);
        mpq_add(&next[k], &next[k], moved);
    }
}

/* Row i of `basis` becomes the first `terms` coefficients of the window's B-spline i. */
static void form_basis(piece_frame *frame, const tensor_axis *axis, size_t first, size_t terms) {
    for (size_t k = 0; k < (axis->degree + 1) * terms; k++) {
        mpq_set_ui(&frame->basis[k], k == 0, 1);
    }
    const rational *start = &axis->knots[first + axis->degree];
    for (size_t p = 1; p <= axis->degree; p++) {
        for (size_t i = p; i-- > 0;) {
            share_basis(frame, axis->symbol, start + 1 + i - p, start + 1 + i, MIN(terms, p + 1),
                        &frame->basis[i * terms], &frame->basis[(i + 1) * terms]);
        }
    }
}

/* Changes the basis of the slowest axis of `from`, and makes it the fastest of `to`. */
static void change_basis(piece_frame *frame, size_t order, size_t terms, size_t rest,
                         const rational *from, rational *to) {
    for (size_t r = 0; r < rest; r++) {
        for (size_t k = 0; k < terms; k++) {
            rational *sum = &to[r * terms + k];
            mpq_set_ui(sum, 0, 1);
            for (size_t i = 0; i < order; i++) {
                mpq_mul(frame->spare, &frame->basis[i * terms + k], &from[i * rest + r]);
                mpq_add(sum, sum, frame->spare);
            }
        }
    }
}

void piece_evaluate(solve_case *current) {
    const spline_system *tensors = current->system->tensors;
    piece_frame *frame = current->piece;
    rational *out = current->varying;
    for (size_t i = 0; i < tensors->constraint_count; i++) {
        window_view view = window_of(frame, &tensors->constraints[i]);
        for (size_t k = window_size(view.tensor); k-- > 0;) {
            mpq_set(&frame->window[0][k], window_entry(&view, k));
        }
        size_t monomials = 1;
        for (size_t a = 0; a < view.tensor->axis_count; a++) {
            const tensor_axis *axis = &view.tensor->axes[a];
            size_t terms = mpq_sgn(&frame->half[axis->symbol]) != 0 ? axis->degree + 1 : 1;
            form_basis(frame, axis, view.first[a], terms);
            change_basis(frame, axis->degree + 1, terms,
                         monomials * window_from(view.tensor, a + 1), frame->window[a % 2],
                         frame->window[(a + 1) % 2]);
            monomials *= terms;
        }
        for (size_t k = 0; k < monomials; k++) {
            mpq_swap(out++, &frame->window[view.tensor->axis_count % 2][k]);
        }
    }
}
