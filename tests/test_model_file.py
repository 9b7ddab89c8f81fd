"""Model files and sample files. `simulate` shows the settings that they became."""
import json
from fractions import Fraction

import numpy as np
import pytest

from command import TESTS, run

QUICK = "simulate --tmax 0 --observables m --replicas 64 --threads 1 --format json"


def model(flags, *more, **options):
    return json.loads(run(f"{QUICK} {flags}", *more, **options).stdout)["model"]


def refusal(flags, *more, **options):
    return run(f"{QUICK} {flags}", *more, status=2, **options).stderr


def test_version_1_is_still_read():
    assert model("--model", TESTS / "data" / "model-v1.json") == {
        "bonds": "1:3/4,-1:1/4", "fields": "0.1,-1/3", "temperature": "0.1", "m0": "5e-1", "sites": "6"}


@pytest.mark.parametrize("text, expected", [
    ('{"beta": 0.1000000000000000000000001, "fields": [123456789012345678901234567890]}',
     {"beta": "0.1000000000000000000000001", "fields": "123456789012345678901234567890"}),
    ('{"model": {"beta": "log(2)", "sample_bonds": [1, "1/3"], "ring": true, "periodic": false}}',
     {"beta": "log(2)", "sample-bonds": "1,1/3", "ring": True}),
    ('{"beta": 1, "joint": [[1, 0.5, 0.25], [-1, 0, 0.75]]}', {"beta": "1", "joint": "1@0.5:0.25,-1@0:0.75"}),
])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_numbers_keep_their_digits(tmp_path, text, expected, encoding):
    (tmp_path / "model.json").write_text(text, encoding=encoding)
    assert model("--model", tmp_path / "model.json") == expected


def test_a_certificate_is_a_model_file():
    path = TESTS / "data" / "certificate-v1.json"
    assert model("--model", path) == json.loads(path.read_text())["model"]


def test_flags_may_add_to_a_file_or_repeat_it():
    assert model("--model - --beta 2 --m0 1", input='{"m0": 1}') == {"beta": "2", "m0": "1"}


@pytest.mark.parametrize("flags, text, words", [
    ("--beta 2", '{"beta": 1}', "--beta conflicts with standard input, which gives beta as '1'"),
    ("--temperature 2", '{"beta": 1}', "--temperature conflicts with standard input"),
    ("--fields 2", '{"sample-bonds": [1]}', "--fields conflicts with standard input"),
    ("", '{"version": 2, "beta": 1}', "version 2"),
    ("", '{"beta": 1,\n"feilds": 1}', 'line 2: "feilds" is no part of a model'),
    ("", '{"beta": 1, "output": "file"}', "no part of a model"),
    ("", '{"beta": 1, "beta": 2}', "given twice"),
    ("", '{"beta": null}', "takes a number"),
    ("", '{"beta": NaN}', "not a number"),
    ("", '{"beta": "1\\u0000 2"}', "u0000"),
    ("", '{"beta": 1, "ring": "no"}', "true or false"),
    ("", '{"beta": 1, "fields": ["0,5"]}', "not one number"),
    ("", '{"beta": 1, "sample-fields": [[1, 2]]}', "one number"),
    ("", '{"beta": 1,}', "no comma"),
    ("", '{"beta": 1} {"beta": 2}', "the end of the file"),
    ("", '{"beta": 1', "cut short"),
    ("", '{"comment": ' + "[" * 1000, "nested deeper than the limit of 16"),
])
def test_bad_model_files(flags, text, words):
    assert words in refusal(f"--model - {flags}", input=text)


