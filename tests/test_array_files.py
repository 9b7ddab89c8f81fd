"""netCDF, MAT, Octave's and HDF5 files mean here what they mean to the programs that write them."""
import gzip
import itertools
import json
import os
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from command import SANITIZED, SPINREF, TESTS, rows, run
from result_files import M, T, counts, needs_zip, saved

pytest_plugins = ["result_files"]

DATA = TESTS / "data" / "arrays"
RING = "solve --beta 1/2 --m0 1/2 --tmax 3 --ring --sample-bonds 1,-1/2,2 --sample-fields 0,1/2,1"
NETCDF = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]


def sample(path, flags=""):
    """The bonds, the fields and the warnings."""
    done = run(f"solve --ring --beta 1 --tmax 0 --format json {flags} --sample-file", path)
    found = json.loads(done.stdout)
    lists = [found["model"].get(name, "").split(",") for name in ("sample-bonds", "sample-fields")]
    return *([Fraction(x) for x in items if x] for items in lists), " ".join(found["warnings"])


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    """A certificate, and its m[t, site] and G[t, s, site]. They test the reading, not the values."""
    path = tmp_path_factory.mktemp("ring") / "ring.json"
    run(RING, "-o", path)
    m, response = np.zeros((4, 3)), np.zeros((4, 4, 3))
    for row in rows(RING):
        if row["observable"] == "m":
            m[int(row["t"]), int(row["site"])] = float(row["value"])
        elif row["observable"] == "G":
            response[int(row["t"]), int(row["s"]), int(row["site"])] = float(row["value"])
    return path, m, response


def compare_ring(ring, path, flags="", status=0):
    done = run(f"compare {flags} --format json", ring[0], path, status=status)
    return done.stderr if status == 2 else json.loads(done.stdout)


def write_netcdf(netcdf, path, form="NETCDF4", **variables):
    """Each variable is its dimensions, its values as they are stored, and perhaps attributes."""
    with netcdf.Dataset(path, "w", format=form) as file:
        for name, (dimensions, values, *attributes) in variables.items():
            values, attributes = np.asarray(values), dict(*attributes)
            for dimension, length in zip(dimensions.split(), values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == "time" else length)
            variable = file.createVariable(name, values.dtype, dimensions.split(),
                                           fill_value=attributes.pop("_FillValue", None))
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[:] = values


@pytest.mark.parametrize("form", NETCDF)
def test_a_dimension_is_no_column_of_zeros(compare, path, netcdf, form):
    for dimension in ("t", "time"):
        write_netcdf(netcdf, path, form, m=(dimension, M))
        assert counts(compare()) == {"m": 7} and not compare(gzip.compress(path.read_bytes()))["warnings"]
        write_netcdf(netcdf, path, form, m=(dimension, np.full(7, 0.5)))
        assert "first at t = 1" in compare(status=1)["notes"]["verdict"]
    assert "cut short" in compare(path.read_bytes()[:-1], status=2)
    for length in (100, 4000):  # a header that is most of the file
        write_netcdf(netcdf, path, form, m=("t", M[:2], {"history": "a" * length}))
        assert counts(compare()) == {"m": 2}
    write_netcdf(netcdf, path, form, m=("site", M))
    assert "runs along site" in compare(status=2)


@pytest.mark.parametrize("form", NETCDF[::3])
def test_missing_and_packed_values(compare, matrices, path, netcdf, form):
    for attributes, mark in (({"_FillValue": -9999.0}, -9999), ({"missing_value": 7.0}, 7),
                             ({}, netcdf.default_fillvals["f8"])):
        write_netcdf(netcdf, path, form, C=("t s", np.where(np.tri(7), matrices["C"], mark), attributes))
        assert counts(compare()) == {"C": 28}
    rng = np.random.default_rng(18)
    for kind, more in itertools.product((np.float32, np.float64), ({}, {"_Unsigned": "true"})):
        packing = {"scale_factor": kind(0.01), "add_offset": kind(rng.random()), **more}
        write_netcdf(netcdf, path, form, J=("site", rng.integers(-999, 999, 5, np.int16), packing),
                     h=("site", np.arange(5, dtype="i1"), {"valid_max": 9}))
        with netcdf.Dataset(path) as file:
            expected = [Fraction(float(x)) for x in file["J"][:]]
        bonds, fields, warnings = sample(path)
        assert (bonds, fields) == (expected, [0, 1, 2, 3, 4]) and "the attribute h/valid_max" in warnings


