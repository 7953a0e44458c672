#include "core/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_EXACT_DIGITS = 19, /* so many digits fit in 64 bits */
    MOST_INTEGER_DIGITS = 18,
    MOST_EXACT_PLACES = 27, /* 5^27 fits in 63 bits */
    /* No midpoint of two doubles has more digits, so later ones matter only if any is not 0. */
    MOST_DECIDING_DIGITS = 768,
};

/* Exponents are clamped to this, which overflows a double however many digits come before it. */
static const int64_t HUGE_EXPONENT = (int64_t)1 << 40;

static bool ends_line(char c) {
    return c == '\n' || c == '\r';
}

static bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static int lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

word_reader words_of(byte_view text) {
    return (word_reader){.at = text.data, .end = text.data + text.size, .line = 1};
}

static void go_to_line_end(word_reader *words) {
    const char *at = words->at;
    while (at < words->end && !ends_line(*at)) {
        at++;
    }
    words->at = at;
}

void words_skip_line(word_reader *words) {
    go_to_line_end(words);
    if (words->at < words->end) {
        bool is_pair = words->end - words->at > 1 && words->at[0] == '\r' && words->at[1] == '\n';
        words->at += 1 + is_pair;
        words->line++;
    }
}

static const char *after_blanks(const char *at, const char *end) {
    while (at < end && is_blank(*at) && !ends_line(*at)) {
        at++;
    }
    return at;
}

static bool joins_lines(const char *at, const char *end) {
    if (*at != '\\') {
        return false;
    }
    at = after_blanks(at + 1, end);
    return at == end || ends_line(*at);
}

byte_view word_on_line(word_reader *words) {
    const char *end = words->end;
    words->at = after_blanks(words->at, end);
    while (words->at < end && joins_lines(words->at, end)) {
        words_skip_line(words);
        words->at = after_blanks(words->at, end);
    }
    if (words->at < end && *words->at == '#') {
        go_to_line_end(words);
    }
    const char *start = words->at;
    const char *at = start;
    /* Microsoft's C library prints what is not finite like 1.#INF, which is one word. */
    while (at < end && !is_blank(*at) && (*at != '#' || at[-1] == '.') && !joins_lines(at, end)) {
        at++;
    }
    words->at = at;
    return (byte_view){.data = start, .size = (size_t)(at - start)};
}

byte_view word_next(word_reader *words) {
    byte_view word = word_on_line(words);
    while (word.size == 0 && words->at < words->end) {
        words_skip_line(words);
        word = word_on_line(words);
    }
    return word;
}

bool word_starts_with(byte_view word, const char *keyword) {
    for (size_t i = 0; keyword[i]; i++) {
        if (i == word.size || lower_case(word.data[i]) != keyword[i]) {
            return false;
        }
    }
    return true;
}

bool word_is(byte_view word, const char *keyword) {
    return word_starts_with(word, keyword) && word.size == strlen(keyword);
}

bool word_ends_with(byte_view word, const char *keyword) {
    bytes_take(&word, word.size - MIN(strlen(keyword), word.size));
    return word_is(word, keyword);
}

bool word_is_among(byte_view word, const char *keywords) {
    for (; *keywords; keywords += strspn(keywords, " ")) {
        size_t length = strcspn(keywords, " ");
        size_t same = 0;
        while (same < MIN(length, word.size) && lower_case(word.data[same]) == keywords[same]) {
            same++;
        }
        if (same == length && same == word.size) {
            return true;
        }
        keywords += length;
    }
    return false;
}

/* Takes the sign off a word, and tells whether it was a minus. */
static bool take_sign(byte_view *word) {
    if (word->size == 0 || (word->data[0] != '-' && word->data[0] != '+')) {
        return false;
    }
    word->size--;
    return *word->data++ == '-';
}

bool word_to_integer(byte_view word, int64_t *out) {
    bool negative = take_sign(&word);
    int64_t value = 0;
    for (size_t i = 0; i < word.size; i++) {
        if (!is_digit(word.data[i]) || i == MOST_INTEGER_DIGITS) {
            return false;
        }
        value = 10 * value + (word.data[i] - '0');
    }
    *out = negative ? -value : value;
    return word.size > 0;
}

