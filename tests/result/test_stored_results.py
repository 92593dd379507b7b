"""Files of results: hostile ones, who may read them, and what a spreadsheet makes of them."""

import csv
import dataclasses
import errno
import io
import os
import stat
import struct
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from two_bowls import assert_identical

import moocore
from bench.stress.readers import _zip, results
from bench.stress.readers.trial import trial

SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "version1.npz"
RESULT = moocore.load(SAMPLE)
with np.load(SAMPLE) as entries:
    ARRAYS = dict(entries)

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "front.npz"


HOSTILE = {
    "a bomb": (lambda: {"local_front": results.zeros("<f8", (10**7, 2))}, "limit for a file"),
    "a bomb of text": (lambda: {"message": results.zeros("<U20000000", ())}, "limit for a file"),
    "a bomb as the format": (lambda: {"format": results.zeros("<U20000000", ())}, "not written"),
    "short names": (
        lambda: results.resized(ARRAYS, {"N": 0, "k": 10**6}, "<U1"),
        "1,000,0.* names",
    ),
    "names of width 0": (lambda: results.resized(ARRAYS, {"N": 0, "k": 10**7}, "<U0"), "holds 0"),
    "absent numbers": (lambda: {"X": _zip.stored(results.npy("<f8", (10**7, 2)))}, "holds 0"),
    "a long header": (
        lambda: {"X": _zip.bomb(b"\x93NUMPY\2\0" + struct.pack("<I", 10**8), 10**8)},
        "no sound .npy header",
    ),
    "bzip2": (
        lambda: {"X": _zip.compressed(results.member(RESULT.X).data, _zip.BZIP2)},
        "compressed by a method",
    ),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_file_is_refused_before_its_arrays_are_made(path, name):
    members, message = HOSTILE[name]
    path.write_bytes(results.npz(ARRAYS, members()))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            moocore.load(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.fixture(scope="module")
def fuzzer(tmp_path_factory):
    return results.Fuzzer(tmp_path_factory.mktemp("fuzz"))


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32))
def test_a_fuzzed_file_opens_or_is_refused(fuzzer, seed):
    assert trial(fuzzer, seed)["load"] in ("opened", "refused")


def test_no_limit_refuses_what_save_wrote(path, monkeypatch):
    """Even the thinnest file passes by its own bytes, without the allowance for small ones."""
    monkeypatch.setattr("moocore._result.storage._FREE_BYTES", 0)
    monkeypatch.setattr("moocore._result.storage._FREE_NAMES", 0)
    for axis in "nmk":
        lengths = {"N": 0, "L": 0, "n": 1, "m": 1, "k": 0, axis: 50_000}
        fields = {}
        for name, axes in results.AXES.items():
            kind = "U1" if name.endswith("names") else ARRAYS.get(name, RESULT.F).dtype
            fields[name] = np.zeros([lengths[a] for a in axes], kind)
        dataclasses.replace(RESULT, **fields).save(path)
        assert len(moocore.load(path).constraint_names) == lengths["k"]


def test_a_file_that_numpy_compressed_opens(path):
    np.savez_compressed(path, **ARRAYS)
    assert_identical(moocore.load(path), RESULT)


def test_the_remedy_for_a_file_past_the_limit_works(path, monkeypatch):
    monkeypatch.setattr("moocore._result.storage._FREE_BYTES", 0)
    np.savez_compressed(path, **ARRAYS | {"local_front": np.zeros((10**5, 2))})
    with pytest.raises(ValueError, match=r"numpy.savez\(new, \*\*numpy.load\(old\)\)"):
        moocore.load(path)
    with np.load(path) as old:
        np.savez(path.with_stem("new"), **old)
    assert moocore.load(path.with_stem("new")).local_front.shape == (10**5, 2)


def test_save_says_so_if_load_will_refuse_the_file(path):
    with pytest.warns(UserWarning, match="load will refuse .* 'F' has shape") as caught:
        dataclasses.replace(RESULT, X=RESULT.X[:1]).save(path)
    assert caught[0].filename == __file__ and path.exists()


