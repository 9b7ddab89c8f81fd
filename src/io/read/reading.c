#include "io/read/reading.h"

const doubt doubt_pandas_header = {"the first line may be pandas' header 0, 1, ... for columns without names",
                                   "was read as values",
                                   "without it, as to_csv(header=False) writes the file"};
const doubt doubt_row_names = {
    "the first column counts from 1, so it may be row names, as R writes them, or times", "was passed over",
    "with that column as the time, which the name t would say"};
const doubt doubt_index_from_one = {"the index counts from 1, so it may be times or the numbers of the rows",
                                    "was read as times",
                                    "with the rows counting t from 0, as they do without an index"};

bool reading_takes_other(reading *r, const doubt *d)
{
    r->doubt = r->doubt ? r->doubt : d;
    return r->is_second && r->doubt == d;
}

int32_t label_from_origin(const table *t, slong label, bool is_time, size_t line)
{
    const int origin = is_time ? t->kind->first_time : t->kind->first_site;
    const char *noun = is_time ? "time" : "site";
    if (label < origin)
        source_complain(t->in, line, "it has the %s %ld, but --first-%s is %d", noun, label, noun, origin);
    return (int32_t)FLINT_MAX(label - origin, 0);
}
