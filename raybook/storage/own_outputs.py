"""Recognising raybook's own output among the files of an input."""

import posixpath
import re

from raybook.storage.locations import Location, join
from raybook.storage.renaming import backup_path
from raybook.storage.stat import stat_file

JOB_FOLDER = "_raybook"
JOB_RECORD = f"{JOB_FOLDER}/job.json"
SUCCESS = "_SUCCESS"
SHARD_NAME = re.compile(r".+\.[0-9a-f]{10}(\.\d{5,})?\.parquet")

UNFINISHED_INPUT = (
    "The input is the output of a raybook job that has not finished, so rows may be missing. "
    "Run that job's command again until the folder has its _SUCCESS file, and then this one."
)
EARLIER_OUTPUT = (
    "Files that raybook wrote into its own input folder are not read. To read one, name it alone."
)


def has_job_record(folder: Location) -> bool:
    return any(stat_file(join(folder, name)) for name in (JOB_RECORD, backup_path(JOB_RECORD)))


def marker_name(name: str) -> str:
    """The hidden file that marks a one-file output inside an input folder. It holds the size."""
    folder, own = posixpath.split(name)
    return posixpath.join(folder, f"_{own}.raybook-output")
