"""spaCy's side of `spacy_pipelines.py`. It runs in spaCy's own environment, without raybook."""

import json
import sys
import time
from pathlib import Path

import spacy

name, request = sys.argv[1], json.loads(Path(sys.argv[2]).read_text("utf-8"))
pipeline = spacy.load(name)
entities = [
    [(it.start_char, it.end_char, it.label_) for it in document.ents]
    for document in pipeline.pipe(request["labelled"])
]
started = time.process_time()
for _ in pipeline.pipe(request["timed"]):
    pass
seconds = time.process_time() - started
print(json.dumps({"entities": entities, "seconds": seconds, "version": pipeline.meta["version"]}))
