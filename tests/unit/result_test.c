/* Results as bytes, which a damaged journal may have changed. */
#include "core/result.h"

#include "tests/unit/support.h"

/* One label, under the claim that there are so many cases. */
static status unpack_claim(fixture *f, size_t cases, result_view *out) {
    result_schema *schema;
    buffer *packed;
    OK(NEW(&f->mem, schema, 1, &f->err));
    OK(schema_add_table(&f->mem, schema, "cases", &f->err));
    OK(schema_add_column(&f->mem, schema, (column){"label", .type = COLUMN_TEXT}, NULL, &f->err));
    OK(buffer_new(&f->mem, 1, &packed, &f->err));
    byte_view labels = {.data = "gear", .size = sizeof "gear"};
    result_pack(&(result_view){schema, .cases = cases, .columns = &labels}, packed);
    byte_view bytes = buffer_view(packed);
    return result_unpack(&f->mem, schema, &bytes, out, &f->err);
}

TEST(a_packed_result_reads_back) {
    result_view view;
    OK(unpack_claim(f, 1, &view));
    assert_string_equal(result_next(&view, 0).text, "gear");
}

TEST(more_cases_than_the_bytes_can_hold_are_refused) {
    result_view view;
    assert_int_not_equal(unpack_claim(f, SIZE_MAX / 2, &view), STATUS_OK);
}

RUN_TESTS(CASE(a_packed_result_reads_back), CASE(more_cases_than_the_bytes_can_hold_are_refused))
