#include "driver/cli/printing.h"

/* Takes the next line from the text, and returns it without its newline. */
static byte_view take_line(byte_view *text) {
    const char *end = memchr(text->data, '\n', text->size);
    byte_view line = bytes_take(text, end ? (size_t)(end - text->data) : text->size);
    bytes_take(text, end ? 1 : 0);
    return line;
}

void notices_print(FILE *to, const char *prefix, byte_view notices) {
    while (notices.size > 0) {
        byte_view line = take_line(&notices);
        (void)fprintf(to, "%s%.*s\n", prefix, (int)line.size, line.data);
    }
}

status notices_add_new(byte_view notices, key_set *seen, buffer *all, error *err) {
    while (notices.size > 0) {
        byte_view line = take_line(&notices);
        size_t known = seen->count;
        size_t index;
        TRY(key_set_add(seen, line.data, line.size, &index, err));
        if (index == known) {
            buffer_printf(all, "%.*s\n", (int)line.size, line.data);
        }
    }
    return buffer_check(all, err);
}

byte_view notices_of_text(const char *text) {
    return (byte_view){.data = text, .size = text ? strlen(text) : 0};
}
