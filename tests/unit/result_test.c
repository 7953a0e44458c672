/* Results as bytes, which a damaged journal may have changed. */
#include "core/result.h"

#include "tests/unit/support.h"

/* One label, under the claim that there are so many cases. */
static status unpack_claim(fixture *f, size_t cases, result_view *out) {
    layout *shape;
    buffer *packed;
    OK(NEW(&f->mem, shape, 1, &f->err));
    OK(layout_add_table(&f->mem, shape, "cases", &f->err));
    OK(layout_add_column(&f->mem, shape, (column){"label", .type = COLUMN_TEXT}, NULL, &f->err));
    OK(buffer_new(&f->mem, 1, &packed, &f->err));
    span labels = {.data = "gear", .size = sizeof "gear"};
    result_pack(&(result_view){shape, .cases = cases, .columns = &labels}, packed);
    span bytes = buffer_span(packed);
    return result_unpack(&f->mem, shape, &bytes, out, &f->err);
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
