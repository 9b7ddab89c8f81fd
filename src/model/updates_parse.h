/* From the job's settings to the way in which a model's spins are updated. */
#ifndef SPINREF_MODEL_UPDATES_PARSE_H
#define SPINREF_MODEL_UPDATES_PARSE_H

#include "model/model.h"

/* The drive, the self-coupling, the rule and the order of updates, for a model that has its geometry. */
spinref_status updates_parse(model *m, spinref_job *job);

#endif
