/* Settings as the members of a JSON object, in certificates and model files. */
#ifndef SPINREF_IO_READ_JSON_SETTINGS_H
#define SPINREF_IO_READ_JSON_SETTINGS_H

#include "base/job.h"
#include "io/read/json_cursor.h"

/* The setting that the cursor's member names, with '_' for '-' if need be, or NULL. */
const setting *member_setting(const cursor *c);

/* Reads the member's value into the job. A number keeps its digits, and an array becomes a list. */
void read_setting(spinref_job *job, cursor *c, const setting *which);

/* Reads an object whose members all belong to `group`. So a file can never name an output or an engine. */
void read_settings(spinref_job *job, cursor *c, setting_group group);

#endif
