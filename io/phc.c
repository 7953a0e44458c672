#include "io/phc.h"

#include <stdlib.h>
#include <string.h>

#include "io/phc_tokens.h"

typedef struct {
    const char *name;
    token at;
    key_set *names; /* the symbols' names */
    rational *number;
    size_t nesting;
    double work; /* see POLYNOMIAL_MAX_WORK */
    error *err;
} phc_parser;

#define TRY_AT_TOKEN(call, p, place)                                                               \
    TRY_AT(call, (p)->err, "%s:%zu:%zu: ", (p)->name, (place).line, (place).column)

static status refuse(const phc_parser *p, token place, const char *cause) {
    return FAIL(p->err, STATUS_INPUT, "%s:%zu:%zu: %s", p->name, place.line, place.column, cause);
}

static status expected(const phc_parser *p, const char *what) {
    token at = p->at;
    if (at.kind == TOKEN_END) {
        return FAIL(p->err, STATUS_INPUT, "%s:%zu:%zu: expected %s, but the file ends", p->name,
                    at.line, at.column, what);
    }
    return FAIL(p->err, STATUS_INPUT, "%s:%zu:%zu: expected %s, but found '%.*s'", p->name, at.line,
                at.column, what, at.length < 40 ? (int)at.length : 40, at.text);
}

static bool accept(phc_parser *p, token_kind kind) {
    if (p->at.kind != kind) {
        return false;
    }
    p->at = token_after(p->at);
    return true;
}

static bool is_whole_number(token at) {
    return at.kind == TOKEN_NUMBER && strspn(at.text, "0123456789") == at.length;
}

static status parse_sum(phc_parser *p, polynomial *out);

static status parse_number_or_name(phc_parser *p, polynomial *out) {
    token at = p->at;
    exponent exponents[POLYNOMIAL_MAX_SYMBOLS] = {0};
    if (accept(p, TOKEN_NUMBER)) {
        TRY_AT_TOKEN(number_parse(at.text, at.length, p->number, p->err), p, at);
    } else if (accept(p, TOKEN_NAME)) {
        if (p->at.kind == TOKEN_OPEN) {
            return refuse(p, at,
                          "a name is followed by '(': there are no functions, and a product "
                          "needs its '*'");
        }
        mpq_set_ui(p->number, 1, 1);
        exponents[key_set_find(p->names, at.text, at.length)] = 1;
    } else {
        return expected(p, "a number, a name or '('");
    }
    return polynomial_add_term(out, exponents, p->number, p->err);
}

static status parse_operand(phc_parser *p, polynomial *out) {
    token open = p->at;
    if (!accept(p, TOKEN_OPEN)) {
        return parse_number_or_name(p, out);
    }
    if (++p->nesting > PHC_MAX_NESTING) {
        TRY_AT_TOKEN(FAIL(p->err, STATUS_INPUT, "parentheses nest over %d deep", PHC_MAX_NESTING),
                     p, open);
    }
    TRY(parse_sum(p, out));
    p->nesting--;
    return accept(p, TOKEN_CLOSE) ? STATUS_OK : expected(p, "an operator or ')'");
}

static status parse_power(phc_parser *p, polynomial *base) {
    bool bracketed = accept(p, TOKEN_OPEN);
    token power = p->at;
    if (!is_whole_number(power)) {
        return expected(p, "a whole exponent, 0 or more");
    }
    accept(p, TOKEN_NUMBER);
    if (bracketed && !accept(p, TOKEN_CLOSE)) {
        return expected(p, "')' after the exponent");
    }
    size_t value = strtoull(power.text, NULL, 10);
    if (value > POLYNOMIAL_MAX_BITS) {
        return refuse(p, power, "this exponent is too large");
    }
    TRY_AT_TOKEN(polynomial_raise(base, value, &p->work, p->err), p, power);
    if (p->at.kind == TOKEN_POWER) {
        return refuse(p, p->at, "a power of a power needs parentheses");
    }
    return STATUS_OK;
}

