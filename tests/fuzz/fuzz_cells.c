/* One line of a table: how it is split and regrouped, and the notations of its numbers. */
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"
#include "harness.h"
#include "io/read/regroup.h"
#include "io/read/split.h"

static void require_clean(const text *numeral, text *again)
{
    const char *string = text_string(numeral);
    require(is_numeral(string) || is_listed(string, "nan inf -inf"), "a clean numeral");
    number_text_read(again, string);
    require(strcmp(text_string(again), string) == 0, "a numeral that reads back the same");
}

static void check_cell(const char *cell)
{
    estimate e = {0};
    text again = {0};
    number_kind kind = estimate_read(&e, cell);
    if (kind != NUMBER_IS_TEXT && kind != NUMBER_MISSING) {
        require((kind == NUMBER_FINITE) == is_numeral(text_string(&e.value)), "a kind that fits the value");
        require_clean(&e.value, &again);
        if (e.form != ESTIMATE_PLAIN)
            require_clean(&e.second, &again);
    }
    estimate_clear(&e);
    text_clear(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { ROOM = 1 << 12 };
    char *line = strndup((const char *)data, size);
    line[strcspn(line, "\r\n")] = '\0';
    check_cell(line);
    for (size_t expected = 0; expected <= 3; expected += 3) {
        char separator = guess_separator(line);
        string_list plain = {0}, mended = {0};
        split_line(&plain, line, separator, NULL);
        split_line(&mended, line, separator, NULL);
        regroup_cells(&mended, line, separator, expected, ROOM);
        require(mended.bytes.length <= ROOM + 8 * (size + 1), "repeats within their room");
        bool all_numerals = true, is_same = plain.count == mended.count;
        for (size_t i = 0; i < plain.count; i++) {
            all_numerals &= is_numeral(string_list_at(&plain, i));
            is_same &= strcmp(string_list_at(&plain, i), string_list_at(&mended, i)) == 0;
        }
        require(is_same || !all_numerals, "plain numbers left as they are");
        for (size_t i = 0; i < mended.count; i++)
            check_cell(string_list_at(&mended, i));
        string_list_clear(&plain);
        string_list_clear(&mended);
    }
    free(line);
    return 0;
}
