"""Model files and sample files. `simulate` shows the settings that they became."""
import json
import re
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
    ("--sample-file -", "i,j,h\n0,1,0.5\n1,2,0\n2,0,0\n", "is 'j' the bond, or a neighbour"),
    ("--sample-file -", "i,j,w\n0,1,1\n1,2,1\n2,0,nan\n", "line 4: row 3 needs a number"),
    ("--sample-file - --ring", "bond\n1\n2\nnan\n", "line 4: row 3 needs a number"),
    ("--sample-bonds @-", "i,j,w\n0,1,1\n1,3,1\n3,2,1\n", "line 3: the sites 1 and 3 are not neighbours"),
    ("--sample-bonds @-", "i,j,w\n0,1,1\n2,3,1\n", "no edge joins the sites 1 and 2"),
    ("--sample-file - --ring", "i,j,w\n0,1,1\n1,2,1\n", "no edge joins the sites 2 and 0, as a ring needs"),
    ("--sample-file -", "i,j,w\n0,1,1\n0,1,1\n", "line 3: the edge from 0 to 1 is listed twice"),
    ("--sample-file -", "i,j,w\n0,1,1\n1,0,2\n1,2,1\n", "another weight in the other direction"),
    ("--sample-file -", "K,J\n0.5,1\n1,2\n", "name the column back"),
    ("--sample-file -", "back,field\n1,0\n", "needs a column bond"),
    ("--sample-file -", "bond,back\n1,2\n,3\n", "row 2 needs a number"),
    ("--sample-file -", "bond,back\n1~2,2\n", "is not a number"),
    ("--sample-file -", "bond,field\n1,1~2\n", "is not a number"),
    ("--sample-bonds @-", "1\n2\n1~2~3\n", "is not a number"),
    ("--sample-file -", "i,j,w,h\n0,1,1,0\n1,2,1,0\n", "site 2 has no field"),
    ("--sample-file -", '{"J": [[0, 1], [1, 0.5], [1, 1]]}', "neither a vector"),
    ("--sample-file -", '{"J": [1, 1], "h": [[0.5, 1], [1, 1]]}', "'h' is a matrix"),
    ("--sample-bonds @-", "J = [0 1 0; 2 0 1; 0 1 0]", "not symmetric at [0][1]"),
    ("--sample-bonds @-", "J = [0 1 1 0; 1 0 1 0; 1 1 0 1; 0 0 1 0]", "not 0 at [0][2]"),
    ("--sample-bonds @-", "J = [1 1; 1 0]", "not 0 at [0][0]"),
    ("--sample-bonds @-", "[[1.5, 2, 3], [4]]", "one number a line"),
    ("--sample-bonds @-", "[[[1.5, 2], [3, 4]], [[5, 6], [7, 8]]]", "it has three axes"),
    ("--sample-file -", "# a ring\n3\n1 2 1\n2 3 -0.5\n3 1 2\n2 0.5\n", "line 2: this line seems to hold"),
    ("--sample-file -", "   1.0e-03 *\n\n0.1 0\n-0.05 0.05\n", "1.0e-03 is a common factor"),
    ("--sample-bonds @-", "0 1 1.5\n1 2 -0.5\n", "i,j,weight for an edge list"),
    ("--sample-bonds @-", "0.5 1\n0.5 1\n0.5\n", "one number a line"),
    ("--sample-bonds @-", "0.5(1)\n", "has an uncertainty"),
    ("--sample-fields @- --sample-bonds 1", "0\n0.5\n1\n", "may be pandas' header"),
    ("--sample-fields @missing", "", "missing: cannot open it"),
])
def test_bad_sample_files(flags, text, words):
    assert words in refusal(f"--beta 1 {flags}", input=text)


@pytest.mark.parametrize("flag", ["--sample-file -", "--sample-bonds @-"])
def test_a_model_file_does_not_bend_a_chain_into_a_shorter_ring(tmp_path, flag):
    (tmp_path / "ring.json").write_text('{"ring": true, "beta": 1}')
    assert "as a ring needs" in refusal(f"{flag} --model ring.json", input="i,j,w\n0,1,1\n1,2,2\n2,3,1\n",
                                        cwd=tmp_path)


