"""Result files from the programs that write them: NumPy, pandas, h5py and gzip."""
import gzip
import io
import json
import struct
import subprocess
import zipfile
from fractions import Fraction

import numpy as np
import pytest

from command import SPINREF, run
from result_files import M, T, counts, needs_zip, saved

pytest_plugins = ["result_files"]


def test_what_pandas_writes(compare, pd):
    frame, series = pd.DataFrame({"t": T, "m": M}), pd.Series(M)
    texts = [frame.to_json(orient=form, double_precision=15)
             for form in ("columns", "index", "split", "records", "values", "table")]
    texts += [frame.to_json(orient="records", lines=True, double_precision=15),
              json.dumps(frame.to_dict("list")),
              frame.set_index("t").to_json(double_precision=15), series.to_csv(),
              series.to_json(double_precision=15), series.to_json(orient="split", double_precision=15),
              pd.DataFrame(M).to_json(double_precision=15), pd.DataFrame(np.c_[T, M]).to_csv(index=False),
              pd.DataFrame([M]).to_csv(index=False)]
    for text in texts:
        assert counts(compare(text)) == {"m": 7}, text


def test_a_matrix_from_pandas_keeps_its_sides(compare, matrices, pd):
    frame = pd.DataFrame(matrices["G"])
    for form in ("columns", "split"):
        report = compare(frame.to_json(orient=form, double_precision=15), "--matrix G")
        assert counts(report) == {"G": 21} and "a row for each t" in report["notes"]["read as"]


def indexed(values, quote=""):
    return f"{quote * 2},m\n" + "".join(f"{quote}{i}{quote},{m}\n" for i, m in enumerate(values, 1))


@pytest.mark.parametrize("text, flags, words", [
    ("0\n" + "".join(f"{m}\n" for m in M), "", "may be pandas' header 0"),
    ("0,1\n" + "".join(f"{t},{m}\n" for t, m in zip(T, M)), "--columns t,m", "without it"),
    (indexed(M[1:], '"'), "", "with that column as the time"),
    (indexed(M), "", "with the rows counting t from 0"),
])
def test_the_reading_that_would_agree_is_named(compare, text, flags, words):
    note = compare(text, flags, status=1)["notes"]["other reading"]
    assert words in note and note.endswith("all agrees")


def test_a_doubt_is_told_even_if_it_explains_nothing(compare):
    for values, status in ((M, 0), (M / 2, 1)):
        notes = compare(indexed(values, '"'), status=status)["notes"]
        assert "may be row names" in notes["read as"] and "other reading" not in notes


def test_records(compare):
    fields = [("flag", "?"), ("t", "i2"), ("junk", "u1"), ("m", ">f8"), ("n", "u1")]
    wide = np.zeros(7, np.dtype(fields, align=True))
    wide["t"], wide["m"], wide["junk"] = T, M, 99
    for array in (wide, wide[["t", "m"]], M.astype(complex), M[None, :], M[None, :, None]):
        assert counts(compare(saved(np.save, array))) == {"m": 7}
    pairs = np.array([(t, t, 1.0) for t in T], [("t", "i4"), ("t'", "i4"), ("C", "f4")])
    assert counts(compare(saved(np.save, pairs))) == {"C": 7}


@pytest.mark.parametrize("array, words", [
    (M + 1e-20j, "has an imaginary part"),
    (np.zeros((2, 3, 4, 5)), "it has 4 axes"),
    (np.zeros(0), "it is empty"),
    (np.array([{}]), "pickled Python objects"),
    (np.zeros(2, "M8[s]"), "something other than numbers"),
    (np.zeros(2, [("m", "f8", 3)]), "its field 'm' holds several values"),
])
def test_arrays_that_are_refused(compare, array, words):
    assert words in compare(saved(np.save, array), status=2)


def test_gzip(compare, certificate, path):
    text = "t,m\n" + "".join(f"{t},{m}\n" for t, m in zip(T, M))
    packed = gzip.compress(text.encode())
    for content in (packed, gzip.compress(text.encode("utf-16")), gzip.compress(saved(np.save, M)),
                    gzip.compress(text[:20].encode()) + gzip.compress(text[20:].encode())):
        assert counts(compare(content)) == {"m": 7}
    assert "the gzip file is cut short" in compare(packed[:-3], status=2)
    assert "the gzip file is damaged" in compare(packed[:-8] + bytes(4) + packed[-4:], status=2)
    path.write_bytes(gzip.compress(certificate.read_bytes()))
    run("compare", path, certificate)


@needs_zip
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(compare, matrices, save):
    assert counts(compare(saved(save, M))) == {"m": 7}
    report = compare(saved(save, t=T, m=M, m0=0.5, spins=np.zeros((2, 2, 2)), **matrices))
    assert counts(report) == {"m": 7, "C": 28, "G": 21} and "ignoring spins, m0" in report["notes"]["read as"]
    assert counts(compare(saved(save, t=T[::2], C=matrices["C"][::2, ::2]))) == {"C": 10}
    unnamed = saved(save, M / 2, M, matrices["G"])
    assert "among arr_0, arr_1, arr_2" in compare(unnamed, status=2)
    compare(unnamed, "--array arr_0", status=1)
    assert counts(compare(unnamed, "--array arr_1")) == {"m": 7}
    assert counts(compare(unnamed, "--array arr_2 --matrix G")) == {"G": 21}
    assert counts(compare(unnamed, "--array m=arr_1,G=arr_2")) == {"m": 7, "G": 21}


