/* The options that several commands share. */
#include "cli/command.h"

const struct poptOption model_options[] = {
    {SETTING("bonds", "J:W,...", "distribution of bonds; equal weights if none (default 1)")},
    {SETTING("fields", "H:W,...", "distribution of fields (default 0)")},
    {SETTING("joint", "J@H:W,...", "joint distribution of a site's left bond and field")},
    {SETTING("temperature", "T", "temperature; may be 0")},
    {SETTING("beta", "B", "inverse temperature; may be 0, log(3/2) or 2*log(3)")},
    {SETTING("m0", "M", "initial magnetisation, or one for each site of a sample (default 0)")},
    {SETTING("start", "KIND", "product (independent spins) or equilibrium")},
    {SETTING("sites", "N", "a ring of N sites, averaged over the disorder")},
    {SETTING("sample-fields", "H0,H1,...",
             "the fields of one fixed sample; this, its bonds and m0 may be @FILE")},
    {SETTING("sample-bonds", "J0,J1,...", "its bonds; bond k joins sites k and k+1")},
    {SWITCH("ring", "close the sample into a ring")},
    {SWITCH("periodic", "repeat the sample as the cell of an infinite chain")},
    {SETTING("sample-file", "FILE", "a sample as a table with the columns bond, field and perhaps m0")},
    {SETTING("columns", "NAMES", "the columns of a sample file without a header, such as bond,field")},
    {SETTING("model", "FILE", "a JSON file that stands for these flags, or a certificate")},
    POPT_TABLEEND};

const struct poptOption row_options[] = {
    {SETTING("tmax", "T", "times 0..T (default 10)")},
    {SETTING("times", "LIST", "only these times, such as 0,10,50..100:5")},
    {SETTING("observables", "LIST", "of m, C, G, TG, Cc, X, xi (default m,C,G,TG)")},
    {SETTING("distances", "LIST", "values of r, such as -1,0,2 or 0..4 (default 0)")},
    {SETTING("sublattice", "WHICH", "both, or same to leave out the costly C with r+t-s odd")},
    POPT_TABLEEND};

const struct poptOption number_options[] = {
    {SETTING("digits", "D", "correctly rounded significant digits (default 30)")},
    {SWITCH("exact", "fractions; needs beta = log q, T = 0 or beta = 0")},
    {SWITCH("symbolic", "rational functions of x = exp(-2*beta*u)")},
    {SETTING("max-precision", "BITS", "where the search for a tiny value ends (default 65536+8D)")},
    {SETTING("kernel", "NAME", "auto, ifma, avx2, scalar, or plain for FLINT's own types")},
    POPT_TABLEEND};

const struct poptOption output_options[] = {
    {SETTING("format", "NAME",
             "table, csv or json; for solve also c or coq (default: by the ending of FILE)")},
    {"output", 'o', POPT_ARG_STRING, NULL, 1, "write to FILE, whole or not at all", "FILE"},
    POPT_TABLEEND};

const struct poptOption machine_options[] = {
    {SETTING("threads", "N", "default: all that the process may use")},
    {SETTING("max-memory", "SIZE", "such as 8G; default: what the process may use")},
    POPT_TABLEEND};
