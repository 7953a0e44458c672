#include "io/table.h"

#include "io/text.h"
#include "tests/unit/support.h"

/* All cells, with '|' after each and a newline after each row. */
static status read_all(fixture *f, span bytes, const char **out) {
    span text;
    table_reader table;
    buffer *cells;
    TRY(buffer_new(&f->mem, 1, &cells, &f->err));
    TRY(text_decode(&f->mem, bytes, &text, &f->err));
    TRY(table_open(&f->mem, "t.csv", text, &table, &f->err));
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
    const span spellings[] = {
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
    REFUSED(read_all(f, (span){.data = "a\0b", .size = 3}, &cells), "not text");
}

RUN_TESTS(CASE(every_spelling_of_a_table_gives_the_same_cells),
          CASE(a_title_above_the_header_is_passed_over),
          CASE(a_row_that_is_too_wide_is_not_taken_for_the_header),
          CASE(quotes_hold_separators_quotes_and_line_ends),
          CASE(a_fault_gets_its_line_column_and_cause))
