#include "io/journal.h"

#include <stdio.h>
#include <unistd.h>

#include "io/file.h"
#include "tests/unit/support.h"

static const char PATH[] = "journal_test.journal";
static const char *const RECORDS[] = {"first", "", "the third record"};

/* The file is 16 bytes, then 24 more before each record's own. */
static const size_t ENDS[] = {45, 69, 109};

static void write_file(byte_view bytes) {
    FILE *file = fopen(PATH, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes.data, 1, bytes.size, file), bytes.size);
    assert_int_equal(fclose(file), 0);
}

static byte_view whole_journal(fixture *f) {
    arena mem = {0};
    journal *log;
    OK(journal_open(&mem, PATH, &log, &f->err));
    OK(journal_restart(log, &f->err));
    for (size_t r = 0; r < COUNT_OF(RECORDS); r++) {
        OK(journal_append(log, r, span_of(RECORDS[r]), &f->err));
    }
    arena_free(&mem);
    byte_view bytes;
    OK(file_read(&f->mem, PATH, &bytes, &f->err));
    return bytes;
}

/* Reads the journal, which must hold a beginning of RECORDS, and appends the next of them. */
static size_t read_and_extend(fixture *f) {
    arena mem = {0};
    journal *log;
    buffer *record;
    journal_entry entry;
    OK(buffer_new(&mem, 1, &record, &f->err));
    OK(journal_open(&mem, PATH, &log, &f->err));
    size_t count = 0;
    for (; OK(journal_scan(log, record, &entry, &f->err)), entry.place != 0; count++) {
        assert_int_equal(entry.tag, count);
        assert_int_equal(record->size, strlen(RECORDS[count % 3]));
        assert_memory_equal(record->data, RECORDS[count % 3], record->size);
    }
    OK(journal_append(log, count, span_of(RECORDS[count % 3]), &f->err));
    arena_free(&mem);
    return count;
}

static size_t records_before(size_t byte) {
    return (byte >= ENDS[0]) + (byte >= ENDS[1]) + (byte >= ENDS[2]);
}

TEST(a_journal_cut_at_any_byte_keeps_its_whole_records_and_goes_on) {
    byte_view whole = whole_journal(f);
    assert_int_equal(whole.size, ENDS[2]);
    for (size_t length = 0; length <= whole.size; length++) {
        write_file((byte_view){.data = whole.data, .size = length});
        assert_int_equal(read_and_extend(f), records_before(length));
        assert_int_equal(read_and_extend(f), records_before(length) + 1);
    }
    unlink(PATH);
}

TEST(a_damaged_byte_costs_only_the_records_from_there_on) {
    byte_view whole = whole_journal(f);
    for (size_t byte = 16; byte < whole.size; byte++) {
        ((char *)whole.data)[byte] ^= 0x40;
        write_file(whole);
        ((char *)whole.data)[byte] ^= 0x40;
        assert_int_equal(read_and_extend(f), records_before(byte));
    }
    unlink(PATH);
}

TEST(the_records_of_a_journal_that_began_otherwise_are_not_taken) {
    byte_view whole = whole_journal(f);
    arena mem = {0};
    journal *log;
    buffer *record;
    journal_entry entry;
    OK(buffer_new(&f->mem, 1, &record, &f->err));
    OK(journal_open(&mem, PATH, &log, &f->err));
    OK(journal_restart(log, &f->err));
    OK(journal_append(log, 0, span_of("other"), &f->err));
    arena_free(&mem);
    byte_view other;
    OK(file_read(&f->mem, PATH, &other, &f->err));
    memcpy((char *)whole.data, other.data, other.size);
    write_file(whole);
    OK(journal_open(&f->mem, PATH, &log, &f->err));
    OK(journal_scan(log, record, &entry, &f->err));
    assert_int_not_equal(entry.place, 0);
    OK(journal_scan(log, record, &entry, &f->err));
    assert_int_equal(entry.place, 0);
    unlink(PATH);
}

TEST(a_journal_in_use_or_a_foreign_file_is_refused) {
    write_file(span_of("somebody's notes on the run"));
    journal *log;
    journal *second;
    buffer record = {0};
    journal_entry entry;
    OK(journal_open(&f->mem, PATH, &log, &f->err));
    REFUSED(journal_open(&f->mem, PATH, &second, &f->err), "another run");
    REFUSED(journal_scan(log, &record, &entry, &f->err), "not a journal");
    unlink(PATH);
}

RUN_TESTS(CASE(a_journal_cut_at_any_byte_keeps_its_whole_records_and_goes_on),
          CASE(a_damaged_byte_costs_only_the_records_from_there_on),
          CASE(the_records_of_a_journal_that_began_otherwise_are_not_taken),
          CASE(a_journal_in_use_or_a_foreign_file_is_refused))