def test_named_axes_may_come_in_any_order(ring, path, netcdf):
    _, m, response = ring
    for order in itertools.permutations(range(3)):
        names = " ".join(np.array(["t", "s", "site"])[list(order)])
        write_netcdf(netcdf, path, m=("site t", m[:3].T))
        assert counts(compare_ring(ring, path)) == {"m": 9}
        write_netcdf(netcdf, path, G=(names, response[:3, :3].transpose(order)))
        assert counts(compare_ring(ring, path)) == {"G": 9}
    write_netcdf(netcdf, path, G=("s t site", response))
    compare_ring(ring, path, status=1)
    write_netcdf(netcdf, path, G=("t s run", response))
    assert "'run' is neither site nor r" in compare_ring(ring, path, status=2)


def test_groups_of_netcdf(compare, path, netcdf):
    with netcdf.Dataset(path, "w") as file:
        file.createDimension("t", 7)
        for name, values in (("good/m", M), ("bad/m", M / 2)):
            file.createVariable(name, "f8", ["t"])[:] = values
    assert not compare(flags="--array good")["warnings"]
    compare(flags="--array bad", status=1)


@needs_zip
def test_the_lengths_tell_the_axis_of_the_sites(ring, path):
    response = ring[2]
    for axis in range(3):
        array = np.moveaxis(response, 2, axis)
        for stored in (array, np.asfortranarray(array)):
            path.write_bytes(saved(np.savez, G=stored))
            report = compare_ring(ring, path)
            assert counts(report) == {"G": 18} and not report["warnings"]
    path.write_bytes(saved(np.savez, G=response[:, :, ::-1], site=[2, 1, 0]))
    compare_ring(ring, path)
    path.write_bytes(saved(np.savez, G=response + 1e-3 * (response != 0), dG=np.full((4, 4, 3), 1e-3)))
    compare_ring(ring, path)
    path.write_bytes(saved(np.save, response[:3, :3]))
    assert "do not tell which are t and s" in str(compare_ring(ring, path, "--matrix G")["warnings"])
    path.write_bytes(saved(np.save, response[:, :2]))
    assert "its shape, 4 by 2 by 3, does not fit" in compare_ring(ring, path, "--matrix G", status=2)


def write_mat73(h5py, path, padding, **arrays):
    """As MATLAB lays it out: the dimensions backwards, behind a header. Others pad strings otherwise."""
    string = h5py.h5t.C_S1.copy()
    string.set_size(6)
    string.set_strpad(padding)
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            file[name] = np.atleast_2d(array).T
            space = h5py.h5s.create(h5py.h5s.SCALAR)
            attribute = h5py.h5a.create(file[name].id, b"MATLAB_class", string, space)
            attribute.write(np.array(b"double"), string)
            attribute.close()
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"
    path.write_bytes(header.ljust(512, b"\0") + path.read_bytes()[512:])


@pytest.mark.parametrize("version", ["4", "5", "7", "7.3", "7.3 from h5py"])
def test_mat_files(ring, path, scipy_io, h5py, version, tmp_path):
    _, m, response = ring
    arrays = {"t": np.arange(4.0), "m": m, **({} if version == "4" else {"G": response})}
    if "7.3" in version:
        padding = h5py.h5t.STR_NULLPAD if "h5py" in version else h5py.h5t.STR_NULLTERM
        write_mat73(h5py, path, padding, **arrays)
    else:
        scipy_io.savemat(str(path), arrays, False, min(version, "5"), do_compression=version == "7")
    whole = path.read_bytes()
    for content in (whole, gzip.compress(whole)):
        path.write_bytes(content)
        done = run("compare --format json", ring[0], path, env={**os.environ, "TMPDIR": str(tmp_path)})
        assert counts(json.loads(done.stdout)) == {"m": 12, **({} if version == "4" else {"G": 18})}
        assert not done.stderr and os.listdir(tmp_path) == [path.name]
    for length in range(len(whole) - 1, len(whole) - 100, -14):
        path.write_bytes(whole[:length])
        message = compare_ring(ring, path, status=2)
        assert "cut short" in message and message.count("\n") == 1


