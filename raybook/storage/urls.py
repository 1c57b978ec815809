"""The text of URLs: their secrets, and fsspec's chains such as `zip://*.txt::s3://b/a.zip`."""

import os
import re

import fsspec

Url = str | os.PathLike[str]

WILDCARDS = "*?["
WEB = {"http", "https"}
# An upload to these becomes visible whole or not at all. Others need a rename.
OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "abfs", "az", "oss", "oci", "hf", "memory"}

_QUERY = re.compile(r"(https?://[^?\n]*)\?\S*")
_PASSWORD = re.compile(r"\b((?:https?|s?ftp|ssh|smb|webdav)://[^/:\s]*):[^/\s]*@")


def redacted(text: Url) -> str:
    """A URL, or a message with URLs in it, without passwords and queries, which may be signed."""
    return _PASSWORD.sub(r"\1@", _QUERY.sub(r"\1", os.fspath(text)))


def innermost(url: Url) -> str:
    """The part of a URL that ends in the file's name."""
    return split_chain(redacted(url))[1]


def split_chain(url: str) -> tuple[str, str, str]:
    """The link that names the file, between its caches and the archives that hold it."""
    if not is_chain(url):
        return "", url, ""
    links = url.split("::")
    named = next(at for at, link in enumerate(links) if not link.isalpha() or at == len(links) - 1)
    return "::".join([*links[:named], ""]), links[named], "::".join(["", *links[named + 1 :]])


def is_chain(url: str) -> bool:
    """Whether `::` joins URLs. After a plain path or store, it is just part of a name."""
    first, chain, _ = url.partition("::")
    protocol = first.partition("://")[0]
    if not chain or protocol in {"file", "local", *WEB, *OBJECT_STORES}:
        return False
    return protocol in fsspec.available_protocols() and ("://" in url or protocol.endswith("cache"))