static status parse_factor(phc_parser *p, polynomial *out) {
    bool negative = false;
    while (p->at.kind == TOKEN_PLUS || p->at.kind == TOKEN_MINUS) {
        negative ^= p->at.kind == TOKEN_MINUS;
        p->at = token_after(p->at);
    }
    TRY(parse_operand(p, out));
    if (accept(p, TOKEN_POWER)) {
        TRY(parse_power(p, out));
    }
    if (negative) {
        polynomial_negate(out);
    }
    return STATUS_OK;
}

/* Replaces a constant divisor by its reciprocal. */
static status invert(phc_parser *p, token sign, polynomial *divisor) {
    if (!polynomial_is_constant(divisor, p->number)) {
        return refuse(p, sign, "only division by a number is possible: multiply the equation out");
    }
    if (mpq_sgn(p->number) == 0) {
        return refuse(p, sign, "division by zero");
    }
    mpq_mul(p->number, p->number, p->number);
    mpq_inv(p->number, p->number);
    polynomial_scale(divisor, p->number);
    return STATUS_OK;
}

/* Reads "* factor" or "/ factor" into `factor`, and applies it to `product`. */
static status apply_factor(phc_parser *p, polynomial *product, polynomial *factor) {
    token sign = p->at;
    p->at = token_after(sign);
    TRY(parse_factor(p, factor));
    if (sign.kind == TOKEN_DIVIDE) {
        TRY(invert(p, sign, factor));
    }
    TRY_AT_TOKEN(polynomial_multiply(product, factor, &p->work, p->err), p, sign);
    return STATUS_OK;
}

static status parse_product(phc_parser *p, polynomial *out) {
    status outcome = parse_factor(p, out);
    while (outcome == STATUS_OK && (p->at.kind == TOKEN_TIMES || p->at.kind == TOKEN_DIVIDE)) {
        polynomial factor = {.symbols = out->symbols};
        outcome = apply_factor(p, out, &factor);
        polynomial_free(&factor);
    }
    return outcome;
}

static status add_product(phc_parser *p, polynomial *sum, polynomial *product) {
    token start = p->at;
    TRY(parse_product(p, product));
    TRY_AT_TOKEN(polynomial_add(sum, product, p->err), p, start);
    return STATUS_OK;
}

/* Adds the sum to what `out` holds. The sign between two products is read as part of the second. */
static status parse_sum(phc_parser *p, polynomial *out) {
    status outcome;
    do {
        polynomial product = {.symbols = out->symbols};
        outcome = add_product(p, out, &product);
        polynomial_free(&product);
    } while (outcome == STATUS_OK && (p->at.kind == TOKEN_PLUS || p->at.kind == TOKEN_MINUS));
    return outcome;
}

static status parse_constraint(phc_parser *p, polynomial *out) {
    TRY(parse_sum(p, out));
    token relation = p->at;
    if (relation.kind == TOKEN_INEQUALITY && relation.length == 1) {
        return refuse(p, relation, "an inequality includes its boundary: write '<=' or '>='");
    }
    if (accept(p, TOKEN_EQUALS) || accept(p, TOKEN_INEQUALITY)) {
        polynomial_negate(out);
        TRY(parse_sum(p, out));
        if (relation.text[0] != '<') {
            polynomial_negate(out);
        }
    }
    if (p->at.kind == TOKEN_INEQUALITY || p->at.kind == TOKEN_EQUALS) {
        return refuse(p, p->at, "a constraint has one relation: write this one as two");
    }
    if (p->at.kind == TOKEN_NAME || p->at.kind == TOKEN_NUMBER || p->at.kind == TOKEN_OPEN) {
        return expected(p, "an operator such as '*', or ';'");
    }
    return accept(p, TOKEN_SEMICOLON) ? STATUS_OK : expected(p, "an operator or ';'");
}

/* The number of equations that a first line of one or two whole numbers announces, else SIZE_MAX.
 * The second number, of symbols, says nothing that the equations do not. */
static size_t parse_count_line(phc_parser *p) {
    token first = p->at;
    token next = token_after(first);
    if (is_whole_number(next) && next.line == first.line) {
        next = token_after(next);
    }
    bool continues = next.kind == TOKEN_TIMES || next.kind == TOKEN_DIVIDE ||
                     next.kind == TOKEN_POWER || next.line == first.line;
    if (!is_whole_number(first) || continues) {
        return SIZE_MAX;
    }
    p->at = next;
    return strtoul(first.text, NULL, 10) % SIZE_MAX;
}

