"""Graph algorithms on plain arrays: no features, no weights, no I/O.

A citation gives a paper and its section. `docs/internals/architecture.md` lists the papers.
"""
