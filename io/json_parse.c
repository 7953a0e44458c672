/* The syntax of JSON, as RFC 8259 has it. A key may not repeat, and text may not hold a zero. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/words.h"
#include "io/json.h"

/* This nesting is far deeper than a tensor has axes, and far shallower than the stack allows. */
enum { DEEPEST_NESTING = 512 };

typedef struct {
    arena *mem;
    const char *at;          /* after a failure, its place */
    LIST(json_value) open;   /* the items so far of the lists and objects that have not ended */
    LIST(json_value) closed; /* the items of the lists and objects that have ended */
    error *err;
} json_parser;

#define REFUSE(p, ...) FAIL((p)->err, STATUS_INPUT, __VA_ARGS__)

static void skip_blanks(json_parser *p) {
    while (*p->at == ' ' || *p->at == '\n' || *p->at == '\r' || *p->at == '\t') {
        p->at++;
    }
}

static bool take(json_parser *p, char wanted) {
    bool is_there = *p->at == wanted;
    p->at += is_there;
    return is_there;
}

static bool take_digits(json_parser *p) {
    const char *start = p->at;
    const char *end = start;
    while (*end >= '0' && *end <= '9') {
        end++;
    }
    p->at = end;
    return end > start;
}

static status parse_number(json_parser *p, double *out) {
    const char *start = p->at;
    (void)take(p, '-');
    bool is_complete = take(p, '0') || take_digits(p);
    is_complete = is_complete && (!take(p, '.') || take_digits(p));
    if (is_complete && (take(p, 'e') || take(p, 'E'))) {
        (void)(take(p, '-') || take(p, '+'));
        is_complete = take_digits(p);
    }
    if (!is_complete) {
        return REFUSE(p, "expected %s", p->at == start ? "a value" : "a digit");
    }
    byte_view word = {.data = start, .size = (size_t)(p->at - start)};
    return word_to_real(word, out) && isfinite(*out) ? STATUS_OK
                                                     : REFUSE(p, "the number is out of range");
}

static bool take_code_unit(json_parser *p, unsigned *out) {
    static const char DIGITS[] = "0123456789abcdef0123456789ABCDEF";
    *out = 0;
    for (int k = 0; k < 4; k++, p->at++) {
        const char *digit = *p->at ? strchr(DIGITS, *p->at) : NULL;
        if (!digit) {
            return false;
        }
        *out = 16 * *out + (unsigned)(digit - DIGITS) % 16;
    }
    return true;
}

/* Parses what follows \u, one UTF-16 code unit or a surrogate pair, and writes it as UTF-8. */
static status parse_code_point(json_parser *p, char **to) {
    enum { HIGH = 0xD800, LOW = 0xDC00, HALF = 0x400, PLANE = 0x10000 };
    unsigned code;
    bool is_valid = take_code_unit(p, &code) && code > 0 && code - LOW >= HALF;
    if (is_valid && code - HIGH < HALF) {
        unsigned low = 0;
        is_valid = take(p, '\\') && take(p, 'u') && take_code_unit(p, &low) && low - LOW < HALF;
        code = PLANE + (code - HIGH) * HALF + low - LOW;
    }
    if (!is_valid) {
        return REFUSE(p, "expected the code of a character after \\u");
    }
    static const unsigned LEADS[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= PLANE);
    *(*to)++ = (char)(LEADS[more] | code >> 6 * more);
    while (more-- > 0) {
        *(*to)++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    }
    return STATUS_OK;
}

static status parse_escape(json_parser *p, char **to) {
    static const char WRITTEN[] = "\"\\/bfnrt";
    static const char MEANT[] = "\"\\/\b\f\n\r\t";
    if (take(p, 'u')) {
        return parse_code_point(p, to);
    }
    const char *known = *p->at ? strchr(WRITTEN, *p->at) : NULL;
    if (!known) {
        return REFUSE(p, "this cannot follow a backslash");
    }
    p->at++;
    *(*to)++ = MEANT[known - WRITTEN];
    return STATUS_OK;
}

/* Parses a string from after its opening quote. No escape is shorter than what it stands for. */
static status parse_text(json_parser *p, const char **out) {
    const char *end = p->at;
    while (*end && *end != '"') {
        end += *end == '\\' && end[1] ? 2 : 1;
    }
    char *to;
    TRY(NEW(p->mem, to, (size_t)(end - p->at) + 1, p->err));
    *out = to;
    while (!take(p, '"')) {
        if ((unsigned char)*p->at < ' ') {
            return REFUSE(p, "expected a closing quote");
        }
        if (take(p, '\\')) {
            TRY(parse_escape(p, &to));
        } else {
            *to++ = *p->at++;
        }
    }
    return STATUS_OK;
}

