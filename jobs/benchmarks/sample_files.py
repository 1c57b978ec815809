"""The same documents in each format that raybook reads, written by other libraries than its own."""

import csv
import gzip
import io
import json
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from typing import Any, cast

import pyarrow as pa
import pyarrow.parquet as pq

Texts = Mapping[str, str]  # by id


def _objects(texts: Texts) -> list[dict[str, str]]:
    return [{"id": name, "text": text} for name, text in texts.items()]


def json_lines(texts: Texts) -> bytes:
    return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in _objects(texts)).encode()


def delimited(texts: Texts, separator: str = ",", **dialect: Any) -> bytes:
    file = io.StringIO()
    csv.writer(file, delimiter=separator, **dialect).writerows([("id", "text"), *texts.items()])
    return file.getvalue().encode()


def arrow(texts: Texts, new: Callable = pa.ipc.new_file) -> bytes:
    table, file = pa.Table.from_pylist(_objects(texts)), io.BytesIO()
    with new(file, table.schema) as writer:
        writer.write_table(table, max_chunksize=1000)
    return file.getvalue()


def parquet(texts: Texts) -> bytes:
    file = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(_objects(texts)), file)
    return file.getvalue()


def warc_record(kind: str, body: bytes, *fields: str) -> bytes:
    header = ["WARC/1.0", f"WARC-Type: {kind}", *fields, f"Content-Length: {len(body)}", "", ""]
    return "\r\n".join(header).encode() + body + b"\r\n\r\n"


def wet(texts: Texts, pack: Callable[[bytes], bytes] = bytes) -> bytes:
    records = [
        warc_record("conversion", text.encode(), f"WARC-Target-URI: {name}")
        for name, text in texts.items()
    ]
    return b"".join(map(pack, [warc_record("warcinfo", b"isPartOf: a made-up crawl"), *records]))


def wiki_extractor(texts: Texts) -> bytes:
    form = '<doc id="{0}" url="https://example.org/{0}" title="{0}">\n{1}\n</doc>\n'
    return "".join(form.format(*pair) for pair in texts.items()).encode()


def conllu_plus(texts: Texts) -> bytes:
    lines = ["# global.columns = ID FORM PARSEME:MWE"]
    for name, text in texts.items():
        words = [f"{number}\t{word}\t*" for number, word in enumerate(text.split(), 1)]
        lines += [f"# sent_id = {name}", f"# text = {text}", *words, ""]
    return "".join(line + "\n" for line in lines).encode()


def tar(members: Mapping[str, bytes], mode: str = "w:gz") -> bytes:
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=cast(Any, mode)) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def zipped(members: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def text_files(texts: Texts) -> dict[str, bytes]:
    return {f"texts/{name}.txt": text.encode() for name, text in texts.items()}


# By a file name that fits.
IN_TEXT: dict[str, Callable[[Texts], bytes]] = {
    "lines.jsonl": json_lines,
    "array.json": lambda texts: json.dumps(_objects(texts), ensure_ascii=False, indent=2).encode(),
    "table.csv": delimited,
    "table.tsv": lambda texts: delimited(texts, "\t"),
    "plain.txt": lambda texts: "".join(text + "\n" for text in texts.values()).encode(),
    "wiki_00": wiki_extractor,
    "plus.conllup": conllu_plus,
}
IN_BINARY: dict[str, Callable[[Texts], bytes]] = {
    "table.parquet": parquet,
    "table.feather": arrow,
    "stream.arrow": lambda texts: arrow(texts, pa.ipc.new_stream),
    "crawl.warc.wet.gz": lambda texts: wet(texts, lambda record: gzip.compress(record, mtime=0)),
    "texts.tar.gz": lambda texts: tar(text_files(texts)),
    "texts.zip": lambda texts: zipped(text_files(texts)),
}
