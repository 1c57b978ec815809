"""Convert Redwoods and DeepBank profiles to DM-style graphs in the SDP 2015 format.

    python -m jobs.deepbank.redwoods_to_sdp ERG OUT.sdp PROFILE... [--prefix-ids] [--text OUT.txt]

ERG is a checkout of the English Resource Grammar, and each PROFILE names a treebank in its
tsdb/gold/. This needs the `deepbank` extra.

POS tags are the profile's automatic ones and LEMMA depends on FORM and POS only,
so neither reveals the gold analysis. FRAME does: it is a target, not an input.
"""

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

from delphin.exceptions import PyDelphinWarning

from jobs.deepbank.columns import lemma
from jobs.deepbank.profiles import UnusableError, read_items
from jobs.deepbank.projection import Graph, convert


def format_graph(identifier: str, graph: Graph) -> str:
    """Return the SDP 2015 block of a sentence, with its closing blank line."""
    heads = sorted(graph.arcs)
    lines = [f"#{identifier}"]
    for i, token in enumerate(graph.tokens):
        columns = [
            str(i + 1),
            token.form,
            lemma(token.form, token.pos),
            token.pos,
            "+" if i == graph.top else "-",
            "+" if i in graph.arcs else "-",
            graph.frames.get(i, "_"),
            *(graph.arcs[head].get(i, "_") for head in heads),
        ]
        lines.append("\t".join(columns))
    return "\n".join(lines) + "\n\n"


def main() -> None:
    """Convert the profiles named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("erg", metavar="ERG", type=Path)
    parser.add_argument("output", metavar="OUT.sdp", type=Path)
    parser.add_argument("profiles", metavar="PROFILE", nargs="+")
    parser.add_argument("--prefix-ids", action="store_true", help="write ids as PROFILE-ID")
    parser.add_argument("--text", type=Path, help="also write the raw sentences, one a line")
    args = parser.parse_args()
    warnings.simplefilter("ignore", PyDelphinWarning)

    blocks: dict[str, str] = {}
    texts = []
    for profile in args.profiles:
        try:
            items = list(read_items(args.erg, profile))
        except UnusableError as error:
            sys.exit(f"{profile}: {error}")
        outcomes: Counter[str] = Counter()
        for item in items:
            identifier = f"{profile}-{item.id}" if args.prefix_ids else item.id
            if identifier in blocks:
                sys.exit(f"{profile}: id {identifier} occurs twice; try --prefix-ids")
            try:
                blocks[identifier] = format_graph(identifier, convert(item))
            except UnusableError as error:
                outcomes[f"skipped, {error}"] += 1
            else:
                outcomes["converted"] += 1
                texts.append(" ".join(item.text.split()) + "\n")
        print(f"{profile}: {dict(outcomes)}", file=sys.stderr)

    args.output.write_text("#SDP 2015\n" + "".join(blocks.values()), encoding="utf-8")
    if args.text:
        args.text.write_text("".join(texts), encoding="utf-8")


if __name__ == "__main__":
    main()
