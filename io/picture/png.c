/* PNG of 8-bit RGB. zlib, which HDF5 needs too, compresses it and gives the checksums. */
#include <arpa/inet.h>
#include <zlib.h>

#include "io/picture/canvas.h"

enum { ROW_BYTES = 1 + 3 * PICTURE_WIDTH, FILTER_BY_LEFT = 1, TRUE_COLOUR = 2 };

static void put_chunk(FILE *file, const char kind[4], const void *data, size_t size) {
    uLong checksum = crc32(crc32(0, (const Bytef *)kind, 4), data, (uInt)size);
    (void)fwrite(&(uint32_t){htonl((uint32_t)size)}, 4, 1, file);
    (void)fwrite(kind, 4, 1, file);
    (void)fwrite(data, 1, size, file);
    (void)fwrite(&(uint32_t){htonl((uint32_t)checksum)}, 4, 1, file);
}

static uint8_t mean_of_pixel(const canvas *drawn, size_t x, size_t y, size_t channel) {
    unsigned sum = SUPERSAMPLES * SUPERSAMPLES / 2;
    for (size_t k = 0; k < SUPERSAMPLES * SUPERSAMPLES; k++) {
        size_t at = (SUPERSAMPLES * y + k / SUPERSAMPLES) * CANVAS_WIDTH + SUPERSAMPLES * x +
                    k % SUPERSAMPLES;
        sum += drawn->colours[at].channel[channel];
    }
    return (uint8_t)(sum / (SUPERSAMPLES * SUPERSAMPLES));
}

static void filter_row(const canvas *drawn, size_t y, uint8_t *row) {
    uint8_t left[3] = {0, 0, 0};
    *row++ = FILTER_BY_LEFT;
    for (size_t k = 0; k + 1 < ROW_BYTES; k++) {
        uint8_t value = mean_of_pixel(drawn, k / 3, y, k % 3);
        row[k] = (uint8_t)(value - left[k % 3]);
        left[k % 3] = value;
    }
}

status canvas_write_png(arena *mem, const canvas *drawn, FILE *file, error *err) {
    uLong size = (uLong)ROW_BYTES * PICTURE_HEIGHT;
    uLongf packed_size = compressBound(size);
    uint8_t *rows;
    uint8_t *packed;
    TRY(NEW(mem, rows, size, err));
    TRY(NEW(mem, packed, packed_size, err));
    for (size_t y = 0; y < PICTURE_HEIGHT; y++) {
        filter_row(drawn, y, &rows[y * ROW_BYTES]);
    }
    if (compress(packed, &packed_size, rows, size) != Z_OK) {
        return OUT_OF_MEMORY(err);
    }
    const uint8_t header[13] = {0, 0,          PICTURE_WIDTH >> 8,  PICTURE_WIDTH & 255,
                                0, 0,          PICTURE_HEIGHT >> 8, PICTURE_HEIGHT & 255,
                                8, TRUE_COLOUR};
    (void)fputs("\x89PNG\r\n\x1a\n", file);
    put_chunk(file, "IHDR", header, sizeof header);
    put_chunk(file, "IDAT", packed, packed_size);
    put_chunk(file, "IEND", "", 0);
    return STATUS_OK;
}