/* Whether the text up to the next ';' reads more like a constraint than like prose. */
static bool looks_like_constraint(token at) {
    bool after_operand = false;
    for (size_t seen = 0; at.kind != TOKEN_END && at.kind != TOKEN_OTHER; seen++) {
        bool operand = at.kind == TOKEN_NAME || at.kind == TOKEN_NUMBER;
        if (at.kind == TOKEN_SEMICOLON || (operand && after_operand)) {
            return at.kind == TOKEN_SEMICOLON && seen > 0;
        }
        after_operand = operand;
        at = token_after(at);
    }
    return false;
}

static bool starts_inequality(token at) {
    while (at.kind != TOKEN_END && at.kind != TOKEN_SEMICOLON && at.kind != TOKEN_INEQUALITY) {
        at = token_after(at);
    }
    return at.kind == TOKEN_INEQUALITY;
}

static status note_symbol(phc_parser *p, arena *mem, token at, polynomial_system *out) {
    if (at.kind != TOKEN_NAME || key_set_find(p->names, at.text, at.length) != KEY_ABSENT) {
        return STATUS_OK;
    }
    if (out->symbol_count == POLYNOMIAL_MAX_SYMBOLS) {
        TRY_AT_TOKEN(FAIL(p->err, STATUS_INPUT, "over %d names", POLYNOMIAL_MAX_SYMBOLS), p, at);
    }
    size_t index;
    TRY(key_set_add(p->names, at.text, at.length, &index, p->err));
    out->symbols[out->symbol_count++] =
        (symbol){arena_text(mem, at.text, at.length), at.line, at.column};
    return HAVE(out->symbols[index].name, p->err);
}

/* Looks ahead to count the constraints and collect the symbols, which fixes the size of a
 * monomial. */
static status count_constraints_and_symbols(phc_parser *p, arena *mem, size_t announced,
                                            polynomial_system *out) {
    TRY(NEW(mem, out->symbols, POLYNOMIAL_MAX_SYMBOLS, p->err));
    for (token at = p->at; at.kind != TOKEN_END; at = token_after(at)) {
        bool is_inequality = starts_inequality(at);
        bool is_expected = is_inequality || out->equation_count < announced;
        if (out->constraint_count >= announced && !(is_expected && looks_like_constraint(at))) {
            break;
        }
        out->constraint_count++;
        out->equation_count += !is_inequality;
        for (; at.kind != TOKEN_END && at.kind != TOKEN_SEMICOLON; at = token_after(at)) {
            TRY(note_symbol(p, mem, at, out));
        }
    }
    return STATUS_OK;
}

status phc_parse(arena *mem, const char *name, const char *text, polynomial_system *out,
                 size_t *ignored_line, error *err) {
    phc_parser p = {.name = name, .at = token_first(text), .err = err};
    *out = (polynomial_system){0};
    TRY(key_set_new(mem, 1, &p.names, err));
    TRY(rational_new(mem, 1, &p.number, err));
    token start = p.at;
    size_t announced = parse_count_line(&p);
    TRY(count_constraints_and_symbols(&p, mem, announced, out));
    if (out->equation_count == 0) {
        return refuse(&p, start, "there are no equations");
    }
    TRY(polynomial_new(mem, out->constraint_count, out->symbol_count, &out->constraints, err));
    size_t next[2] = {0, out->equation_count};
    for (size_t i = 0; i < out->constraint_count; i++) {
        TRY(parse_constraint(&p, &out->constraints[next[starts_inequality(p.at)]++]));
    }
    if (announced != SIZE_MAX && announced > out->constraint_count) {
        TRY_AT_TOKEN(FAIL(err, STATUS_INPUT, "%zu equations are announced, but the file has %zu",
                          announced, out->equation_count),
                     &p, start);
    }
    *ignored_line = looks_like_constraint(p.at) ? p.at.line : 0;
    return STATUS_OK;
}
