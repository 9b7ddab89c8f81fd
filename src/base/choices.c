#include "base/choices.h"

#include <stddef.h>

const char *const observable_names[] = {"m", "C", "G", "TG", "Cc", "X", "xi", "Z", NULL};
const char *const kernel_names[] = {"auto", "plain", "scalar", "avx2", "ifma", NULL};
const char *const format_names[] = {"table", "csv", "json", "c", "coq", NULL};
const char *const panel_names[] = {"m", "overlap", "ageing", "response", "error", "digits", NULL};
