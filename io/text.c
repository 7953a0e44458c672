#include "io/text.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

/* No character takes more than three times as many bytes in UTF-8. */
enum { PIECE_ROOM = 3 * SPOOL_PIECE };

static bool starts_with(span bytes, const char *mark) {
    return bytes.size >= strlen(mark) && memcmp(bytes.data, mark, strlen(mark)) == 0;
}

static bool is_ascii(spool *bytes, size_t start) {
    unsigned char all = 0;
    for (size_t at = start; at < bytes->bytes.size; at += SPOOL_PIECE) {
        span piece = spool_piece(bytes, at);
        for (size_t i = 0; i < piece.size; i++) {
            all |= (unsigned char)piece.data[i];
        }
    }
    return all < 0x80;
}

/* A character that the end of a piece cuts in two starts the next piece. */
static status convert_pieces(iconv_t converter, spool *from, size_t start, char *room, spool *to,
                             error *err) {
    for (size_t at = start; at < from->bytes.size;) {
        span piece = spool_piece(from, at);
        char *in = (char *)piece.data;
        char *end = room;
        size_t room_left = PIECE_ROOM;
        bool stopped = iconv(converter, &in, &piece.size, &end, &room_left) == SIZE_MAX;
        at += (size_t)(in - piece.data);
        if (stopped && (errno != EINVAL || in == piece.data)) {
            return FAIL(err, STATUS_INPUT, "byte %zu is not text: save the file as UTF-8",
                        at - start + 1);
        }
        TRY(spool_put(to, (span){.data = room, .size = (size_t)(end - room)}, err));
    }
    return spool_seal(to, err);
}

static status convert(arena *mem, const char *encoding, spool **text, size_t start, span *out,
                      error *err) {
    char *room;
    spool *converted;
    TRY(NEW(mem, room, PIECE_ROOM, err));
    TRY(spool_new(mem, (*text)->may_spill, &converted, err));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return FAIL(err, STATUS_SYSTEM, "this system cannot read %s: save it as ASCII", encoding);
    }
    status outcome = convert_pieces(converter, *text, start, room, converted, err);
    iconv_close(converter);
    TRY(outcome);
    *text = converted;
    *out = converted->bytes;
    return STATUS_OK;
}

static status to_utf8(arena *mem, spool **text, span *out, error *err) {
    *out = (*text)->bytes;
    if (starts_with(*out, "\xFF\xFE") || starts_with(*out, "\xFE\xFF")) {
        return convert(mem, "UTF-16", text, 0, out, err);
    }
    size_t start = span_take(out, starts_with(*out, "\xEF\xBB\xBF") ? 3 : 0).size;
    status outcome =
        is_ascii(*text, start) ? STATUS_OK : convert(mem, "UTF-8", text, start, out, err);
    return outcome == STATUS_INPUT ? convert(mem, "WINDOWS-1252", text, start, out, err) : outcome;
}

static status decode_spool(arena *mem, spool **text, span *out, error *err) {
    TRY(to_utf8(mem, text, out, err));
    for (size_t at = 0; at < (*text)->bytes.size; at += SPOOL_PIECE) {
        span piece = spool_piece(*text, at);
        const char *zero = memchr(piece.data, 0, piece.size);
        if (zero) {
            return FAIL(err, STATUS_INPUT, "this is not text, or it is damaged: byte %td is zero",
                        zero - out->data + 1);
        }
    }
    return STATUS_OK;
}

status text_decode(arena *mem, span bytes, span *out, error *err) {
    spool *text = &(spool){.bytes = bytes};
    return decode_spool(mem, &text, out, err);
}

status text_decode_file(arena *mem, const char *path, unsigned needs, spool **text, span *out,
                        error *err) {
    TRY(refuse_by_appearance(path, (*text)->bytes, needs, err));
    TRY_AT(decode_spool(mem, text, out, err), err, "%s: ", path);
    return STATUS_OK;
}