RING = {"sample-bonds": "1.5,-0.5,0.75", "ring": True, "beta": "1"}
CHAIN = {"sample-bonds": "1.5,-0.5,0.75", "beta": "1"}
ONE_WAY = {"sample-bonds": "1.5~0,-0.5~2", "beta": "1"}


@pytest.mark.parametrize("flags, text, expected", [
    ("--sample-bonds @-", "1.5~0\n-0.5~2\n", ONE_WAY),
    ("--sample-bonds @-", '["1.5~0", "-0.5~2"]', ONE_WAY),
    ("--sample-bonds @-", "J K\n1.5 0\n-0.5 2\n", ONE_WAY),
    ("--sample-file -", "bond;field\n1,5~0;1\n-0,5~2;2\n;3\n", {**ONE_WAY, "sample-fields": "1,2,3"}),
    ("--sample-file - --columns back,bond", "0 1.5\n2 -0.5\n", ONE_WAY),
    ("--sample-file -", '{"J": [1.5, -0.5], "K": [0, 2], "h": [1, 2, 3]}',
     {**ONE_WAY, "sample-fields": "1,2,3"}),
    ("--sample-file -", "source,target,weight\n2,1,2\n0,1,1.5\n1,2,-0.5\n1,0,0\n", ONE_WAY),
    ("--sample-file -", "from,to,w\n0,1,1\n1,0,2\n1,2,3\n2,1,3\n2,0,5\n0,2,6\n",
     {**RING, "sample-bonds": "1~2,3~3,5~6"}),
    ("--sample-bonds @-", "i,j,weight\n0,1,1.5\n1,2,-0.5\n2,3,0.75\n", CHAIN),
    ("--sample-bonds @-", "i,j,J\n3,4,0.75\n2,1,1.5\n2,3,-0.5\n", CHAIN),
    ("--sample-file - --columns i,j,weight", "0 1 1.5\n0 2 0.75\n1 2 -0.5\n", RING),
    ("--sample-file - --ring", "Source;Target;Weight\n1;2;1,5\n2;3;-0,5\n3;1;0,75\n", RING),
    ("--sample-file - --ring", "I J W\n0 1 1.5\n1 0 2\n", {**RING, "sample-bonds": "1.5,2"}),
    ("--sample-file -", "i,j,w,h\n1,2,-0.5,2\n2,0,0.75,3\n0,1,1.5,1\n", {**RING, "sample-fields": "1,2,3"}),
    ("--sample-file -", "u,v,w,h\n0,1,1.5,1\n1,2,-0.5,2\n2,3,0.75,3\n3,,,4\n",
     {**CHAIN, "sample-fields": "1,2,3,4"}),
    ("--sample-file -", "i,J\n0,1\n1,2\n", {**CHAIN, "sample-bonds": "1,2"}),
    ("--sample-file -", '{"J": [1.5, -0.5, 0.75], "h": [1, 2, 3, 4], "m0": 1}',
     {**CHAIN, "sample-fields": "1,2,3,4", "m0": "1"}),
    ("--sample-bonds @- --array K", '{"K": [1.5, -0.5, 0.75], "L": [1]}', CHAIN),
    ("--sample-bonds @-", '"","x"\n"1",1.5\n"2",-0.5\n"3",0.75\n', CHAIN),
    ("--sample-bonds @-", ",0\n0,1.5\n1,-0.5\n2,0.75\n", CHAIN),
    ("--sample-bonds @-", "[1.5, -0.5, 0.75]", CHAIN),
    ("--sample-bonds @-", "array([ 1.5 , -0.5 ,  0.75])", CHAIN),
    ("--sample-file -", "J = [0 1.5 0.75; 1.5 0 -0.5; 0.75 -0.5 0]", RING),
    ("--sample-file -", "J = [0 1.5 0 0; 1.5 0 -0.5 0; 0 -0.5 0 0.75; 0 0 0.75 0]", CHAIN),
    ("--sample-file -", "u,v,bond\n2,0,0.75\n0,1,1.5\n1,2,-0.5\n", RING),
    ("--sample-file -", "u,bond\n0,1.5\n1,-0.5\n2,0.75\n", CHAIN),
    ("--sample-bonds @-", "bond\n1.5 -0.5 0.75\n", CHAIN),
])
def test_edge_lists_and_vectors_are_read_without_a_warning(flags, text, expected):
    done = run(f"{QUICK} --beta 1 {flags}", input=text)
    assert (json.loads(done.stdout)["model"], done.stderr) == (expected, "")


