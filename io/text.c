#include "io/text.h"
#include "core/words.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

/* No character takes more than three times as many bytes in UTF-8. */
enum { PIECE_ROOM = 3 * SPOOL_PIECE };

static status next_piece(spooled_text text, size_t at, byte_view *out, error *err) {
    return spool_read(text.source, at, SPOOL_PIECE, out, err);
}

static status check_ascii(spooled_text text, bool *is_ascii, error *err) {
    unsigned char all = 0;
    for (size_t at = text.offset; at < spool_size(text.source); at += SPOOL_PIECE) {
        byte_view piece;
        TRY(next_piece(text, at, &piece, err));
        for (size_t i = 0; i < piece.size; i++) {
            all |= (unsigned char)piece.data[i];
        }
    }
    *is_ascii = all < 0x80;
    return STATUS_OK;
}

/* A character that the end of a piece cuts in two starts the next piece. */
static status convert_pieces(iconv_t converter, spooled_text from, char *room, spool *to,
                             error *err) {
    for (size_t at = from.offset; at < spool_size(from.source);) {
        byte_view piece;
        TRY(next_piece(from, at, &piece, err));
        char *in = (char *)piece.data;
        char *end = room;
        size_t room_left = PIECE_ROOM;
        bool stopped = iconv(converter, &in, &piece.size, &end, &room_left) == SIZE_MAX;
        at += (size_t)(in - piece.data);
        if (stopped && (errno != EINVAL || in == piece.data)) {
            return FAIL(err, STATUS_INPUT, "byte %zu is not text: save the file as UTF-8",
                        at - from.offset + 1);
        }
        TRY(spool_put(to, (byte_view){.data = room, .size = (size_t)(end - room)}, err));
    }
    return spool_finish(to, err);
}

static status convert(arena *mem, const char *encoding, spooled_text *text, error *err) {
    char *room;
    spool *converted;
    TRY(NEW(mem, room, PIECE_ROOM, err));
    TRY(spool_new(mem, text->source->may_spill, &converted, err));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return FAIL(err, STATUS_SYSTEM, "this system cannot read %s: save it as ASCII", encoding);
    }
    status outcome = convert_pieces(converter, *text, room, converted, err);
    iconv_close(converter);
    TRY(outcome);
    *text = (spooled_text){converted, 0};
    return STATUS_OK;
}

static status to_utf8(arena *mem, spooled_text *text, error *err) {
    static const char UTF8_MARK[] = "\xEF\xBB\xBF";
    byte_view start;
    TRY(next_piece(*text, 0, &start, err));
    if (word_starts_with(start, "\xFF\xFE") || word_starts_with(start, "\xFE\xFF")) {
        return convert(mem, "UTF-16", text, err);
    }
    text->offset = word_starts_with(start, UTF8_MARK) ? strlen(UTF8_MARK) : 0;
    bool is_ascii;
    TRY(check_ascii(*text, &is_ascii, err));
    status outcome = is_ascii ? STATUS_OK : convert(mem, "UTF-8", text, err);
    return outcome == STATUS_INPUT ? convert(mem, "WINDOWS-1252", text, err) : outcome;
}

static status decode_spool(arena *mem, spool *bytes, spooled_text *out, error *err) {
    *out = (spooled_text){bytes, 0};
    TRY(to_utf8(mem, out, err));
    for (size_t at = out->offset; at < spool_size(out->source); at += SPOOL_PIECE) {
        byte_view piece;
        TRY(next_piece(*out, at, &piece, err));
        const char *zero = memchr(piece.data, 0, piece.size);
        if (zero) {
            return FAIL(err, STATUS_INPUT, "this is not text, or it is damaged: byte %zu is zero",
                        at - out->offset + (size_t)(zero - piece.data) + 1);
        }
    }
    return STATUS_OK;
}

/* A spool that may not spill has one window, of all its bytes. */
status text_decode(arena *mem, byte_view bytes, byte_view *out, error *err) {
    spool whole = {.bytes = bytes};
    spooled_text text;
    TRY(decode_spool(mem, &whole, &text, err));
    return spool_window(text.source, text.offset, 0, out, err);
}

status text_decode_file(arena *mem, const char *path, unsigned needs, spool *file,
                        spooled_text *out, error *err) {
    byte_view head;
    TRY(spool_window(file, 0, TEXT_HEAD_BYTES, &head, err));
    TRY(refuse_by_appearance(path, head, needs, err));
    TRY_AT(decode_spool(mem, file, out, err), err, "%s: ", path);
    return STATUS_OK;
}

/* By RFC 3629: a character has its shortest form, is no surrogate, and is at most U+10FFFF. */
bool text_is_utf8(const char *text) {
    static const uint32_t LEAST_CODE_BY_LENGTH[] = {0, 0x80, 0x800, 0x10000};
    for (const unsigned char *next = (const unsigned char *)text; *next;) {
        unsigned first = *next++;
        if (first < 0x80) {
            continue;
        }
        int later = (first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0);
        uint32_t code = first & (0x3FU >> later);
        for (int k = 0; k < later; k++) {
            if ((*next & 0xC0) != 0x80) {
                return false;
            }
            code = code << 6 | (*next++ & 0x3FU);
        }
        if (later == 0 || first >= 0xF8 || code < LEAST_CODE_BY_LENGTH[later] || code > 0x10FFFF ||
            (code >= 0xD800 && code <= 0xDFFF)) {
            return false;
        }
    }
    return true;
}