@pytest.mark.parametrize("packed", [False, True])
def test_what_else_a_mat_file_holds(compare, path, scipy_io, packed):
    def mat(**variables):
        return saved(scipy_io.savemat, variables, do_compression=packed)

    report = compare(mat(out={"m": M + 0j, "t": T.astype("u1")}, c=np.array([1, "a"], object), name="run"))
    assert counts(report) == {"m": 7} and "also has c, name," in report["warnings"][0]
    assert "imaginary part" in compare(mat(m=M + 1j), status=2)
    assert "'C' is text, a cell array" in compare(mat(m=M, C=np.array([1, "a"], object)), status=2)
    path.write_bytes(mat(J=np.int16([-1, 2, 300]), h=np.float32([0.1, 0, 1])))
    assert sample(path) == ([-1, 2, 300], [Fraction(float(np.float32(0.1))), 0, 1], "")
    path.write_bytes(mat(J=1.0, h=np.zeros((1, 0))))
    for file in (path, DATA / "sample-empty.mat"):
        assert "'h' is empty" in run("solve --beta 1 --sample-file", file, status=2).stderr


@pytest.mark.parametrize("ending", ["txt", "h5", "mat"])
def test_what_octave_saves(compare, h5py, scipy_io, ending):
    file = DATA / f"octave.{ending}"
    report = compare(file.read_bytes())
    assert counts(report) == {"m": 7} and " c," in report["warnings"][0]
    assert sample(file, "--array J,h") == ([1, -2, 3], [1, 0.5, 0], "")
    for flags, place, value in (("--array m=ring", "m(site = 2, t = 1)", "0.75"),
                                ("--array G=cube", "G(site = 2, t = 0, s = 1)", "0.6875")):
        (row,) = compare(flags=flags, status=1)["rows"]
        assert (row["worst"], float(row["value"])) == (place, float(value))
    assert "empty" in compare(flags="--array m=nothing", status=2)
    if ending != "mat":
        assert "how Octave rounds" in compare(flags="--array m=tenths", status=2)


def test_hdf5_that_was_misread(compare, path, h5py):
    assert counts(compare((DATA / "quadruple.h5").read_bytes(), "--rtol 1e-29 --atol 0")) == {"m": 7}
    with h5py.File(path, "w") as file:
        file["m"] = M.astype(np.longdouble)
    assert counts(compare()) == {"m": 7}
    for size in (8192, 1 << 21):
        with h5py.File(path, "w", userblock_size=size) as file:
            file["m"] = M
        assert counts(compare()) == {"m": 7}
    table = np.array([(name, t, m) for name, t, m in zip([b"m\0old", b"m   "] * 4, T, M)],
                     [("observable", "S5"), ("t", "i4"), ("value", "f8")])
    with h5py.File(path, "w") as file:
        file["table"] = table
    assert counts(compare()) == counts(compare(saved(np.save, table))) == {"m": 7}


def test_hdf5_that_cannot_be_read(compare, certificate, path, h5py):
    """The m of newer-format.h5 is right and its C wrong, so it passes with no version of the library."""
    version = int(os.environ.get("SPINREF_HDF5_VERSION", h5py.version.hdf5_version_tuple[0]))
    status = 2 if version < 2 else 1
    run("compare", certificate, DATA / "newer-format.h5", status=status,
        env={**os.environ, "LSAN_OPTIONS": "detect_leaks=0"})  # HDF5 1.10 leaks when it fails to open C
    assert "to_csv" in compare((DATA / "pandas.h5").read_bytes(), status=2)
    with h5py.File(path, "w") as file:
        file.create_dataset("m", data=np.zeros(500), compression="lzf")
    assert "the filter 32000 (lzf)" in compare(status=2)


def test_attributes_and_links_are_not_passed_over_in_silence(compare, path, h5py):
    with h5py.File(path, "w") as file:
        file["J"], file["m"], file["C"] = [1, 2, 3], M, h5py.ExternalLink("missing.h5", "/C")
        file.attrs.update(h=0.5, author="someone")
    assert compare()["warnings"] == ["the file also has J, the attribute h, the link C, which went untested"]
    assert "the attribute h" in sample(path)[2]