@pytest.mark.parametrize("seed", range(8))
def test_an_edge_list_may_come_in_any_order_and_direction(seed):
    rng = np.random.default_rng(seed)
    sites, first, ring = rng.integers(3, 9), seed % 2, seed // 2 % 2
    bonds = rng.integers(-9, 10, sites - 1 + ring)
    edges = [(*rng.permutation([k + first, (k + 1) % sites + first]), w) for k, w in enumerate(bonds)]
    text = "i,j,weight\n" + "".join("%d,%d,%d\n" % tuple(edge) for edge in rng.permutation(edges))
    found = model("--beta 1 --sample-file -", input=text)
    assert (found["sample-bonds"], found.get("ring", False)) == (",".join(map(str, bonds)), ring)


@pytest.mark.parametrize("flags, text, words", [
    ("--sample-fields @- --ring", "0\n0.25\n-0.5\n0.125\n0.3\n", "may be pandas' header 0.* 5 sites"),
    ("--sample-file - --columns bond,field --ring", "0,1\n1,0.5\n1,0\n", "may be pandas' header 0.* 3 sites"),
    ("--sample-file - --ring", "bond,field,mO\n1,0,1\n1,0,1\n", "also has mO, which spinref does not use"),
    ("--sample-file -", "J,K\n0.5,1\n0.5,2\n", "K counts up.* name it back"),
    ("--sample-file - --ring", ",bond,field\n1,1,0\n0,1,0\n", "also has column 1"),
    ("--sample-file -", '{"J": [1, 2], "feild": [1, 2, 3]}', "also has feild"),
    ("--sample-bonds @-", "bond,noise\n1,0\n1,0\n", "also has noise"),
    ("--sample-bonds @-", "bond,h\n1,0\n1,0\n", "also has 'h', which was not used"),
    ("--sample-file - --ring", "j,h\n0,1\n1,1\n2,1\n", "counts up like an index"),
    ("--sample-file -", "i,j,w\n0,1,2\n1,0,2\n1,2,3\n2,1,3\n", "taken once"),
    ("--sample-fields @-", "0.5 1 2\n0.5 4 5\n6\n", "one list of 7 numbers"),
    ("--sample-fields @-", "0 0.5\n1 0.25\n", "taken to number the sites"),
    ("--sample-bonds @- --ring", "3\n1.0\n-0.5\n2.0\n", "line 1 begins with 3, which may be the number"),
    ("--sample-bonds @-", "4\n1\n-1\n1\n", "line 1 begins with 4"),
    ("--sample-fields @-", "3 1.0 -0.5 2.0\n", "line 1 begins with 3"),
    ("--sample-file - --columns bond,field --ring", "3 2\n1 0\n1 0.5\n2 1\n", "line 1 begins with 3"),
])
def test_what_is_in_doubt_or_passed_over_gets_a_warning(flags, text, words):
    done = run(f"solve --tmax 0 --beta 1 --format json {flags}", input=text)
    assert re.search(words, done.stderr) and re.search(words, json.loads(done.stdout)["warnings"][0])


@pytest.mark.parametrize("more", "u v from source node1 u,v site,v u,site from,u w,weight".split())
@pytest.mark.parametrize("cell", ["0.25", "1"])
def test_a_column_named_as_in_an_edge_list_may_be_anything(more, cell):
    text = f"bond,field,{more}\n" + "".join(
        f"{k + 5},{k}," + ",".join(str(k) if name == "site" else cell for name in more.split(",")) + "\n"
        for k in range(3))
    done = run(f"{QUICK} --beta 1 --ring --sample-file -", input=text)
    found = json.loads(done.stdout)["model"]
    assert (found["sample-bonds"], found["sample-fields"]) == ("5,6,7", "0,1,2") and "also has" in done.stderr


def test_a_column_that_another_flag_takes_is_not_passed_over(tmp_path):
    (tmp_path / "both").write_text("bond,field\n1,0.5\n2,0\n")
    assert not run(f"{QUICK} --beta 1 --ring --sample-bonds @both --sample-fields @both", cwd=tmp_path).stderr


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
