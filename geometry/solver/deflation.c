/* Locates the singular points of a curve of roots, by deflation. It uses the Gauss-Newton
 * method on the deflated system
 *
 *     F(x) = 0,   J(x)' w = 0,   |w| = 1,
 *
 * in the local coordinates of the precise model. It converges quadratically at a node, and linearly
 * where the singularity is worse. */
#include "geometry/solver/precise.h"

#include <float.h>
#include <string.h>

/* The steps let linear convergence at a rate of 2/3 reach the spacing of doubles. The bits leave
 * room for the cancellation at a point of high order. */
enum { MOST_STEPS = 96, EXPANSION_BITS = 256, MOST_COLUMNS = 2 * SOLVE_MAX_UNKNOWNS };

/* The largest residual of the scaled equations at a point that is taken for singular. It is a
 * heuristic: the point only represents a cluster, whose box is still reported. */
#define LEAST_RESIDUAL 0x1p-32

/* Levenberg-Marquardt damping in proportion to the residual keeps the convergence quadratic.
 * LEAST_DAMPING outweighs the rounding of a column, which may be zero. */
#define DAMPING 0x1p-6
#define LEAST_DAMPING 0x1p-50

/* The least squares problem, by columns: the step in x, that in w, and the right-hand side. Below
 * its own rows are those of the damping. */
typedef struct {
    size_t rows, columns;
    double entry[MOST_COLUMNS + 1][2 * MOST_COLUMNS + 1];
} least_squares;

/* Adds what a term of degree 0, 1 or 2 gives to the rows of F and of J' w. */
static void add_term(const cell_model *model, uint32_t t, const double *weights,
                     least_squares *out) {
    size_t n = model->n;
    size_t m = model->m;
    plan_term term = model->plan->terms[t];
    plan_monomial monomial = model->plan->monomials[term.monomial];
    double value = model->term[t].v;
    double weighted = weights[term.equation] * value;
    if (term.monomial == 0) {
        out->entry[n + m][term.equation] = -value;
    } else if (monomial.parent == 0) {
        out->entry[monomial.axis][term.equation] = value;
        out->entry[n + term.equation][m + monomial.axis] = value;
        out->entry[n + m][m + monomial.axis] -= weighted;
    } else if (monomial.parent <= n) {
        out->entry[monomial.axis][m + monomial.parent - 1] += weighted;
        out->entry[monomial.parent - 1][m + monomial.axis] += weighted;
    }
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

/* Sets up the least squares problem of one step, and returns the norm of the residual. */
static double linearise_deflation(const cell_model *model, const double *weights,
                                  least_squares *out) {
    size_t columns = out->columns = model->n + model->m;
    out->rows = 2 * columns + 1;
    for (size_t c = 0; c <= columns; c++) {
        memset(out->entry[c], 0, out->rows * sizeof(double));
    }
    for (uint32_t t = 0; t < model->plan->equation[model->m - 1].end_term; t++) {
        add_term(model, t, weights, out);
    }
    for (size_t i = 0; i < model->m; i++) {
        out->entry[model->n + i][columns] = weights[i];
    }
    double residual = sqrt(dot(out->entry[columns], out->entry[columns], columns));
    for (size_t c = 0; c < columns; c++) {
        out->entry[c][columns + 1 + c] = DAMPING * residual + LEAST_DAMPING;
    }
    return residual;
}

/* Solves by modified Gram-Schmidt, since the normal equations would lose the direction along a
 * cusp. */
static void solve_least_squares(least_squares *problem, double *solution) {
    double shares[MOST_COLUMNS][MOST_COLUMNS + 1];
    size_t columns = problem->columns;
    for (size_t c = 0; c < columns; c++) {
        const double *own = problem->entry[c];
        double square = dot(own, own, problem->rows);
        for (size_t later = c + 1; later <= columns; later++) {
            shares[c][later] = dot(own, problem->entry[later], problem->rows) / square;
            for (size_t r = 0; r < problem->rows; r++) {
                problem->entry[later][r] -= shares[c][later] * own[r];
            }
        }
    }
    for (size_t c = columns; c-- > 0;) {
        solution[c] = shares[c][columns];
        for (size_t later = c + 1; later < columns; later++) {
            solution[c] -= shares[c][later] * solution[later];
        }
    }
}

/* Moves the centre and the weights. Returns how far the centre moved, in spacings of doubles. */
static double take_step(cell_model *model, const double *step, double *weights) {
    double moved = 0;
    for (size_t j = 0; j < model->n; j++) {
        double change = model->axis[j].radius.v * step[j];
        moved = fmax(moved, fabs(change) / (DBL_EPSILON * (fabs(model->axis[j].centre.v) +
                                                           model->axis[j].radius.v)));
        model->axis[j].centre.v += change;
    }
    for (size_t i = 0; i < model->m; i++) {
        weights[i] += step[model->n + i];
    }
    double length = sqrt(dot(weights, weights, model->m));
    for (size_t i = 0; i < model->m; i++) {
        weights[i] /= length;
    }
    return moved;
}

bool find_singular_point(precise_model *precise, const interval *near, double *point) {
    cell_model *model = &precise->model;
    double size = 0;
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].centre.v = interval_middle(near[j]);
        size = fmax(size, (near[j].upper - near[j].lower) / model->axis[j].unit.v);
    }
    double weights[SOLVE_MAX_UNKNOWNS] = {0};
    double rounding = 0;
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].radius.v = size * model->axis[j].unit.v;
        rounding += 4 * DBL_EPSILON * fabs(model->axis[j].centre.v) / model->axis[j].radius.v;
        weights[j] = 1 / (double)(j + 1);
    }
    least_squares problem;
    double residual = INFINITY;
    double moved = INFINITY;
    for (int k = 0; k < MOST_STEPS && moved > 1; k++) {
        double step[MOST_COLUMNS] = {0};
        precise_take_centre(precise, DBL_MANT_DIG);
        precise_expand(precise, EXPANSION_BITS);
        residual = linearise_deflation(model, weights, &problem);
        solve_least_squares(&problem, step);
        moved = take_step(model, step, weights);
    }
    for (size_t j = 0; j < model->n; j++) {
        point[j] = model->axis[j].centre.v;
    }
    return residual <= LEAST_RESIDUAL + rounding;
}
