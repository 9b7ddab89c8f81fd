/* Reading solvers' results: each form of file, and each refusal. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"
#include "io/read/number_text.h"
#include "io/read/user_file.h"
#include "result/judge.h"
#include "support/testing.h"

/* Lists the values as "m 3 = 1/2; C 0:1 2 1 = nan +- 1/8", with site:r, t and s. */
static spinref_status read_bytes(text *listing, const char *bytes, size_t size, spinref_job *job)
{
    FILE *file = fmemopen((void *)bytes, size, "r");
    user_values list = {0};
    source in;
    spinref_status status = source_attach(&in, file, "input", 1, &job->error);
    if (!status)
        status = user_file_parse(&list, &in, NULL, job);
    fmpq_t q;
    fmpq_init(q);
    for (size_t i = 0; i < user_values_count(&list); i++) {
        const user_value *r = user_values_at(&list, i);
        text_format(listing, "%s%s ", i ? "; " : "", observable_names[r->key.observable]);
        if (r->key.site != NO_SITE || r->key.r)
            text_format(listing, "%d:%d ", r->key.site, r->key.r);
        text_format(listing, r->key.observable == OBS_M ? "%d" : "%d %d", r->key.t, r->key.s);
        const char *numbers[] = {user_value_text(&list, r), user_value_error(&list, r)};
        for (int k = 0; k < 2 && (k == 0 || *numbers[k]); k++) {
            text_add(listing, k ? " +- " : " = ");
            if (numeral_fraction(q, numbers[k]))
                text_add_fmpq(listing, q);
            else
                text_add(listing, numbers[k]);
        }
    }
    fmpq_clear(q);
    user_values_clear(&list);
    source_close(&in);
    fclose(file);
    return status;
}

static void assert_reads(const char *flags, const char *bytes, size_t size, const char *expected)
{
    spinref_job *job = job_from("%s", flags);
    text listing = {0};
    spinref_status status = read_bytes(&listing, bytes, size, job);
    if (status || strcmp(text_string(&listing), expected) != 0)
        fail_msg("%s\nread as: %s\nexpected: %s", bytes, status ? job->error.message : text_string(&listing),
                 expected);
    text_clear(&listing);
    spinref_job_free(job);
}

