#include "io/table.h"

#include <math.h>

#include "core/clock.h"
#include "io/text.h"
#include "tests/unit/support.h"

/* All cells, with '|' after each and a newline after each row. */
static status read_all(fixture *f, byte_view bytes, const char **out) {
    byte_view text;
    table_reader table;
    buffer *cells;
    TRY(buffer_new(&f->mem, 1, &cells, &f->err));
    TRY(text_decode(&f->mem, bytes, &text, &f->err));
    spool whole = {.bytes = text};
    TRY(table_open(&f->mem, "t.csv", (spooled_text){&whole, 0}, &table, &f->err));
    for (bool more = true; more;) {
        for (size_t c = 0; c < table.columns; c++) {
            buffer_printf(cells, "%s|", table.cells[c]);
        }
        buffer_printf(cells, "\n");
        TRY(table_next(&table, &more, &f->err));
    }
    *out = cells->data;
    return STATUS_OK;
}

TEST(every_spelling_of_a_table_gives_the_same_cells) {
    static const char UTF16[] = "\xFF\xFE"
                                "a\0,\0b\0\n\0"
                                "1\0,\0\xE9\0\0";
    const byte_view spellings[] = {
        span_of("a,b\n1,\u00E9\n"),         span_of("a\tb\r\n1\t\u00E9"),
        span_of("\n a ; b \r\r1;\u00E9\r"), span_of("\xEF\xBB\xBF\"a\",b,,\n,\n1,\"\u00E9\",,\n"),
        span_of("a,b\n1,\xE9\n"),           {.data = UTF16, .size = sizeof UTF16 - 2},
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const char *cells;
        OK(read_all(f, spellings[i], &cells));
        assert_string_equal(cells, "a|b|\n1|\u00E9|\n");
    }
}

TEST(a_title_above_the_header_is_passed_over) {
    const char *const titles[] = {"Survey 3\n", "sep=;\n", "Made, by hand\n\nDate;2024\n",
                                  "Legs;;\n;;\n"};
    for (size_t i = 0; i < COUNT_OF(titles); i++) {
        const char *cells;
        OK(read_all(f, span_of(arena_printf(&f->mem, "%sa;b;c\n1,5;2;x,y,z,w\n", titles[i])),
                    &cells));
        assert_string_equal(cells, "a|b|c|\n1,5|2|x,y,z,w|\n");
    }
}

TEST(a_row_that_is_too_wide_is_not_taken_for_the_header) {
    const char *cells;
    REFUSED(read_all(f, span_of("r\n1,5\n2,5\n"), &cells), "t.csv:2:3: this row has more cells");
    REFUSED(read_all(f, span_of("a,b\nx,y\nx,y,z\nx,y\n"), &cells), "t.csv:3:5: this row has more");
    OK(read_all(f, span_of("a,b\n1,x;y;z\n2,x;y;z\n"), &cells));
    assert_string_equal(cells, "a|b|\n1|x;y;z|\n2|x;y;z|\n");
}

