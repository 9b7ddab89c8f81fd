#include "base/settings.h"

#include <string.h>

#include "base/choices.h"

enum {
    WITH_ROWS = FOR_SOLVE | FOR_SIMULATE,
    WITH_NUMBERS = FOR_SOLVE | FOR_CHECK | FOR_CAVITY,
    WITH_MODEL = WITH_NUMBERS | FOR_SIMULATE,
    WITH_TABLE = WITH_MODEL | FOR_VERIFY | FOR_COMPARE,
    WITH_FILE = FOR_COMPARE | FOR_PLOT | FOR_CHECK
};

#define VALUE(flag, in_group, placeholder) .name = (flag), .group = (in_group), .argument = (placeholder)
#define SWITCH(flag, in_group) .name = (flag), .group = (in_group), .is_switch = true
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* clang-format off */
const setting settings[] = {
    {VALUE("bonds", SETTING_MODEL, "J:W,..."), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "distribution of bonds, each J or one-way J~K; equal weights if none",
         .standard = "1"}}},
    {VALUE("fields", SETTING_MODEL, "H:W,..."), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "distribution of fields", .standard = "0"}}},
    {VALUE("joint", SETTING_MODEL, "J@H:W,..."), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "joint distribution of a site's left bond and field"}}},
    {VALUE("degree", SETTING_MODEL, "K:W,..."), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "an infinite tree whose sites have K neighbours, or a distribution of K",
         .standard = "2"}}},
    {VALUE("sites", SETTING_MODEL, "N"), .uses = {
        {WITH_MODEL & ~FOR_CHECK, SECTION_MODEL, .help = "a ring of N sites, averaged over the disorder"},
        {FOR_CHECK, SECTION_MODEL,
         .help = "a ring of N sites, averaged over the disorder; fdt with random fields takes 6"}}},
    {VALUE("sample-bonds", SETTING_MODEL, "J0,J1,..."), .reader = "spinref_read_column", .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "the bonds of one fixed sample; bond k joins sites k and k+1"}}},
    {VALUE("sample-fields", SETTING_MODEL, "H0,H1,..."), .reader = "spinref_read_column", .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "the fields of one fixed sample"}}},
    {VALUE("graph", SETTING_MODEL, "I-J:W,..."), .reader = "spinref_read_column", .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "a sample on any graph; with i-j:J~K, j feels i with J, and i feels j with K"}}},
    {SWITCH("ring", SETTING_MODEL), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "close the sample into a ring"}}},
    {SWITCH("periodic", SETTING_MODEL), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "repeat the sample as the cell of an infinite chain"}}},
    {VALUE("temperature", SETTING_MODEL, "T"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "temperature; may be 0"}}},
    {VALUE("beta", SETTING_MODEL, "B"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "inverse temperature; may be 0, log(3/2) or 2*log(3)"}}},
    {VALUE("m0", SETTING_MODEL, "M"), .reader = "spinref_read_column", .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "initial magnetisation, or one for each site of a sample",
         .standard = "0"}}},
    {VALUE("start", SETTING_MODEL, "KIND"), .uses = {
        {WITH_MODEL & ~FOR_CHECK, SECTION_MODEL, .help = "independent spins, the state that the dynamics keeps, or Gibbs' state",
         .standard = "product", .choices = WORDS("product", "equilibrium", "gibbs")},
        {FOR_CHECK, SECTION_MODEL, .help = "fdt starts from equilibrium, unless told otherwise",
         .choices = WORDS("product", "equilibrium", "gibbs")}}},
    {VALUE("start-temperature", SETTING_MODEL, "T"), .uses = {
        {WITH_ROWS | FOR_CHECK, SECTION_MODEL, .help = "of that state, for a quench"}}},
    {VALUE("start-beta", SETTING_MODEL, "B"), .uses = {
        {WITH_ROWS | FOR_CHECK, SECTION_MODEL, .help = "its inverse temperature"}}},
    {VALUE("drive", SETTING_MODEL, "D0,D1,..."), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "a field on all sites in the step from t to t+1; the list repeats",
         .standard = "0"}}},
    {VALUE("self-coupling", SETTING_MODEL, "S"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "how strongly a spin feels its own value", .standard = "0"}}},
    {VALUE("rule", SETTING_MODEL, "NAME"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "how a spin is updated", .standard = "heat-bath",
         .choices = WORDS("heat-bath", "metropolis")}}},
    {VALUE("update-probability", SETTING_MODEL, "P"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "a spin follows the rule with this probability, or else stays",
         .standard = "1"}}},
    {VALUE("update", SETTING_MODEL, "ORDER"), .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "all spins at once, each in turn, N drawn at random, one colour after the other, or each at the rate 1",
         .standard = "parallel", .choices = WORDS("parallel", "ordered", "random", "checkerboard", "continuous")}}},
    {VALUE("time-step", SETTING_MODEL, "D"), .uses = {
        {WITH_ROWS | FOR_CHECK, SECTION_MODEL, .help = "in continuous time, t stands for the time t*D", .standard = "1"}}},
    {VALUE("observe", SETTING_MODEL, "I@T:A:B,..."), .uses = {
        {FOR_SOLVE, SECTION_MODEL, .help = "condition on weights for a spin at a time, such as 2@3:+ or 2@3:0.9:0.1"}}},

    {VALUE("tmax", SETTING_REQUEST, "T"), .uses = {
        {WITH_ROWS, SECTION_ROWS, .help = "times 0..T", .standard = "10"},
        {FOR_CAVITY, SECTION_ROWS, .help = "paths over times 0..T", .standard = "2"},
        {FOR_CHECK, SECTION_ROWS, .help = "the horizon t_m (default: what each identity can afford)"}}},
    {VALUE("times", SETTING_REQUEST, "LIST"), .uses = {
        {WITH_ROWS, SECTION_ROWS, .help = "only these times, such as 0,10,50..100:5"}}},
    {VALUE("observables", SETTING_REQUEST, "LIST"), .uses = {
        {FOR_SOLVE, SECTION_ROWS, .help = "the default leaves out a G that is not finite or not exact",
         .standard = "m,C,G,TG", .choices = observable_names},
        {FOR_SIMULATE, SECTION_ROWS, .help = "all by default, less a G that is not finite",
         .choices = WORDS("m", "C", "G", "TG")}}},
    {VALUE("distances", SETTING_REQUEST, "LIST"), .uses = {
        {WITH_ROWS, SECTION_ROWS, .help = "values of r, such as -1,0,2 or 0..4; or all, or edges", .standard = "0"},
        {FOR_CHECK, SECTION_ROWS, .help = "fdt: values of r, all or edges", .standard = "0"}}},
    {VALUE("sublattice", SETTING_REQUEST, "WHICH"), .uses = {
        {WITH_ROWS, SECTION_ROWS, .help = "same leaves out the costly C with r+t-s odd", .standard = "both",
         .choices = WORDS("both", "same")}}},
    {SWITCH("average-sites", SETTING_REQUEST), .uses = {
        {WITH_ROWS, SECTION_ROWS, .help = "a sample's rows averaged over its sites"}}},
    {VALUE("digits", SETTING_REQUEST, "D"), .uses = {
        {WITH_NUMBERS, SECTION_NUMBERS, .help = "correctly rounded significant digits", .standard = "30"}}},
    {VALUE("tolerance", SETTING_REQUEST, "E"), .uses = {
        {FOR_SOLVE, SECTION_NUMBERS, .help = "each value within a proved radius E; reaches long times"}}},
    {SWITCH("exact", SETTING_REQUEST), .uses = {
        {WITH_NUMBERS, SECTION_NUMBERS, .help = "fractions; needs beta = log q, T = 0 or beta = 0"}}},
    {SWITCH("symbolic", SETTING_REQUEST), .uses = {
        {WITH_NUMBERS, SECTION_NUMBERS, .help = "rational functions of x = exp(-2*beta*u)"}}},
    {VALUE("series", SETTING_REQUEST, "K"), .uses = {
        {FOR_SOLVE, SECTION_NUMBERS, .help = "the exact low-temperature expansion to x^K"}}},
    {VALUE("max-precision", SETTING_REQUEST, "BITS"), .uses = {
        {WITH_NUMBERS, SECTION_NUMBERS,
         .help = "where the search for a tiny value ends (default: 65536+8D; 8192+8D in continuous time)"}}},
    {VALUE("power", SETTING_REQUEST, "N"), .uses = {
        {FOR_CHECK, SECTION_ROWS, .help = "trace: this N alone (default: 1..2t_m+2)"}}},
    {VALUE("spins", SETTING_REQUEST, "N"), .uses = {
        {FOR_SIMULATE, SECTION_SIMULATION, .help = "spins in all replicas together", .standard = "1000000"}}},
    {VALUE("replicas", SETTING_REQUEST, "R"), .uses = {
        {FOR_SIMULATE, SECTION_SIMULATION, .help = "independent copies of the chain, ring or sample"}}},
    {VALUE("seed", SETTING_REQUEST, "S"), .uses = {
        {FOR_SIMULATE, SECTION_SIMULATION, .help = "a whole number that fixes the result", .standard = "1"}}},

    /* Its choices, and the rest of its help, are in the table of engines. */
    {VALUE("engine", SETTING_RUN, "NAME"), .uses = {
        {FOR_SOLVE, SECTION_METHOD, .help = "how to compute", .standard = "auto"},
        {FOR_CHECK, SECTION_METHOD, .help = "how to compute fdt", .standard = "auto"},
        {FOR_VERIFY, SECTION_METHOD, .help = "auto takes another if affordable; or, whatever it costs",
         .standard = "auto"}}},
    {VALUE("kernel", SETTING_RUN, "NAME"), .uses = {
        {WITH_NUMBERS, SECTION_METHOD, .help = "the arithmetic; plain is FLINT's own types",
         .standard = "auto",
         .choices = kernel_names},
        {FOR_VERIFY, SECTION_METHOD, .help = "this arithmetic, whatever it costs", .standard = "auto",
         .choices = kernel_names}}},
    {VALUE("threads", SETTING_RUN, "N"), .uses = {
        {WITH_TABLE, SECTION_RESOURCES, .help = "default: all that the process may use"}}},
    {VALUE("max-memory", SETTING_RUN, "SIZE"), .uses = {
        {WITH_TABLE, SECTION_RESOURCES, .help = "such as 8G; default: what the process may use"}}},
    {VALUE("checkpoint", SETTING_RUN, "DIR"), .uses = {
        {FOR_SOLVE, SECTION_METHOD,
         .help = "keep finished residues of exact work here, and resume from them"}}},
    {VALUE("format", SETTING_RUN, "NAME"), .uses = {
        {FOR_SOLVE, SECTION_OUTPUT, .help = "by default as the ending of FILE implies",
         .choices = format_names},
        {WITH_TABLE & ~FOR_SOLVE, SECTION_OUTPUT, .help = "by default as the ending of FILE implies",
         .choices = WORDS("table", "csv", "json")},
        {FOR_PLOT, SECTION_OUTPUT, .help = "by default as the ending of FILE implies",
         .choices = WORDS("svg", "png", "pdf")}}},
    {VALUE("output", SETTING_RUN, "FILE"), .uses = {
        {WITH_TABLE | FOR_PLOT, SECTION_OUTPUT, .help = "write to FILE, whole or not at all"}}},

    {VALUE("panels", SETTING_RUN, "LIST"), .uses = {
        {FOR_PLOT, SECTION_FIGURE, .help = "by default all that have points", .choices = panel_names}}},
    {VALUE("site", SETTING_RUN, "I"), .uses = {
        {FOR_PLOT, SECTION_FIGURE, .help = "of a sample (default: the average if a FILE has it, or the first)"}}},
    {VALUE("distance", SETTING_RUN, "R"), .uses = {
        {FOR_PLOT, SECTION_FIGURE, .help = "the r of C and TG (default: the nearest to 0)"}}},
    {VALUE("title", SETTING_RUN, "TEXT"), .uses = {
        {FOR_PLOT, SECTION_FIGURE, .help = "above the figure"}}},

    {VALUE("sample-file", SETTING_RUN, "FILE"), .reader = "spinref_read_sample", .is_file = true, .uses = {
        {WITH_MODEL, SECTION_MODEL,
         .help = "a table with the columns bond, field and perhaps m0; or an edge list, or a matrix"}}},
    {VALUE("columns", SETTING_RUN, "NAMES"), .uses = {
        {WITH_MODEL & ~FOR_CHECK, SECTION_MODEL,
         .help = "the columns of a sample file without a header, such as bond,field or i,j,weight; or matrix"},
        {FOR_CHECK, SECTION_FILES, .help = "the columns of the results or the sample file, such as t,s,C,G"},
        {FOR_COMPARE | FOR_PLOT, SECTION_FILES,
         .help = "its columns, such as t,m or t,s,-,C,stderr; - skips one"}}},
    {VALUE("model", SETTING_RUN, "FILE"), .reader = "spinref_read_model", .is_file = true, .uses = {
        {WITH_MODEL, SECTION_MODEL, .help = "a JSON file that stands for these flags, or a certificate"}}},
    {VALUE("results", SETTING_RUN, "FILE"), .uses = {
        {FOR_CHECK, SECTION_FILES, .help = "test your own values: C and G for fdt, or messages for gamma"}}},
    {VALUE("matrix", SETTING_RUN, "NAME"), .uses = {
        {WITH_FILE, SECTION_FILES,
         .help = "it is a matrix of C, G or TG by t and s, or of m by t and site"}}},
    {VALUE("array", SETTING_RUN, "NAMES"), .uses = {
        {WITH_MODEL & ~FOR_CHECK, SECTION_MODEL,
         .help = "the arrays of a sample in a .npz, HDF5, netCDF, MAT or JSON file, such as bond=K,field=b"},
        {FOR_CHECK, SECTION_FILES, .help = "the arrays of the results or the sample file, such as C=corr,G=resp"},
        {FOR_COMPARE | FOR_PLOT, SECTION_FILES,
         .help = "its arrays or group in a .npz, HDF5, netCDF, MAT or JSON file, such as run1 or m=mag,stderr=e"}}},
    {VALUE("time-unit", SETTING_RUN, "UNIT"), .uses = {
        {FOR_COMPARE | FOR_PLOT, SECTION_FILES, .help = "in continuous time, whether its times count steps or are real times",
         .choices = WORDS("steps", "real")}}},
    {VALUE("first-time", SETTING_RUN, "T"), .uses = {
        {WITH_FILE, SECTION_FILES, .help = "the label that it gives to the initial state", .standard = "0",
         .choices = WORDS("0", "1")}}},
    {VALUE("first-site", SETTING_RUN, "I"), .uses = {
        {WITH_FILE, SECTION_FILES, .help = "the label that it gives to the first site", .standard = "0",
         .choices = WORDS("0", "1")}}},
    {VALUE("site-axis", SETTING_RUN, "WHICH"), .uses = {
        {WITH_FILE, SECTION_FILES, .help = "whether its arrays go by site and then by time, or the reverse",
         .choices = WORDS("first", "last")}}},
    {VALUE("stderr-file", SETTING_RUN, "FILE"), .uses = {
        {WITH_FILE, SECTION_FILES,
         .help = "the standard errors of its matrix or vector, laid out alike"}}},
    {VALUE("rtol", SETTING_RUN, "R"), .uses = {
        {WITH_FILE, SECTION_TEST, .help = "relative tolerance", .standard = "1e-9"}}},
    {VALUE("atol", SETTING_RUN, "A"), .uses = {
        {WITH_FILE, SECTION_TEST, .help = "absolute tolerance, added to it",
         .standard = "1e-12"}}},
    {VALUE("sample-size", SETTING_RUN, "N"), .uses = {
        {WITH_FILE, SECTION_TEST,
         .help = "independent samples behind each mean; gives errors to a file that has none"}}},
    {SWITCH("complete", SETTING_RUN), .uses = {
        {FOR_COMPARE, SECTION_TEST, .help = "fail unless the file has every row of each observable that it gives"}}},
};
/* clang-format on */

const size_t setting_count = sizeof settings / sizeof *settings;

const setting *setting_find(const char *name)
{
    for (size_t i = 0; i < setting_count; i++)
        if (strcmp(settings[i].name, name) == 0)
            return settings + i;
    return NULL;
}

const setting_use *setting_use_for(const setting *which, unsigned command)
{
    for (int i = 0; i < MOST_USES; i++)
        if (which->uses[i].commands & command)
            return which->uses + i;
    return NULL;
}