static status parse_key(json_parser *p, const char **out) {
    skip_blanks(p);
    if (!take(p, '"')) {
        return REFUSE(p, "expected a key in double quotes");
    }
    TRY(parse_text(p, out));
    skip_blanks(p);
    return take(p, ':') ? STATUS_OK : REFUSE(p, "expected ':'");
}

static int by_key(const void *left, const void *right) {
    return strcmp(((const json_value *)left)->key, ((const json_value *)right)->key);
}

static status sort_members(json_parser *p, json_value *members, size_t count) {
    qsort(members, count, sizeof *members, by_key);
    for (size_t k = 1; k < count; k++) {
        if (by_key(&members[k - 1], &members[k]) == 0) {
            return REFUSE(p, "the object that ends here has the key \"%s\" twice", members[k].key);
        }
    }
    return STATUS_OK;
}

static status parse_value(json_parser *p, size_t depth, json_value *out);

/* Parses a list or an object, from after its opening bracket. */
static status parse_items(json_parser *p, size_t depth, json_value *out) {
    bool has_keys = out->kind == JSON_OBJECT;
    char closing = has_keys ? '}' : ']';
    size_t first = p->open.count;
    skip_blanks(p);
    for (bool has_more = *p->at != closing; has_more; has_more = take(p, ',')) {
        json_value next = {0};
        if (has_keys) {
            TRY(parse_key(p, &next.key));
        }
        TRY(parse_value(p, depth + 1, &next));
        TRY(PUSH(p->mem, p->open, p->err, next));
    }
    out->count = p->open.count - first;
    out->first = p->closed.count;
    if (*p->at != closing) {
        return REFUSE(p, "expected ',' or '%c'", closing);
    }
    if (has_keys && out->count > 1) {
        TRY(sort_members(p, p->open.at + first, out->count));
    }
    for (size_t k = first; k < p->open.count; k++) {
        TRY(PUSH(p->mem, p->closed, p->err, p->open.at[k]));
    }
    p->open.count = first;
    p->at++;
    return STATUS_OK;
}

static bool take_word(json_parser *p, json_value *out) {
    static const char *const WORDS[] = {
        [JSON_NULL] = "null", [JSON_FALSE] = "false", [JSON_TRUE] = "true"};
    for (size_t k = 0; k < COUNT_OF(WORDS); k++) {
        if (*p->at == WORDS[k][0] && strncmp(p->at, WORDS[k], strlen(WORDS[k])) == 0) {
            p->at += strlen(WORDS[k]);
            out->kind = (json_kind)k;
            return true;
        }
    }
    return false;
}

/* Parses a value and the blanks on each side of it. */
static status parse_value(json_parser *p, size_t depth, json_value *out) {
    skip_blanks(p);
    if (*p->at == '[' || *p->at == '{') {
        if (depth >= DEEPEST_NESTING) {
            return REFUSE(p, "it is nested too deeply");
        }
        out->kind = *p->at++ == '[' ? JSON_LIST : JSON_OBJECT;
        TRY(parse_items(p, depth, out));
    } else if (take(p, '"')) {
        out->kind = JSON_TEXT;
        TRY(parse_text(p, &out->text));
    } else if (!take_word(p, out)) {
        out->kind = JSON_NUMBER;
        TRY(parse_number(p, &out->number));
    }
    skip_blanks(p);
    return STATUS_OK;
}

static status parse_whole(json_parser *p, const json_value **out) {
    json_value top = {0};
    TRY(parse_value(p, 0, &top));
    if (*p->at) {
        return REFUSE(p, "expected the end of the file");
    }
    TRY(PUSH(p->mem, p->closed, p->err, top));
    for (json_value *next = p->closed.at; next < p->closed.at + p->closed.count; next++) {
        if (next->kind >= JSON_LIST) {
            next->items = p->closed.at + next->first;
        }
    }
    *out = &p->closed.at[p->closed.count - 1];
    return STATUS_OK;
}

status json_parse(arena *mem, const char *name, const char *text, const json_value **out,
                  error *err) {
    json_parser p = {.mem = mem, .at = text, .err = err};
    status outcome = parse_whole(&p, out);
    size_t line = 1;
    size_t column = 1;
    for (const char *next = text; outcome == STATUS_INPUT && next < p.at; next++) {
        bool starts_character = (*next & 0xC0) != 0x80;
        line += *next == '\n';
        column = *next == '\n' ? 1 : column + starts_character;
    }
    TRY_AT(outcome, err, "%s:%zu:%zu: this is not JSON: ", name, line, column);
    return STATUS_OK;
}