TEST(cells_may_stand_between_blanks) {
    const char *const cases[][2] = {
        {"  a   b\n1 \t 2  \n", "a|b|\n1|2|\n"},
        {"# a [in mm] b (deg)\n1 2\n# 3 4\n#\n5 6", "a [in mm]|b (deg)|\n1|2|\n5|6|\n"},
        {"\"a b\" \"c\"\n\"x y\" 2\n", "a b|c|\nx y|2|\n"},
        {"my scan\na b\n1,5 2\n", "a|b|\n1,5|2|\n"},
        {"# one, two, three\n# a b\n1 2\n", "a|b|\n1|2|\n"},
        {"# one, two\na,b\n1,2\n", "a|b|\n1|2|\n"},
        {"a b\nx.obj y.obj\n", "a|b|\nx.obj|y.obj|\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *cells;
        OK(read_all(f, span_of(cases[i][0]), &cells));
        assert_string_equal(cells, cases[i][1]);
    }
}

TEST(blanks_within_the_cells_of_other_tables_separate_nothing) {
    const char *const cases[][2] = {
        {"Scale B\n1\n", "Scale B|\n1|\n"},
        {"Translate B\n1 2 3\n", "Translate B|\n1 2 3|\n"},
        {"system\nmy file.phc\nrun 2\n", "system|\nmy file.phc|\nrun 2|\n"},
        {"reflect-b\nyes\n0\n", "reflect-b|\nyes|\n0|\n"},
        {"my scan data\nx, y, z\n1, 2, 3\n", "x|y|z|\n1|2|3|\n"},
        {"n,x\n# 1,2\n", "n|x|\n# 1|2|\n"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *cells;
        OK(read_all(f, span_of(cases[i][0]), &cells));
        assert_string_equal(cells, cases[i][1]);
    }
}

TEST(quotes_hold_separators_quotes_and_line_ends) {
    const char *cells;
    OK(read_all(f, span_of("\"a;\",b\n\" 1,\"\"2\"\"\n3\",\n"), &cells));
    assert_string_equal(cells, "a;|b|\n 1,\"2\"\n3||\n");
}

TEST(a_fault_gets_its_line_column_and_cause) {
    const char *const cases[][2] = {
        {"", "t.csv:1:1: the table has no header"},
        {"a,b\n1,2\n3\n", "t.csv:3:2: this row has 1 cell, but the header has 2"},
        {"a,b\n\"1\n\",2,3\n", "t.csv:3:5: this row has more cells"},
        {"a,b\n1,\"2\n", "t.csv:2:3: this quotation mark is never closed"},
        {"a,b\n\"1\"x,2\n", "t.csv:2:4: text follows"},
    };
    const char *cells;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        REFUSED(read_all(f, span_of(cases[i][0]), &cells), cases[i][1]);
    }
    REFUSED(read_all(f, (byte_view){.data = "a\0b", .size = 3}, &cells), "not text");
}

TEST(a_duration_is_read_as_sbatch_reads_it_but_for_a_bare_number) {
    const struct {
        const char *text;
        double seconds;
    } cases[] = {{"90", 90},         {"1e-3", 0.001},       {"2:30", 150},
                 {"01:02:03", 3723}, {"100:00:00", 360000}, {"2-1", 176400},
                 {"2-1:30", 178200}, {"1-00:00:01", 86401}, {"UNLIMITED", INFINITY}};
    double seconds;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        OK(duration_parse(cases[i].text, &seconds, &f->err));
        assert_true(seconds == cases[i].seconds);
    }
    const char *const wrong[] = {"1:", ":30", "1:2-3", "1-2-3", "1-2:3:4:5", "5m", "-1:00"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        REFUSED(duration_parse(wrong[i], &seconds, &f->err), "is not a number of seconds");
    }
}

static void only_well_formed_utf8_passes(void **state) {
    (void)state;
    assert_true(text_is_utf8("a\x7f\xc2\x80\xe0\xa0\x80\xed\x9f\xbf\xf4\x8f\xbf\xbf"));
    const char *const wrong[] = {"\x80",         "\xc1\xbf",         "\xe4",
                                 "\xe0\x9f\xbf", "\xed\xa0\x80",     "\xf0\x8f\xbf\xbf",
                                 "\xe8\xbb.",    "\xf4\x90\x80\x80", "\xf9\x80\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_false(text_is_utf8(wrong[i]));
    }
}

RUN_TESTS(CASE(only_well_formed_utf8_passes),
          CASE(a_duration_is_read_as_sbatch_reads_it_but_for_a_bare_number),
          CASE(every_spelling_of_a_table_gives_the_same_cells),
          CASE(a_title_above_the_header_is_passed_over),
          CASE(a_row_that_is_too_wide_is_not_taken_for_the_header),
          CASE(cells_may_stand_between_blanks),
          CASE(blanks_within_the_cells_of_other_tables_separate_nothing),
          CASE(quotes_hold_separators_quotes_and_line_ends),
          CASE(a_fault_gets_its_line_column_and_cause))
