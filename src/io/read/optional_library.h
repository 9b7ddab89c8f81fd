/* A library that is loaded when a file needs it, so that no other run pays for it. */
#ifndef SPINREF_IO_READ_OPTIONAL_LIBRARY_H
#define SPINREF_IO_READ_OPTIONAL_LIBRARY_H

#include "io/read/source.h"

/* For a list of names, as members of a struct and as the strings that fill it. */
#define DECLARE_SYMBOL(name) __typeof__(name) *(name);
#define NAME_SYMBOL(name) #name,

/* Fills `symbols`, a struct with a pointer for each of the `names`, which end with NULL. The library stays
   loaded. `format` is what needs it, for the refusal. */
bool optional_library_load(void *symbols, const char *const *names, const char *library, const char *format,
                           source *in);

/* libnetcdf, matio and many builds of HDF5 are not safe in two threads at once, so readers take turns. */
void optional_library_lock(void);
void optional_library_unlock(void);

#endif