@needs_zip
def test_damaged_archives(compare):
    whole = saved(np.savez, m=M)
    assert "damaged or cut short" in compare(whole[:-30], status=2)
    assert "array 'm': it is damaged" in compare(whole.replace(M[3].tobytes(), bytes(8)), status=2)
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    assert "workbook" in compare(workbook.getvalue(), status=2)


@needs_zip
def test_a_sample_from_npz_is_exact(path):
    path.write_bytes(saved(np.savez, J=[0.1, -1], h=np.float32([0.1, 0, 2])))
    model = json.loads(run("solve --beta 1 --tmax 0 --format json --sample-file", path).stdout)["model"]
    lists = [list(map(Fraction, model[name].split(","))) for name in ("sample-bonds", "sample-fields")]
    assert lists == [[Fraction(0.1), -1], [Fraction(float(np.float32(0.1))), 0, 2]]


def test_hdf5(compare, certificate, matrices, path, h5py):
    with h5py.File(path, "w") as file:
        file["run1/m"], file["run1/t"], file["run2/m"] = M.astype(">f8"), T, M / 2
        file.create_dataset("run1/C/mean", data=matrices["C"], compression="gzip")
        file["other/table"] = np.array(list(zip(M, T)), [("m", "f8"), ("time", "u1")])
        file["other/wave"], file["other/note"] = M.astype(complex), "words"
        file["elsewhere"] = h5py.ExternalLink("missing.h5", "/m")
    assert "'run1/m' and 'run2/m' mean the same" in compare(status=2)
    assert counts(compare(flags="--array run1")) == {"m": 7, "C": 28}
    compare(flags="--array /run2/m", status=1)
    for name in ("table", "wave"):
        assert counts(compare(flags=f"--array other/{name}")) == {"m": 7}
    assert "something other than numbers" in compare(flags="--array other/note", status=2)
    whole = path.read_bytes()
    assert counts(compare(gzip.compress(whole), "--array run1")) == {"m": 7, "C": 28}
    message = compare(whole[:1000], status=2)
    assert "HDF5 file is damaged" in message and message.count("\n") == 1


def test_a_matrix_with_a_matrix_of_standard_errors(compare, matrices, tmp_path):
    errors = np.tril(np.full((7, 7), 1e-3), -1)
    noisy = matrices["C"] + errors * np.random.default_rng(1).normal(size=(7, 7))
    np.savetxt(tmp_path / "errors", errors)
    np.save(tmp_path / "small.npy", errors / 100)
    np.save(tmp_path / "short.npy", errors[1:])
    compare(saved(np.savetxt, noisy), "--matrix C", status=1)
    assert counts(compare(flags=f"--matrix C --stderr-file {tmp_path}/errors")) == {"C": 28}
    compare(flags=f"--matrix C --stderr-file {tmp_path}/small.npy", status=1)
    assert "its standard errors are 6 by 7" in compare(flags=f"--stderr-file {tmp_path}/short.npy", status=2)
    assert counts(compare(json.dumps({"C": noisy.tolist(), "C_err": errors.tolist()}))) == {"C": 28}
    np.savetxt(tmp_path / "errors", np.full(7, 1e-3))
    compare(saved(np.save, M + 1e-3), f"--stderr-file {tmp_path}/errors")
    compare(saved(np.save, M + 1e-2), f"--stderr-file {tmp_path}/errors", status=1)


def test_the_limits_hold_after_gzip(compare):
    assert "longer than the limit of 64 MiB" in compare(gzip.compress(b"1" * (1 << 20)) * 65, status=2)
    assert "of memory" in compare(gzip.compress(b"0.5\n" * (1 << 18)) * 64, "--max-memory 32M", status=2)


@needs_zip
def test_the_limits_hold_in_an_archive(compare):
    whole = bytearray(saved(np.savez_compressed, m=M))
    size = whole.index(b"PK\1\2") + 24
    for stated, words in ((1 << 31, "unpacked, the file is larger than the limit"), (130, "it is damaged")):
        struct.pack_into("<I", whole, size, stated)
        assert words in compare(bytes(whole), status=2)


def test_the_limits_hold_in_hdf5(compare, path, h5py):
    with h5py.File(path, "w") as file:
        file.create_dataset("vast", (1 << 14, 1 << 14), "f8", compression="gzip")
        file.create_dataset("many", (1 << 14, 1 << 14), "i1", compression="gzip")
        file.create_dataset("chunked", (7,), "f8", maxshape=(None,), chunks=(1 << 28,))
        file.create_dataset("outside", (7,), "f8", external=[("values.bin", 0, 56)])
    for name, words in (("vast", "larger than the limit of 1024 MiB"), ("many", "more values than the limit"),
                        ("chunked", "its chunks are larger"), ("outside", "kept in other files")):
        assert words in compare(flags=f"--array {name}", status=2)


def test_the_optional_libraries_are_not_loaded_at_the_start():
    linked = subprocess.run(["ldd", SPINREF], capture_output=True, text=True, check=True).stdout
    assert "libz.so" in linked and not any(name in linked for name in ("libzip", "hdf5", "netcdf", "matio"))