/* The whole number that `digits` spell without their decimal mark, times 10^exponent. */
typedef struct {
    byte_view digits;
    size_t count;   /* the number of digits, from the first that is not 0 */
    uint64_t whole; /* modulo 2^64 */
    int64_t exponent;
} decimal;

static const char *take_digits(const char *at, const char *end, decimal *into) {
    while (into->count == 0 && at < end && *at == '0') {
        at++;
    }
    const char *start = at;
    uint64_t whole = into->whole;
    for (; at < end && is_digit(*at); at++) {
        whole = 10 * whole + (uint64_t)(*at - '0');
    }
    into->whole = whole;
    into->count += (size_t)(at - start);
    return at;
}

static bool split_decimal(byte_view word, decimal *out) {
    const char *end = word.data + word.size;
    const char *at = take_digits(word.data, end, out);
    bool has_digits = at > word.data;
    if (at < end && (*at == '.' || *at == ',')) {
        const char *fraction = at + 1;
        at = take_digits(fraction, end, out);
        out->exponent = fraction - at;
        has_digits |= at > fraction;
    }
    out->digits = (byte_view){.data = word.data, .size = (size_t)(at - word.data)};
    if (at < end) {
        int64_t written;
        if ((lower_case(*at) != 'e' && lower_case(*at) != 'd') ||
            !word_to_integer((byte_view){.data = at + 1, .size = (size_t)(end - at - 1)},
                             &written)) {
            return false;
        }
        out->exponent += MAX(-HUGE_EXPONENT, MIN(written, HUGE_EXPONENT));
    }
    return has_digits;
}

/* The slow path, by strtod. Its text has no decimal mark, so the locale does not matter. */
static double round_in_full(const decimal *number) {
    char text[MOST_DECIDING_DIGITS + 32] = "0";
    size_t length = 1;
    int64_t exponent = number->exponent;
    bool more = false;
    for (size_t i = 0; i < number->digits.size; i++) {
        char c = number->digits.data[i];
        if (is_digit(c) && length > MOST_DECIDING_DIGITS) {
            more |= c != '0';
            exponent++;
        } else if (is_digit(c) && (c != '0' || length > 1)) {
            text[length++] = c;
        }
    }
    (void)snprintf(text + length, sizeof text - length, "%se%lld", more ? "1" : "",
                   (long long)(exponent - more));
    return strtod(text, NULL);
}

/* Rounds whole / 10^places correctly, for the 17 digits in which doubles are saved. The quotient by
 * 5^places has at least 64 bits, so a remainder matters only as a sticky bit. */
static double round_quotient(uint64_t whole, int places) {
    uint64_t divisor = 1;
    for (int i = 0; i < places; i++) {
        divisor *= 5;
    }
    int shift = 64 + __builtin_clzll(whole);
    __uint128_t dividend = (__uint128_t)whole << shift;
    __uint128_t quotient = dividend / divisor;
    return ldexp((double)(quotient | (quotient * divisor != dividend)), -shift - places);
}

/* Clinger's fast path: if both factors are doubles, the one operation on them rounds correctly. */
static double round_decimal(const decimal *number) {
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    size_t power = (size_t)llabs(number->exponent);
    if (number->count > MOST_EXACT_DIGITS) {
        return round_in_full(number);
    }
    if (number->whole <= (uint64_t)1 << 53 && power < COUNT_OF(POWERS)) {
        double whole = (double)number->whole;
        return number->exponent < 0 ? whole / POWERS[power] : whole * POWERS[power];
    }
    if (number->whole > 0 && number->exponent <= 0 && power <= MOST_EXACT_PLACES) {
        return round_quotient(number->whole, (int)power);
    }
    return round_in_full(number);
}

bool word_to_real(byte_view word, double *out) {
    bool negative = take_sign(&word);
    decimal number = {0};
    if (!split_decimal(word, &number)) {
        return false;
    }
    double magnitude = round_decimal(&number);
    *out = negative ? -magnitude : magnitude;
    return true;
}

word_text word_shown(byte_view word) {
    word_text shown = {0};
    for (size_t i = 0; i < MIN(word.size, sizeof shown.text - 1); i++) {
        unsigned char c = (unsigned char)word.data[i];
        shown.text[i] = (char)(c >= ' ' && c <= '~' ? c : '?');
    }
    return shown;
}
