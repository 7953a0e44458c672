/* A tokeniser of text into words, and of words into numbers: fast, and the same in any locale.
 *
 * A line ends with LF, CR or both. "#" starts a comment, and a backslash at the end of a line joins
 * the next to it. Every other control character is a blank. The text need not end with a zero. */
#pragma once

#include "core/buffer.h"

typedef struct {
    const char *at, *end;
    size_t line; /* from 1 */
} word_reader;

word_reader words_of(byte_view text);

/* A view of zero-terminated text, without its zero. */
static inline byte_view word_of(const char *text) {
    return (byte_view){.data = text, .size = strlen(text)};
}

/* The next word of this line. It is empty if there is none, and the reader stays on the line. */
byte_view word_on_line(word_reader *words);

/* The next word of any line. It is empty at the end of the text. */
byte_view word_next(word_reader *words);

/* Goes to the start of the next line, whatever the rest of this one holds. */
void words_skip_line(word_reader *words);

/* These three comparisons ignore letter case. `keyword` must be in lower case. */
bool word_starts_with(byte_view word, const char *keyword);
bool word_ends_with(byte_view word, const char *keyword);
bool word_is(byte_view word, const char *keyword);

/* Whether the word is one of `keywords`, which stand between blanks. */
bool word_is_among(byte_view word, const char *keywords);

/* Reads a decimal, correctly rounded, or returns false. One too large for a double is infinite. As
 * some exporters write them, the decimal mark may be a comma and the exponent's letter a D. */
bool word_to_real(byte_view word, double *out);

/* Reads a whole number of up to 18 digits, with or without a sign, or returns false. */
bool word_to_integer(byte_view word, int64_t *out);

/* The start of a word in printable ASCII, for a message. */
typedef struct {
    char text[40];
} word_text;
word_text word_shown(byte_view word);
