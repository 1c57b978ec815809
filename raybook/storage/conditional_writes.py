"""The conditional writes of S3, Google Cloud Storage and Azure, behind one interface."""

import errno
from abc import ABC, abstractmethod
from typing import Any, NamedTuple
from urllib.parse import quote

from fsspec.asyn import sync

from raybook.storage.locations import FileSystem, has_protocol
from raybook.storage.retry import http_status, s3_error_code

Content = bytes | None  # None stands for no file

# S3 answers these with 400 too, though the request's condition is not at fault.
_UNRELATED_TO_CONDITION = {"RequestTimeout", "ExpiredToken", "IncompleteBody", "BadDigest"}


class UnsupportedConditionError(Exception):
    """The store does not understand a write's condition."""


class Versioned(NamedTuple):
    content: Content
    version: str | None


class ConditionalStore(ABC):
    def __init__(self, fs: FileSystem) -> None:
        self.fs = fs

    @abstractmethod
    def read(self, path: str) -> Versioned:
        """A file's content and version from one request, so that they belong together."""

    @abstractmethod
    def write(self, path: str, new: Content, version: str | None) -> bool:
        """Write or remove a file if it has `version`, or for None if there is no such file.

        Returns False if the store finds that the condition does not hold.
        """


class _S3(ConditionalStore):
    def read(self, path: str) -> Versioned:
        try:
            answer = self._call("get_object", path)
        except FileNotFoundError:
            return Versioned(None, None)
        return Versioned(sync(self.fs.loop, answer["Body"].read), answer["ETag"])

    def write(self, path: str, new: Content, version: str | None) -> bool:
        condition = {"IfMatch": version} if version else {"IfNoneMatch": "*"}
        try:
            if new is None:
                self._call("delete_object", path, **condition)
            else:
                self._call("put_object", path, Body=new, **condition)
        except OSError as error:
            status, code = http_status(error), s3_error_code(error)
            if status == 412 or code == "NoSuchKey":
                return False
            is_bad_request = status == 400 and code not in _UNRELATED_TO_CONDITION
            if is_bad_request or status == 501 or error.errno == errno.ENOSYS:
                raise UnsupportedConditionError from error
            raise
        return True

    def _call(self, operation: str, path: str, **request: Any) -> Any:
        bucket, key, _ = self.fs.split_path(path)
        return self.fs.call_s3(operation, self.fs.req_kw, Bucket=bucket, Key=key, **request)


class _GoogleCloudStorage(ConditionalStore):
    """A version is a generation, and generation 0 means that there is no such object."""

    def read(self, path: str) -> Versioned:
        try:
            headers, content = self.fs.call("GET", self.fs.url(path))
        except FileNotFoundError:
            return Versioned(None, None)
        return Versioned(content, headers.get("x-goog-generation"))

    def write(self, path: str, new: Content, version: str | None) -> bool:
        bucket, key, _ = self.fs.split_path(path)
        condition = {"ifGenerationMatch": version or "0"}
        try:
            if new is None:
                self.fs.call("DELETE", "b/{}/o/{}", bucket, key, **condition)
            else:
                upload = f"{self.fs._location}/upload/storage/v1/b/{quote(bucket)}/o"
                self.fs.call("POST", upload, uploadType="media", name=key, data=new, **condition)
        except Exception as error:
            # gcsfs turns 412 into FileExistsError; its older releases do not.
            is_gone = new is None and isinstance(error, FileNotFoundError)
            if is_gone or isinstance(error, FileExistsError) or http_status(error) == 412:
                return False
            raise
        return True


class _Azure(ConditionalStore):
    def read(self, path: str) -> Versioned:
        async def download() -> Versioned:
            async with self._blob(path) as blob:
                stream = await blob.download_blob()
                return Versioned(await stream.readall(), stream.properties.etag)

        try:
            return Versioned(*sync(self.fs.loop, download))
        except Exception as error:
            if http_status(error) == 404:
                return Versioned(None, None)
            raise

    def write(self, path: str, new: Content, version: str | None) -> bool:
        from azure.core import MatchConditions  # type: ignore[import-not-found]

        unchanged = {"etag": version, "match_condition": MatchConditions.IfNotModified}

        async def change() -> None:
            async with self._blob(path) as blob:
                if new is None:
                    await blob.delete_blob(**unchanged)
                elif version:
                    await blob.upload_blob(new, overwrite=True, **unchanged)
                else:
                    await blob.upload_blob(new, overwrite=False)

        try:
            sync(self.fs.loop, change)
        except Exception as error:
            status = http_status(error)
            if status in (409, 412) or (status == 404 and version):
                return False
            raise
        return True

    def _blob(self, path: str) -> Any:
        container, name, _ = self.fs.split_path(path)
        return self.fs.service_client.get_blob_client(container=container, blob=name)


STORES: dict[str, type[ConditionalStore]] = {"s3": _S3, "gs": _GoogleCloudStorage, "abfs": _Azure}


def conditional_store(fs: FileSystem) -> ConditionalStore | None:
    return next((store(fs) for name, store in STORES.items() if has_protocol(fs, [name])), None)