@pytest.mark.parametrize("content, flags, words", [
    ("t,m,theory\n0,0.5,1\n", "", "also has theory, which went untested"),
    ("t,m,exact\n0,0.5,1\n", "", "also has exact,"),
    ('{"m": [0.5, 0.38079707797788], "exact": [1, 1]}', "", "also has exact,"),
    ('{"columns": ["t", "m"], "data": [[0, 0.5]], "C": [[9]]}', "", "also has C,"),
    ("t,,m\n0,7,0.5\n", "", "also has column 2,"),
    ('{"m": [0.5, 0.38079707797788], "m0": [1, 1, 1], "Corr2": [1]}', "", "also has m0, Corr2,"),
    ('{"a": {"m": [0.5, 0.38079707797788], "out": [1]}, "b": {"out": [1]}}', "--array a",
     "also has a/out, which"),
    ('{"rows": [{"t": 0, "m": 0.5}], "C": [[9]]}', "", "also has C,"),
    ("0,0.4\nt,m\n0,0.5\n", "", "line 1 holds numbers above the header"),
    ('"","m"\n"1",0.5\n', "", "may be row names"),
    ("m_0,m_1\n0.5,0.5\n0.38079707797788,0.38079707797788\n", "", "each row was read as one time"),
    ("m = [0.5 0.5 0.5\n 0.38079707797788 0.38079707797788 0.38079707797788]", "", "NumPy wrapped"),
    ("0 0\n0.1903985389889 0\n", "--matrix C", "the diagonal of C was never filled in"),
])
def test_what_is_passed_over_or_in_doubt_gets_a_warning(compare, content, flags, words):
    assert any(words in warning for warning in compare(content, flags)["warnings"])


def test_numbered_columns_are_not_all_taken_for_the_start(compare):
    header = ",".join(f"m_{t + 1}" for t in T) + "\n"
    assert "the certificate has none" in compare(header + ",".join(["0.5"] * 7), status=2)
    assert counts(compare("t," + header + "0" + ",0.5" * 7)) == {"m": 7}


def timed(*arguments):
    """The messages, and the peak memory in MiB. GNU time forks the command from a small process."""
    done = subprocess.run(["time", "-f", "%M", SPINREF, *map(str, arguments)], capture_output=True, text=True)
    return done.stderr, int(done.stderr.split()[-1]) / 1024


def assert_refused_within_64_mib(*arguments):
    """Of those, 8 are for the idle program, whose size depends on the build."""
    message, peak = timed(*arguments, "--max-memory", "64M")
    assert "of memory" in message and peak - timed("--version")[1] < 56, message


def packed(opening, piece, count, closing):
    return gzip.compress(opening) + gzip.compress(piece * (count // 100)) * 100 + gzip.compress(closing)


@pytest.mark.skipif(SANITIZED, reason="AddressSanitizer changes the use of memory")
@pytest.mark.parametrize("parts", [
    (b"", b"0,", 2 * 10**7, b"0\n"), (b"", b"0 ", 3 * 10**6, b"0\n"), (b"", b"0\n", 10**6, b""),
    (b"20000000*0\n", b"", 0, b""), (b"[", b"0,", 10**7, b"0]"), (b'{"m": [[', b"0,", 10**7, b"0]]}"),
    (b'{"m": "', b"a", 2 * 10**8, b'"}'), (b'{"m": "', b"a", 4 * 10**7, b'"}'),
], ids=lambda parts: f"{parts[0] + parts[1]}{parts[2]}")
def test_text_stays_within_the_memory(certificate, path, parts):
    path.write_bytes(packed(*parts))
    assert_refused_within_64_mib("compare", certificate, path)


@pytest.mark.skipif(SANITIZED, reason="AddressSanitizer changes the use of memory")
def test_strings_and_chunks_stay_within_the_memory(certificate, path, h5py):
    path.write_bytes(packed(b'{"notes": {"a": "', b"a", 2 * 10**8, b'"}}'))
    assert_refused_within_64_mib("verify", path)
    assert_refused_within_64_mib("solve", "--model", path)
    for length, chunk in ((7, 1 << 26), (150000, 1)):
        for attribute in ("units", "_FillValue"):  # the second makes it netCDF
            with h5py.File(path, "w") as file:
                dataset = file.create_dataset("m", (length,), "f8", maxshape=(None,), chunks=(chunk,))
                dataset.attrs[attribute] = [0.0]
            assert_refused_within_64_mib("compare", certificate, path)