@pytest.mark.parametrize("flags, text", [
    ("", "bond,field,m0\n1,0.5,1\n-0.25,0,0\n,1/3,-1\n"),
    ("", "Sample 3\n\nSite;H;J;M0;note\n1;0,5;1;1;a\n2;0;-0,25;0;b\n3;1/3;;-1;c\n"),
    ("", "# J theta m0\n1 0.5 1\n-0.25 0 0\nnan 1/3 -1\n"),
    ("--columns m0,-,field,bond", "1 7 0.5 1\n0 7 0 -0.25\n-1 7 1/3 -\n"),
])
def test_sample_files(flags, text):
    assert model(f"--beta 1 --sample-file - {flags}", input=text) == {
        "sample-bonds": "1,-0.25", "sample-fields": "0.5,0,1/3", "m0": "1,0,-1", "beta": "1"}


def test_columns_as_text_and_as_arrays(tmp_path):
    (tmp_path / "bonds").write_text("1.0D+00\n-2.5D-01\n")
    (tmp_path / "m0").write_text("1, 0, -1")
    np.save(tmp_path / "fields.npy", [0.1, 0, -3])
    found = model("--beta 1 --sample-bonds @bonds --sample-fields @fields.npy --m0 @m0", cwd=tmp_path)
    lists = [found[name].split(",") for name in ("sample-bonds", "sample-fields", "m0")]
    assert [list(map(Fraction, items)) for items in lists] == [[1, -0.25], [Fraction(0.1), 0, -3], [1, 0, -1]]


@pytest.mark.parametrize("flags, text, words", [
    ("--sample-file -", "1 0.5\n1 0\n", "line 1: no header"),
    ("--sample-file -", "bond,field\n,0.5\n1,0\n", "line 2: row 1 needs a number"),
    ("--sample-file -", "bond,field\n1,0.5\n1,nan\n", "line 3: row 2 needs a number"),
    ("--sample-file -", "bond,feild\n1,0.5\n", "is 'feild' the column of fields?"),
    ("--sample-file -", "site,field\n0,1\n2,1\n", "line 3: site '2' is out of order"),
    ("--sample-file -", "field\n1\n1e-1001\n", "line 3: the exponent"),
    ("--sample-file - --sample-fields 2", "field\n1\n", "--sample-fields conflicts with standard input"),
    ("--sample-fields @-", "0,5\n0,25\n", "line 1: one number a line"),
    ("--sample-fields @-", "1,5\n", "line 1: one number a line"),
    ("--sample-fields @-", "~0.5\n0.25\n", "line 1: '~0.5' may be a title or a row"),
    ("--sample-fields @-", '0.5\n""\n1\n', "line 2: row 2 needs a number"),
    ("--sample-fields @-", "\uff11\n0.25\n", "line 1: this is neither a number nor"),
    ("--sample-fields @-", "field\n\uff11\n0.25\n", "in column 1 is not a number"),
    ("--sample-fields @-", "bond\n1\n", "no column is named field"),
    ("--sample-fields @missing", "", "missing: cannot open it"),
])
def test_bad_sample_files(flags, text, words):
    assert words in refusal(f"--beta 1 {flags}", input=text)


def test_limits(tmp_path):
    path = tmp_path / "sample"
    path.write_text("1\n" * 1000001)
    assert "more rows than the limit of 1000000" in refusal("--beta 1 --sample-fields", f"@{path}")
    with path.open("wb") as sparse:
        sparse.truncate((1 << 30) + 1)
    assert "larger than the limit of 1024 MiB" in refusal("--beta 1 --sample-file", path)
    assert "not a text file" in refusal("--beta 1 --sample-file /dev/zero")
    assert "title lines" in refusal("--beta 1 --sample-file -", input="y\n" * 2000)
    assert "longer than the limit of 64 MiB" in refusal("--beta 1 --sample-file -", input="1" * (65 << 20))


def test_an_integer_beyond_64_bits_in_a_json_sample_is_never_clamped(tmp_path):
    path = tmp_path / "sample.json"
    for sign in ("", "-"):
        path.write_text('[{"bond": 1, "field": %s100000000000000000000}, {"bond": 1, "field": 0}]' % sign)
        assert "line 1" in run("solve --ring --beta 1 --sample-file", path, status=2).stderr