def refusing(code):
    def call(*args):
        raise OSError(code, os.strerror(code))

    return call


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.fixture
def umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@posix
@pytest.mark.parametrize("write", [RESULT.save, RESULT.to_csv], ids=["save", "to_csv"])
@pytest.mark.parametrize("bits", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_mode_and_the_links_to_it(path, umask, write, bits):
    link = path.with_stem("link")
    link.symlink_to(path)
    write(link)
    assert mode(path) == 0o644
    for name in (path, link):
        path.write_text("old")
        path.chmod(bits)
        write(name)
        assert mode(path) == bits and link.is_symlink() and path.read_bytes() != b"old"


@posix
def test_the_draft_is_private_from_its_first_moment(path, umask, monkeypatch):
    modes, real_open = [], os.open

    def watched(*args, **keywords):
        descriptor = real_open(*args, **keywords)
        modes.append(mode(descriptor))
        return descriptor

    path.touch(0o640)
    monkeypatch.setattr(os, "open", watched)
    RESULT.save(path)
    assert modes == [0o600] and mode(path) == 0o640


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid(), reason="only root gives files away")
def test_the_owner_and_group_stay_or_else_the_file_is_private(path, umask, monkeypatch):
    path.touch(0o640)
    os.chown(path, 1234, 5678)
    RESULT.save(path)
    assert (path.stat().st_uid, path.stat().st_gid, mode(path)) == (1234, 5678, 0o640)
    monkeypatch.setattr(os, "fchown", refusing(errno.EPERM))
    RESULT.save(path)
    assert path.stat().st_gid != 5678 and mode(path) == 0o600


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")
def test_an_access_list_is_kept_and_none_is_gained(path, umask):
    key, anyone = "system.posix_acl_access", 2**32 - 1
    # The owner may write, user 1234 may read, and the group and others nothing.
    rules = [(1, 6, anyone), (2, 4, 1234), (4, 0, anyone), (16, 4, anyone), (32, 0, anyone)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *rule) for rule in rules)
    plain = path.with_stem("plain")
    plain.touch(0o640)
    path.touch()
    try:
        os.setxattr(path, key, acl)
    except OSError:
        pytest.skip("this file system has no access lists")
    RESULT.save(path)
    assert os.getxattr(path, key) == acl
    os.setxattr(path.parent, "system.posix_acl_default", acl)
    RESULT.save(plain)
    assert key not in os.listxattr(plain) and mode(plain) == 0o640


@posix
@pytest.mark.parametrize("call", ["fsync", "fchmod", "fchown", "listxattr"])
def test_save_on_a_mount_that_lacks_a_call(path, umask, monkeypatch, call):
    path.touch(0o600)
    monkeypatch.setattr(os, call, refusing(errno.EOPNOTSUPP), raising=False)
    RESULT.save(path)
    assert_identical(moocore.load(path), RESULT)
    assert mode(path) == 0o600 and os.listdir(path.parent) == [path.name]


def csv_text(folder, name):
    names = {"variable_names": (name, name), "objective_names": ("f", name)}
    dataclasses.replace(RESULT, **names).to_csv(folder / "front.csv")
    return (folder / "front.csv").read_bytes().decode("utf-8-sig")


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.text('a1=+-@\uff1d,;|\t\r\n" ', max_size=6))
@example("=1+1")
@example('"=1+1"')
def test_no_part_of_a_name_becomes_a_formula_under_any_separator(tmp_path_factory, ending):
    folder = tmp_path_factory.getbasetemp()
    for name in (start + ending for start in ("a;", "a|", "a\t", "a\n", "\t")):
        text = csv_text(folder, name)
        header = next(csv.reader(io.StringIO(text, newline="")))
        assert header[1].replace("'", "") == name
        head = text[: text.rindex("weight(")]
        for separator in ",;|\t":
            for row in csv.reader(io.StringIO(head, newline=""), delimiter=separator):
                assert not any(cell.lstrip().startswith(tuple("=+-@\uff1d")) for cell in row)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("a;=1+1", '"a;\'=1+1"'),
        ("a =1+1", "a '=1+1"),
        ("a;b", '"a;b"'),
        ("f(a,-1)", '"f(a,-1)"'),
        *((name, name) for name in ("lift-to-drag", "a - b", "k = 2", "drag @10m/s", "x=1")),
    ],
)
def test_only_names_at_risk_are_changed(tmp_path, name, written):
    assert csv_text(tmp_path, name).startswith(f"{written},{written},f,")
