/* Reads certificates: the JSON that `solve` or `cavity` writes. */
#ifndef SPINREF_IO_READ_CERTIFICATE_H
#define SPINREF_IO_READ_CERTIFICATE_H

#include "io/read/source.h"
#include "result/result.h"

/* The result has the layout of that command, and its job holds the stored model and request and nothing else.
   Only the form of the file is checked: whether its values are right is for spinref_verify to say. */
spinref_status certificate_read(spinref_result **result, source *in);

#endif
