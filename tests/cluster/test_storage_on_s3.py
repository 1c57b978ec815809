"""Listings, versions, conditional writes and options, against a real S3 server."""

import pickle

import pytest

from raybook.errors import StorageError
from raybook.storage import (
    InputChangedError,
    Location,
    compare_and_swap,
    find_files,
    is_atomic,
    join,
    locate,
    open_planned,
    read_bytes,
    read_current,
    remove,
    retry,
    stat_file,
    write_bytes,
)
from tests.cluster.object_store import deny, fail, lose_answer, refuse
from tests.storage.test_listing import fill, names
from tests.storage.test_versions import check_rivals, check_swaps, read


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(retry, "FIRST_PAUSE", 0.001)


@pytest.mark.parametrize("pattern", ["*/*.txt", "*", "?/**"])
def test_a_refused_listing_of_a_subfolder_is_an_error(bucket, object_store, pattern):
    fill(bucket, "in/a/1.txt", "in/b/2.txt")
    object_store.inject("GET", "prefix=in%2Fb%2F", fail, deny)
    with pytest.raises(StorageError, match=f"Cannot list {bucket}/in/b"):
        find_files(f"{bucket}/in/{pattern}")
    assert names(f"{bucket}/in/{pattern}") == ["a/1.txt", "b/2.txt"]


def test_odd_keys_are_read_and_placeholders_are_not(bucket):
    held = ["/b.txt", "a/1.txt", "x::y.txt"]
    fill(f"{bucket}/in", *held)
    fs, path = locate(bucket)
    fs.call_s3("put_object", Bucket=path, Key="in/a/")
    assert [read(file).decode() for file in find_files(f"{bucket}/in")] == held
    assert names(f"{bucket}/in/*/*") == names(f"{bucket}/in/a*") == ["a/1.txt"]


def test_a_refused_stat_does_not_say_that_a_file_is_gone(bucket, object_store):
    assert stat_file(f"{bucket}/a") is None
    object_store.inject("HEAD", "/a", deny)
    with pytest.raises(StorageError, match="Cannot look up"):
        stat_file(f"{bucket}/a")


def test_no_byte_of_a_later_version_is_read(bucket):
    write_bytes(f"{bucket}/a", b"1" * (2 << 20))
    [file] = find_files(bucket)
    seen = set()

    def read_across_a_change():
        with open_planned(file) as opened:
            seen.update(opened.read(1))
            write_bytes(file.url, b"2" * (2 << 20))
            seen.update(opened.read())

    with pytest.raises(InputChangedError):
        read_across_a_change()
    assert seen == set(b"1")


def test_a_partly_refused_removal_is_an_error(bucket, object_store):
    def keep_one(request, respond, serve):
        refusal = b"<Error><Key>b</Key><Code>AccessDenied</Code></Error>"
        respond("200 OK", [])
        return [b"<DeleteResult>" + refusal + b"</DeleteResult>"]

    fill(bucket, "a[1]", "a1", "b")
    urls = [join(bucket, name) for name in ("a[1]", "b", "gone")]
    object_store.inject("POST", "delete", keep_one)
    with pytest.raises(StorageError, match="AccessDenied for b"):
        remove(urls)
    remove(urls)
    assert names(bucket) == ["a1"]


def test_a_guard_is_asked_again_before_an_upload_is_repeated(bucket, object_store):
    asked = []
    object_store.inject("PUT", "/a", fail, fail)
    write_bytes(f"{bucket}/a", b"a", lambda: asked.append(stat_file(f"{bucket}/a")))
    assert asked == [None] * 3


def test_one_rival_wins(bucket):
    check_swaps(f"{bucket}/lease")
    check_rivals(f"{bucket}/lease", rounds=5)


@pytest.mark.parametrize(("held", "new"), [(None, b"a"), (b"a", b"b"), (b"a", None)])
def test_a_swap_loses_to_a_write_just_before_its_own(bucket, object_store, held, new):
    def rival_first(request, respond, serve):
        locate(bucket)[0].pipe_file(f"{bucket}/lease", b"rival")
        return serve(request, respond)

    assert compare_and_swap(f"{bucket}/lease", None, held)
    object_store.inject("PUT" if new else "DELETE", "/lease", rival_first)
    assert not compare_and_swap(f"{bucket}/lease", held, new)
    assert read_current(f"{bucket}/lease") == b"rival"


@pytest.mark.parametrize(
    "fault",
    [lose_answer, refuse(409, "ConditionalRequestConflict"), refuse(501, "NotImplemented")],
    ids=["lost answer", "conflict", "no conditional writes"],
)
def test_a_swap_outlasts(fault, bucket, object_store):
    object_store.inject("PUT", "/lease", fault)
    assert compare_and_swap(f"{bucket}/lease", None, b"a")
    assert read_current(f"{bucket}/lease") == b"a"


def test_options_hold_for_one_location_and_all_below_it(bucket, object_store):
    signed = []

    def note(request, respond, serve):
        signed.append("HTTP_AUTHORIZATION" in request)
        return serve(request, respond)

    fs, path = locate(bucket)
    fs.call_s3("put_object", Bucket=path, Key="in/a", Body=b"a", ACL="public-read")
    [file] = pickle.loads(pickle.dumps(find_files(Location(f"{bucket}/in/a", {"anon": True}))))
    object_store.inject("GET", "/in/a", note)
    object_store.inject("PUT", "/out/a", note)
    write_bytes(join(f"{bucket}/out", file.name), read_bytes(file.url))
    assert signed == [False, True]


def refuse_quoted_etags(request, respond, serve):
    if '"' in request.get("HTTP_IF_MATCH", ""):
        return refuse(412, "PreconditionFailed")(request, respond, serve)
    return serve(request, respond)


def refuse_conditions(status, code):
    def fault(request, respond, serve):
        is_conditional = request.keys() & {"HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH"}
        return (
            refuse(status, code)(request, respond, serve)
            if is_conditional
            else serve(request, respond)
        )

    return fault


def ignore_conditions(request, respond, serve):
    return serve({key: value for key, value in request.items() if "HTTP_IF_" not in key}, respond)


@pytest.mark.parametrize(
    ("store", "atomic"),
    [
        (None, True),
        (refuse_quoted_etags, True),
        (refuse_conditions(412, "PreconditionFailed"), False),
        (refuse_conditions(400, "InvalidArgument"), False),
        (ignore_conditions, False),
    ],
    ids=["S3", "Ceph", "always 412", "always 400", "ignored"],
)
def test_a_swap_works_on_imitations_of_s3(store, atomic, bucket, object_store, monkeypatch):
    monkeypatch.setattr(object_store, "meddler", store)
    check_swaps(f"{bucket}/lease")
    assert compare_and_swap(f"{bucket}/held", None, b"a")
    assert is_atomic(f"{bucket}/held", b"a") == atomic


def test_files_are_removed_one_by_one_where_a_batch_is_refused(bucket, object_store):
    fill(bucket, "a", "b", "c")
    object_store.inject("POST", "delete", refuse(400, "MissingContentMD5"))
    remove([join(bucket, name) for name in ("a", "b", "gone")])
    assert names(bucket) == ["c"]
