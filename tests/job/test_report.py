import json
from pathlib import Path

import jsonschema
import pytest

import raybook
from tests.cluster.corpora import report_in

SCHEMA = json.loads((Path(__file__).parents[2] / "schemas/report.json").read_text())


def closed(schema):
    """The schema allows for later releases' fields, but this release may have none it omits."""
    if "items" in schema:
        return schema | {"items": closed(schema["items"])}
    if "properties" not in schema:
        return schema
    properties = {name: closed(part) for name, part in schema["properties"].items()}
    return schema | {"properties": properties, "additionalProperties": False}


def test_the_report_of_one_file_matches_the_schema(sample, model_path, tmp_path):
    report = raybook.parse(sample, tmp_path / "out.sdp", model_path)
    jsonschema.validate(report, closed(SCHEMA))
    assert 0 < report["binding"]["optimal"] <= report["binding"]["agreed"]


def test_the_report_of_a_failed_job_matches_the_schema(ray_session, sample, model_path, tmp_path):
    (tmp_path / "good.sdp").write_bytes(sample.read_bytes())
    (tmp_path / "bad.sdp").write_text("#1\n1 spaces not tabs\n")
    with pytest.raises(raybook.JobError):
        raybook.parse(tmp_path / "*.sdp", tmp_path / "out", model_path, workers=1)
    report = report_in(tmp_path / "out")
    jsonschema.validate(report, closed(SCHEMA))
    assert [failure["shard"] for failure in report["failures"]] == [str(tmp_path / "bad.sdp")]
