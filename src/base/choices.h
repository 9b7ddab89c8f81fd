/* The words among which a setting chooses, where the code names them too. Each list ends with NULL. */
#ifndef SPINREF_BASE_CHOICES_H
#define SPINREF_BASE_CHOICES_H

/* No row has OBS_SLOPE. In continuous time it is the derivative of C by the earlier time, from the right. */
typedef enum { OBS_M, OBS_C, OBS_G, OBS_TG, OBS_CC, OBS_X, OBS_XI, OBS_Z, OBS_COUNT, OBS_SLOPE } observable;
extern const char *const observable_names[OBS_COUNT + 1];

/* KERNEL_PLAIN is FLINT's own types, the reference for the others. */
typedef enum { KERNEL_AUTO, KERNEL_PLAIN, KERNEL_SCALAR, KERNEL_AVX2, KERNEL_IFMA } kernel_choice;
extern const char *const kernel_names[];

enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_C, FORMAT_COQ };
extern const char *const format_names[];

typedef enum {
    PANEL_M,
    PANEL_OVERLAP,
    PANEL_AGEING,
    PANEL_RESPONSE,
    PANEL_ERROR,
    PANEL_DIGITS,
    PANEL_COUNT
} panel_kind;
extern const char *const panel_names[PANEL_COUNT + 1];

#endif
