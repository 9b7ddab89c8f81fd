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