static void one_table_in_many_spellings(void **state)
{
    static const char *const files[] = {
        "t,m\n0,0.5\n1,-0.25\n",
        "t,m\r0,0.5\r1,-0.25",
        "\xef\xbb\xbfRun 7;\r\n;\r\nT;M\r\n0;0,5\r\n1;-0,25\r\n;\r\n",
        "t\tm\n0\t0,5\n\n1\t-0,25\n",
        "t m\n0 0,5\n1 -0,25\n",
        "t\t\tm\n0\t\t0.5\n1\t\t-0.25\n",
        "t,\tm\n0,\t0.5\n1,\t-0.25\n",
        "   t    m\n   0  5.0D-01\n   1 -2.5Q-001  # last\n",
        "# t,m\n0.000e+00 5.000e-01\n1.000e+00 -2.500e-01\n",
        "# m of a chain\n# columns: time magnetisation\n# written today\n0,.5\n1,-.25\n",
        "% t m\n0 1//2\n1 -1/4\n",
        ",t,m\n0,0,0.5\n1,1,-0.25\n",
        ",m\n0,0.5\n1,-0.25\n",
        "\"\",\"t\",\"m\"\n\"1\",0,0.5\n\"2\",1,-0.25\n",
        "\"t\" \"m\"\n\"1\" 0 0.5\n\"2\" 1 -0.25\n",
        "X,t,m\n1,0,0.5\n2,1,-0.25\n",
        "\"t\",\"m\"\n\"0\",\"0,5\"\n\"1\",\"-0,25\"\n",
        "Results for m\nbeta,0.5\nT = 2, m0 = 0.5\nt,m\nsteps,none at all\n0,0.5\n1,-0.25\n",
        "Temp\xe9rature \x81\nt;m\n0;0,5\xa0\n1;\2260,25\n",
        "t,m\n0,np.float64(0.5)\n1,Decimal('\342\210\2220.25')\n",
        "t,m\n0,0x1p-1\n1,-0X1.0P-2\n",
        "t,m\n0,Fraction(1, 2)\n1,-2.5f-1\n",
        "T,m0,t,m,run,note\n2,1,0,0.5,a,\"x, y\"\n2,1,1,-0.25,b,\n",
        "sep=;\nm(t);Time [steps];\n0.5;0;\n-0.25;1;\n",
        "t,m\n0,0.5\nt,m\n1,-0.25\n",
        "```\n| t | m |\n|---|---|\n| 0 | 0.5 |\n| 1 | -0.25 |\n```\n",
        "0.5\n-0.25\n",
        "0.5\n# m\n-0.25\n",
        "2024 run 7\nt,m_t\n0,0.5\n1,-0.25\n",
        "m\n0,5\n-0,25\n",
        "observable,site,r,t,s,value,radius,exact\nm,,,0,,5.0e-1,0,1/2\nm,,,1,,-2.5e-1,5e-3,\n",
        "obs t s mean\nM 0 NA 0.5\nenergy 0 NA 3\nM 1 -1 -0.25\n",
        "observable  t  s  value\nm           0     0.5\nm           1     -0.25\n",
        "[{\"t\": 0, \"m\": 0.5}, {\"m\": \"-1/4\", \"t\": 1.0}]",
        "\"\",\"m\"\n\"1\",0.5\n\"2\",-0.25\n",
        "\"\",\"x\"\n\"1\",0.5\n\"2\",-0.25\n",
        "\"x\"\n\"1\" 0.5\n\"2\" -0.25\n",
        "\"1\" 0.5\n\"2\" -0.25\n",
        ",0\n0,0.5\n1,-0.25\n",
        ",0,1\n0,0.0,0.5\n1,1.0,-0.25\n",
        "0,1\n0,0.5\n1,-0.25\n",
        "0.5,-0.25\n",
        "m\n0.5,-0.25\n",
        "# m\n0.5 -0.25\n",
        "0 0.5\n1 -0.25\n",
        "0.0e+00,5.0e-01\n1.0e+00,-2.5e-01\n",
        "0;0,5\n1;-0,25\n",
        "[0.5, -0.25]",
        "[0.5 -0.25]",
        "[ 0.5\n -0.25]",
        "[0.5; -0.25;;]",
        "Float32[0.5f0, -0.25f0]",
        "Rational{Int64}[1//2, -1//4]",
        "array([ 0.5 ,\n       -0.25], dtype=float32)\n",
        "[np.float64(0.5), Fraction(-1, 4),]",
        "[(0, 0.5), (1, -0.25)]",
        "[0 0.5; 1 -0.25]",
        "[0, 0.5;\n 1, -0.25];",
        "[[ 0.    0.5 ]\n [ 1.   -0.25]]",
        "[array([0, 0.5]), array([1, -0.25])]",
        "ComplexF64[0.5 + 0.0im, -0.25 - 0.0im]",
        "{0.5`20., -0.25`20.}",
        "// run 7\n[0.5, -0.25]\n",
        "beta = 0.5; t = [0 1];  % steps\nm = [0.5, -0.25];\n",
        "beta: 0.5\n[0.5, -0.25]\n",
        "h = [1, 2]\nt m\n0 0.5\n1 -0.25\n",
        "{\"times\": [0, 1], \"m\": [0.5, -0.25]}",
        "{\"t\": [0, 1], \"m\": [0.5, -0.25], \"times\": [1.5, 2.5, 3.5]}",
        "[\n  [0.5],\n  [-0.25]\n]\n",
        "[[0, 0.5], [1, -0.25]]",
        "[0, 0.5]\n[1, -0.25]\n",
        "[[\"m\", \"t\"], [0.5, 0], [-0.25, 1]]",
        "{\"t\": [0, 1], \"m\": [0.5, -0.25], \"m0\": 0.5, \"T\": 2, \"grid\": [[[1]]]}",
        "{\"run\": {\"steps\": 1, \"out\": {\"m\": [0.5, -0.25]}}}",
        "{\"whatever\": [0.5, -0.25]}",
        "{\"t\": 0, \"m\": 0.5}\n{\"t\": 1, \"m\": -0.25}\n",
        "[2024] a title\nt m\n0 0.5\n1 -0.25\n",
        "t m\n0 [0.5 +/- 3e-16]\n1 [-0.25 +/- 1.2e-17]\n",
        "[0.5 +/- 3e-16]\n[-0.25 +/- 1.2e-17]\n",
        "t,m\n0,0.5`20.\n1,-2.5`15.954589770191003*^-1\n",
        "t,m\n0,0.5`\n1,-0.25``18.3\n",
        " (5.0e-01+0.0e+00j)\n (-2.5e-01-0.0e+00j)\n",
        "t m\n0 0.5 + 0.0im\n1 -0.25 - 0.0im\n",
        "t,m\n0,0.5+0i\n1,-0.25 + 0.*I\n",
        "t m\n0 (0.500,0.000)\n1 ( -0.250,  0.000)\n",
        "t m\n0 0.500000\n1-0.250000\n",
        "0.5000E+00-0.2500E+00\n",
        "0.500000-.250000\n",
        ("# Created by Octave 7.3.0\n# name: t\n# type: double_range\n# base, limit, increment\n0 1 1\n\n\n"
         "# name: m\n# type: matrix\n# rows: 1\n# columns: 2\n 0.5 -0.25\n\n\n# name: T\n# type: "
         "scalar\n2\n"),
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_reads("", files[i], strlen(files[i]), "m 0 = 1/2; m 1 = -1/4");
}

static void other_forms(void **state)
{
    static const char *const cases[][3] = {
        {"--columns t,-,m", "beta = 0.5\n3 9 0.5\n", "m 3 = 1/2"},
        {"--columns t,m", "n,spin\n3,0.5\n", "m 3 = 1/2"},
        {"--columns m,t", "t,m\n0.5,3\n", "m 3 = 1/2"},
        {"--columns t,C(t,0),C(t,t)", "3 0.5 1\n", "C 3 0 = 1/2; C 3 3 = 1"},
        {"", "t,m\n0,-nan\n1,-Infinity\n2,*****\n3,#DIV/0!\n4,\n5,1.#INF\n6,NA\n",
         "m 0 = nan; m 1 = -inf; m 2 = nan; m 3 = nan; m 4 = ; m 5 = inf; m 6 = nan"},
        {"", "m,t\n#N/A,0\n", "m 0 = nan"},
        {"", "t,m_0,m[1]\n2,0.5,1\n", "m 0:0 2 = 1/2; m 1:0 2 = 1"},
        {"", "stderr,t,m\n0.1,2,0.5\n", "m 2 = 1/2 +- 1/10"},
        {"", "t s m C C_err dm\n2 1 0.5 1 0.25 0\n", "m 2 = 1/2 +- 0; C 2 1 = 1 +- 1/4"},
        {"", "# obs site r t tw mean sem\nTG 4 -1 3 2 0.5 -0.0\n", "TG 4:-1 3 2 = 1/2 +- 0"},
        {"", "1 0 0\n2 1 0\n3 4 1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "1\n2 1\n3 4 1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "0,1,2\n1,,\n2,1,\n3,4,1\n", "C 0 0 = 1; C 1 0 = 2; C 1 1 = 1; C 2 0 = 3; C 2 1 = 4; C 2 2 = 1"},
        {"", "7 2 3\n2 8 4\n3 4 9\n",
         "C 0 0 = 7; C 0 1 = 2; C 0 2 = 3; C 1 0 = 2; C 1 1 = 8; C 1 2 = 4; C 2 0 = 3; C 2 1 = 4; C 2 2 = 9"},
        {"--matrix C", "1 2\n3 1\n", "C 0 0 = 1; C 0 1 = 2; C 1 0 = 3; C 1 1 = 1"},
        {"--matrix C", ",0,5\n0,1,nan\n5,3,1\n", "C 0 0 = 1; C 5 0 = 3; C 5 5 = 1"},
        {"--matrix C", "\"\",\"V1\",\"V2\"\n\"1\",1,0\n\"2\",3,1\n", "C 0 0 = 1; C 1 0 = 3; C 1 1 = 1"},
        {"--matrix G", "0 5 6\n0 0 7\n0 0 0\n", "G 1 0 = 5; G 2 0 = 6; G 2 1 = 7"},
        {"", "# TG(t, s)\n0 0 0\n5 0 0\n6 7 0\n", "TG 1 0 = 5; TG 2 0 = 6; TG 2 1 = 7"},
        {"--matrix m", "0.5 1\n0 -1\n", "m 0:0 0 = 1/2; m 1:0 0 = 1; m 0:0 1 = 0; m 1:0 1 = -1"},
        {"", "m = [0.5 0.25\n 1]\n", "m 0 = 1/2; m 1 = 1/4; m 2 = 1"},
        {"", "G = [0 0\n5 0];\n", "G 1 0 = 5"},
        {"--matrix C", "0 2 3\n0 0 4\n0 0 0\n", "C 1 0 = 2; C 2 0 = 3; C 2 1 = 4"},
        {"--matrix C", "0 0\n0 0\n", "C 0 0 = 0; C 1 0 = 0; C 1 1 = 0"},
        {"--matrix C", "2x2 LowerTriangular{Float64}:\n 1.0  \xe2\x8b\x85\n 0.5  1.0\n",
         "C 0 0 = 1; C 1 0 = 1/2; C 1 1 = 1"},
        {"--matrix G", "[[[0, 0, 0], [0, 0, 0]], [[1, 2, 3], [0, 0, 0]]]",
         "G 0:0 1 0 = 1; G 1:0 1 0 = 2; G 2:0 1 0 = 3"},
        {"", "{\"r\": [-1, 0, 4], \"G\": [[[0, 0], [1, 0]], [[0, 0], [2, 0]], [[0, 0], [3, 0]]]}",
         "G -1:-1 1 0 = 1; G 1 0 = 2; G -1:4 1 0 = 3"},
        {"--columns t,m,stderr", ",m,m\n,mean,sem\nt,,\n0,0.5,0.1\n", "m 0 = 1/2 +- 1/10"},
        {"", ",m\n1,0.5\n2,0\n", "m 1 = 1/2; m 2 = 0"},
        {"", "0 0.5\n10 0.25\n", "m 0 = 1/2; m 10 = 1/4"},
        {"", "0 2 4\n1 0.5 0\n", "m 0 = 1; m 2 = 1/2; m 4 = 0"},
        {"", "0.5 0.25\n0.5 0\n1\n", "m 0 = 1/2; m 1 = 1/4; m 2 = 1/2; m 3 = 0; m 4 = 1"},
        {"--columns m", "0.5 0.25\n0 1\n", "m 0 = 1/2; m 1 = 1/4; m 2 = 0; m 3 = 1"},
        {"--columns C(t,0)", "1 0.5\n", "C 0 0 = 1; C 1 0 = 1/2"},
        {"", "0.5, 3*0.25\n", "m 0 = 1/2; m 1 = 1/4; m 2 = 1/4; m 3 = 1/4"},
        {"", "&OUT\n N=3    ,\n M= 2*0.500     ,\n   0.250     ,\n NAME=\"a=b\",\n /\n",
         "m 0 = 1/2; m 1 = 1/2; m 2 = 1/4"},
        {"", "&IN\n BETA=0.5 ,\n /\nt m\n0 0.5\n", "m 0 = 1/2"},
        {"", "t s m C\n2*1 2*0.5\n", "m 1 = 1/2; C 1 1 = 1/2"},
        {"", "t,m,lattice\n0,0.5,2*3\n", "m 0 = 1/2"},
        {"", "0.5000000.250000-.125000\n", "m 0 = 1/2; m 1 = 1/4; m 2 = -1/8"},
        {"", "t m\n0 0.5 \xb1 0.1\n1 1 +/- 0.25\n", "m 0 = 1/2 +- 1/10; m 1 = 1 +- 1/4"},
        {"", "t,m\n0,0.5 +/- 0.1\n", "m 0 = 1/2 +- 1/10"},
        {"", "t m stderr\n0 0.5 +- 0.1\n", "m 0 = 1/2 +- 1/10"},
        {"", "t;m \xc2\xb1 err\n0;0,5\xc2\xb1 0,1\n", "m 0 = 1/2 +- 1/10"},
        {"--columns t,m,-,stderr", "0 0.5 +/- 0.1\n", "m 0 = 1/2 +- 1/10"},
        {"", "t,m\n0,(5.0+/-0.2)e-01\n", "m 0 = 1/2 +- 1/50"},
        {"", "0.5000(20)\n5.0(1)e-1\n1.5(12)\n0.5(0.25)\n12(3)\n",
         "m 0 = 1/2 +- 1/500; m 1 = 1/2 +- 1/100; m 2 = 3/2 +- 6/5; m 3 = 1/2 +- 1/4; m 4 = 12 +- 3"},
        {"", "t,m\n0,[+/- 1e-20]\n1,[+/- inf]\n2,(nan+nanj)\n", "m 0 = 0; m 1 = nan; m 2 = nan"},
        {"--matrix C", "1.0(0)\n0.5(1) 1.0(0)\n", "C 0 0 = 1 +- 0; C 1 0 = 1/2 +- 1/10; C 1 1 = 1 +- 0"},
        {"", "{\"t\": [0, 4], \"C\": [[1, 0], [0.5, 1]], \"dC\": [[0, 0], [0.1, 0]], \"site\": 2, \"r\": -1}",
         "C 2:-1 0 0 = 1 +- 0; C 2:-1 4 0 = 1/2 +- 1/10; C 2:-1 4 4 = 1 +- 0"},
        {"", "{\"t\": [1, 2, 3], \"tw\": [0, 2], \"C\": [[4, 5, 6], [null, 1, 7]]}",
         "C 1 0 = 4; C 2 0 = 5; C 3 0 = 6; C 2 2 = 1; C 3 2 = 7"},
        {"", "{\"C\": [1, 0.5], \"s\": 3, \"t\": [3, 4]}", "C 3 3 = 1; C 4 3 = 1/2"},
        {"--matrix G", "{\"0\": {\"0\": 0, \"1\": 5}, \"1\": {\"0\": 7, \"1\": 0}}", "G 0 1 = 7; G 1 0 = 5"},
        {"--array b", "{\"a\": {\"m\": [1, 1]}, \"b\": {\"m\": [0, 0.5]}}", "m 0 = 0; m 1 = 1/2"},
        {"--array m=a,stderr=b,t=c", "{\"a\": [1, 0], \"b\": [0, 1], \"c\": [2, 5]}",
         "m 2 = 1 +- 0; m 5 = 0 +- 1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_reads(cases[i][0], cases[i][1], strlen(cases[i][1]), cases[i][2]);
}

static void wide_encodings(void **state)
{
    static const char plain[] = "t\tm\r\n7\t0,5\r\n";
    for (size_t width = 2; width <= 4; width += 2)
        for (size_t big = 0; big < 2; big++) {
            char bytes[64] = {0};
            bytes[big ? width - 1 : 0] = '\xff';
            bytes[big ? width - 2 : 1] = '\xfe';
            for (size_t i = 0; plain[i]; i++)
                bytes[(i + 1) * width + big * (width - 1)] = plain[i];
            assert_reads("", bytes, width * sizeof plain, "m 7 = 1/2");
            if (width == 2)
                assert_reads("", bytes + 2, 2 * strlen(plain), "m 7 = 1/2");
        }
}

static void doubts_are_refused_with_their_line(void **state)
{
    static const char *const cases[][3] = {
        {"", "0.1 0.5\n0.2 0.25\n", "line 1: no header names the 2 columns"},
        {"", "0 0.5 0.1\n1 0.25 0.1\n", "no header names the 3 columns"},
        {"", "0 0.5 0.1\n1 0.25 0.1\n2\n", "line 3: the first row has 3 cells and this one 1, and no header"},
        {"", "3 0.5\n", "no header names the 2 columns"},
        {"", "0,5\n0,25\n", "may be a decimal comma"},
        {"", "0,5\n1,25\n", "may be a decimal comma"},
        {"", "# m\n0.5 0.1 1\n0.25 0.1 1\n", "'m' stands above 3 columns"},
        {"--columns m", "0 0.5\n1 0.25\n", "the row has 2 cells, but --columns names 1"},
        {"", "t,m\n0,0.5+1e-17j\n", "line 2: '0.5+1e-17j' in column 2 has an imaginary part"},
        {"", "t,m\n1(1),0.5\n", "has an uncertainty"},
        {"", "t,m,stderr\n0,0.5(1),0.1\n", "has an uncertainty already"},
        {"", "t,m\n0,0.5+/--1\n", "is negative"},
        {"", "t,m\n0,5e-1(2)\n", "not a number"},
        {"", "t m\n0 1.234.567\n", "not a number"},
        {"", "1 9999999*0.5\n", "with its repeats written out"},
        {"", "200000*0.5\n200000*0.5\n", "unpacked, the file is larger than the limit of 1 MiB"},
        {"", "[0.5 0.4 ... 0.1]", "the dots stand for values"},
        {"", "[[1 0]\n ...\n [0 1]]", "line 2: the dots stand for values"},
        {"", "[0.5, 0.25\n", "its bracket is not closed"},
        {"", "[0.5,, 0.25]", "a number is missing"},
        {"", "[0.5, , 0.25]", "a number is missing"},
        {"", "[0.5, [0.25]]", "a number should stand here"},
        {"", "[[0.5], 0.25]", "a list like those before it"},
        {"", "[0.5, 0.4\n 0.3, 0.2]", "is not a number"},
        {"", "[1 0; 0 1;;; 1 0; 0 1]", "joins arrays along a further axis"},
        {"", "[[0.5, 0.4, 0.3], [0.2]]", "are not joined into one"},
        {"--columns m", "[[0.5, 0.4], [0.3, 0.2]]", "the row has 2 cells"},
        {"--matrix C", "[[[1, 1], [1, 1]], [[1, 1]]]", "the lists differ in length"},
        {"--matrix C", "[[[1, 1], [1, 1]], [[1, 1], [1]]]", "the lists differ in length"},
        {"", "m = [0.5, 0.4]\nm = [0.5, 0.3]\n", "'m' and 'm' mean the same"},
        {"", "[0.75, 0.25] [0.5, 0.5]\n[1, 0] [0.5, 0.5]\n",
         "three axes, and each pair of numbers adds up to 1"},
        {"", "0.75 0.25\n0.625 0.375\n", "each pair of numbers adds up to 1"},
        {"", "{\"m\": [[[1, 1], [1, 1]], [[1, 1], [1, 1]]]}", "m has only t and the sites"},
        {"--matrix C", "3 3\n1 0 0\n0 1 0\n0 0 1\n",
         "line 1: this line seems to hold the count or the shape"},
        {"", "3\n0.5 0.4 0.3\n", "line 1: this line seems to hold the count"},
        {"--matrix G", "   1.0e-03 *\n\n0 0\n0.5 0\n", "line 1: 1.0e-03 is a common factor"},
        {"", ",m,m\n,mean,sem\nt,,\n0,0.5,0.1\n", "the header has several lines"},
        {"", "# Created by Octave\n# name: m\n# type: matrix\n# rows: 3\n# columns: 1\n0.5\n0.4\n",
         "it has 2 rows, and should have 3"},
        {"", "# Created by Octave\n# name: m\n# type: scalar\n1\n# name: C\n# type: cell\n",
         "'C' is of the type 'cell'"},
        {"", "Run seven\n[0.5, 0.25]\n", "line 2: this looks like JSON"},
        {"", "```json\n{\"m\": [0.5]}\n```\n", "line 2: this looks like JSON"},
        {"", "[[[[1, 2]]]]", "more than three axes"},
        {"", "{\"a\": [1, 2], \"b\": [1, 2]}", "pick with --array NAME or --array m=NAME among a, b"},
        {"", "{\"m0\": 0.5, \"out\": [1, 2]}", "do not say which holds the values"},
        {"", "{\"a\": {\"m\": [1, 1]}, \"b\": {\"m\": [0, 0]}}", "'a/m' and 'b/m' mean the same"},
        {"", "{\"t\": [0, 1, 2], \"m\": [1, 1]}", "t has 3 values, and m has 2"},
        {"", "{\"t\": {\"0\": 0, \"1\": 1}, \"m\": {\"1\": 1, \"0\": 0}}", "another index"},
        {"", "{\"C\": [[1, 0], [0, 1]], \"C_err\": [1, 1]}", "'C_err' does not fit"},
        {"", "{\"C\": [[1, 0], [0, 1]], \"err\": [[1, 1, 1], [1, 1, 1]]}", "its standard errors are 2 by 3"},
        {"", "{\"C\": [[1, 0], [0, 1]], \"t\": [0, 1, 2]}", "array 'C': its shape, 2 by 2, does not fit"},
        {"--matrix C", "{\"t\": [0, 1], \"out\": [[1, 0], [0, 1]]}", "do not say which holds the values"},
        {"--array c", "{\"a\": [1, 2]}", "it has no array 'c'"},
        {"", "{\"t\": 0, \"m\": [1]}\n{\"t\": 1, \"m\": [1]}", "line 2: a second object begins"},
        {"", "\x80\x04\x95", "a Python pickle"},
        {"", "MATLAB 5.0 MAT-file", "MAT file"},
        {"", "0.5\noops\n0.25\n", "line 2: 'oops'"},
        {"", "energy\n0.5\n", "line 1: this is neither a number nor a name"},
        {"", "t,m\n0,0,5\n1,0,25\n", "line 2: the row has 3 cells, but the header names 2"},
        {"", "t,m\n0,0.5\n1\n", "line 3: the row has 1 cell"},
        {"", "t\tm\n999\t0.5\n1,000\t0.25\n", "line 3 has a decimal comma"},
        {"", "t,m\n0,about 0.5\n1,0.25\n", "line 2: 'about 0.5' in column 2 is not a number"},
        {"--columns t,m", "0,~0.5\n1,0.25\n", "line 1: '0,~0.5' may be a title or a row"},
        {"", "t,m\n0,1.5-2\n", "not a number"},
        {"", "t,m\n0,--1\n", "not a number"},
        {"", "t,m\n0,1e1 0\n", "not a number"},
        {"", "t,m\n0,1/0\n", "not a number"},
        {"", "t,m\n0.5,0.5\n", "line 2: the time t should be a whole number"},
        {"", "t,m\n4294967300,0.5\n", "from 0 to 100000000"},
        {"", "t,m\n1e999999999999,0.5\n", "whole number"},
        {"", "t,m\n0,0.5\n1,\"0.25\n", "line 3: a quote is not closed"},
        {"", "t,m,M\n0,1,1\n", "'m' and 'M' mean the same"},
        {"", "step,time,m\n0,1,1\n", "mean the same"},
        {"", "t,C\n0,1\n", "no column s"},
        {"", "t,value\n0,1\n", "which observable"},
        {"", "n,m\n0,1\n", "no column is the time"},
        {"", "t,m,error\n0,1,0\n", "is 'error' a standard error?"},
        {"", "stderr,t,s,m,C\n0,1,1,1,1\n", "whose standard error"},
        {"", "t,m,stderr\n0,1,-0.1\n", "line 2: the standard error '-0.1' is negative"},
        {"", "obs,t,s,value\nC,1,,0.5\n", "line 2: the time s"},
        {"", "t,m\n", "no row of numbers"},
        {"", "PK\3\4", "zip archive"},
        {"--matrix C", "1 2 3\n2 1\n3 4 1\n", "line 2: this row of the matrix is too short"},
        {"--matrix E", "1\n", "--matrix: 'E'"},
        {"--columns t,mm", "1 2\n", "'mm' is not a known name"},
        {"--columns t,m", "1 2 3\n", "--columns names 2"},
        {"", "{\"format\": \"spinref-simulate\", \"version\": 2}", "version 2"},
        {"", "[{\"t\": 0, \"m\": 1, \"m\": 0}]", "same name twice"},
        {"", "[{\"t\": 0, \"m\": 1},\n", "line 2: the JSON is cut short"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        spinref_job *job = job_from("%s", cases[i][0]);
        text listing = {0};
        assert_refused(read_bytes(&listing, cases[i][1], strlen(cases[i][1]), job), job, cases[i][2]);
        text_clear(&listing);
        spinref_job_free(job);
    }
}

/* glibc prints a double exactly if given enough digits, and GMP turns it into a fraction. */
static void printed_doubles_are_read_exactly(void **state)
{
    uint64_t seed = 5;
    fmpq_t read, expected;
    fmpq_init(read);
    fmpq_init(expected);
    mpq_t exact;
    mpq_init(exact);
    text numeral = {0};
    for (slong round = 0; round < rounds(300); round++) {
        double x = (double)(random_below(&seed, 1 << 30) - (1 << 29));
        for (slong halvings = random_below(&seed, 1090); halvings; halvings--)
            x /= 2;
        mpq_set_d(exact, x);
        fmpq_set_mpq(expected, exact);
        char cell[900];
        snprintf(cell, sizeof cell, round % 4 ? "%+.800E" : "%a", x);
        char *letter = strchr(cell, 'E');
        if (round % 4 == 1)
            *letter = 'D';
        if (round % 4 == 2)
            cell[2] = ',';
        if (round % 4 == 3 && strlen(letter) == 5)
            memmove(letter, letter + 1, 5);
        assert_int_equal(number_text_read(&numeral, cell), NUMBER_FINITE);
        assert_true(numeral_fraction(read, numeral.data) && fmpq_equal(read, expected));
        assert_int_equal(numeral_sign(numeral.data), (x > 0) - (x < 0));
    }
    text_clear(&numeral);
    mpq_clear(exact);
    fmpq_clear(read);
    fmpq_clear(expected);
}

/* As Fortran's 3F8.5 and 3F8.6 print them, which leave no room for a blank. */
static void columns_that_run_together_come_apart(void **state)
{
    uint64_t seed = 9;
    fmpq_t q;
    fmpq_init(q);
    for (slong round = 0; round < rounds(200); round++) {
        text file = {0}, expected = {0};
        slong count = 4 + 3 * random_below(&seed, 4), scale = round % 2 ? 100000 : 1000000;
        for (slong i = 0; i < count; i++) {
            slong n = (1 + random_below(&seed, scale - 1)) * (random_below(&seed, 2) ? 1 : -1);
            const char *start = round % 2 ? n < 0 ? "-0" : " 0" : n < 0 ? "-" : "0";
            text_format(&file, "%s.%0*ld%s", start, round % 2 ? 5 : 6, labs(n), i % 3 == 2 ? "\n" : "");
            fmpq_set_si(q, n, (ulong)scale);
            text_format(&expected, "%sm %ld = ", i ? "; " : "", i);
            text_add_fmpq(&expected, q);
        }
        assert_reads("", file.data, file.length, text_string(&expected));
        text_clear(&file);
        text_clear(&expected);
    }
    fmpq_clear(q);
}

/* A matrix of m in each notation, with any blanks around its marks. */
static void literals_keep_their_shape(void **state)
{
    static const char *const notations[][4] = {/* opening, between values, between rows, closing */
                                               {"m = [", " ", ";", "];"},
                                               {"m = [", ",", ";\n", "]"},
                                               {"m = [[", " ", "]\n [", "]]"},
                                               {"m = array([[", ",\n", "],\n[", "]], dtype=float32)"},
                                               {"m = Vector{Float64}[[", ",", "], [", "]]"},
                                               {"m: [(", ",", "), (", ")]"}};
    uint64_t seed = 18;
    for (slong round = 0; round < rounds(120); round++) {
        const char *const *marks = notations[round % 6];
        const slong rows = 2 + random_below(&seed, 4), columns = 2 + random_below(&seed, 4);
        text file = {0}, expected = {0};
        for (slong i = 0; i < rows * columns; i++) {
            const slong n = 2 * random_below(&seed, 8) - 7;
            text_format(&file, "%s%*s%.3f%*s",
                        marks[!i            ? 0
                              : i % columns ? 1
                                            : 2],
                        (int)random_below(&seed, 3), "", (double)n / 8, (int)random_below(&seed, 3), "");
            text_format(&expected, "%sm %ld:0 %ld = %ld/8", i ? "; " : "", i % columns, i / columns, n);
        }
        text_add(&file, marks[3]);
        assert_reads("", file.data, file.length, text_string(&expected));
        text_clear(&file);
        text_clear(&expected);
    }
}

static void vast_exponents_keep_their_digits(void **state)
{
    arb_t small, large;
    arb_init(small);
    arb_init(large);
    assert_true(numeral_ball(small, "2.5e-1000000000000000000000", 100));
    assert_true(numeral_ball(large, "12e999999999999999999999", 100));
    arb_mul(small, small, large, 100);
    assert_true(arb_contains_si(small, 3) && arb_rel_accuracy_bits(small) > 90);
    arb_clear(small);
    arb_clear(large);
}

/* Two-sided normal quantiles at 1e-4 and 1e-7, from tables. */
static void threshold_allows_for_the_number_of_rows(void **state)
{
    assert_true(fabs(threshold_for(1) - 3.8906) < 1e-4);
    assert_true(fabs(threshold_for(1000) - 5.3267) < 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_table_in_many_spellings),
                                       cmocka_unit_test(other_forms),
                                       cmocka_unit_test(wide_encodings),
                                       cmocka_unit_test(doubts_are_refused_with_their_line),
                                       cmocka_unit_test(printed_doubles_are_read_exactly),
                                       cmocka_unit_test(columns_that_run_together_come_apart),
                                       cmocka_unit_test(literals_keep_their_shape),
                                       cmocka_unit_test(vast_exponents_keep_their_digits),
                                       cmocka_unit_test(threshold_allows_for_the_number_of_rows)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    flint_cleanup();
    return failures;
}
