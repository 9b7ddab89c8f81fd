#ifndef SPINREF_MODEL_START_PARSE_H
#define SPINREF_MODEL_START_PARSE_H

#include "model/model.h"

/* Sets the kind of start, for a model that has its couplings and its dynamics. */
spinref_status start_parse_kind(model *m, spinref_job *job);

/* Sets its temperature, once the model has its own. */
spinref_status start_parse_temperature(model *m, spinref_job *job);

/* Why updates of one spin at a time do not keep Gibbs' state, or NULL. */
const char *lack_of_gibbs_balance(const model *m);

#endif
