#include "io/text.h"

#include <iconv.h>
#include <string.h>

static bool starts_with(span bytes, const char *mark) {
    return bytes.size >= strlen(mark) && memcmp(bytes.data, mark, strlen(mark)) == 0;
}

static bool is_ascii(span bytes) {
    unsigned char all = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        all |= (unsigned char)bytes.data[i];
    }
    return all < 0x80;
}

/* No character takes more than three times as many bytes in UTF-8. */
static status convert(arena *mem, const char *encoding, span bytes, span *out, error *err) {
    size_t room = 3 * bytes.size;
    char *text;
    TRY(NEW(mem, text, room + 1, err));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return FAIL(err, STATUS_SYSTEM, "this system cannot read %s: save it as ASCII", encoding);
    }
    char *in = (char *)bytes.data;
    char *end = text;
    size_t left = bytes.size;
    size_t converted = iconv(converter, &in, &left, &end, &room);
    iconv_close(converter);
    if (converted == SIZE_MAX) {
        return FAIL(err, STATUS_INPUT, "byte %zu is not text: save the file as UTF-8",
                    bytes.size - left + 1);
    }
    *out = (span){.data = text, .size = (size_t)(end - text)};
    return STATUS_OK;
}

static status to_utf8(arena *mem, span bytes, span *out, error *err) {
    if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF")) {
        return convert(mem, "UTF-16", bytes, out, err);
    }
    if (starts_with(bytes, "\xEF\xBB\xBF")) {
        span_take(&bytes, 3);
    }
    *out = bytes;
    if (is_ascii(bytes) || convert(mem, "UTF-8", bytes, out, err) == STATUS_OK) {
        return STATUS_OK;
    }
    return convert(mem, "WINDOWS-1252", bytes, out, err);
}

status text_decode(arena *mem, span bytes, span *out, error *err) {
    TRY(to_utf8(mem, bytes, out, err));
    if (strlen(out->data) < out->size) {
        return FAIL(err, STATUS_INPUT, "this is not text (byte %zu is zero): save it as UTF-8",
                    strlen(out->data) + 1);
    }
    return STATUS_OK;
}
