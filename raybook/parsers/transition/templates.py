"""The templates of new transition parsers. `*` stands for each kind of supertag.

Neighbours are written for reading from left to right; `mirrored` turns them round.
"""

from raybook.learning.feature_hashing import TWICE, lines_of

# After Zhang and Nivre's rich features for trees, with a word's arcs so far as its valency.
STATE = lines_of("""
    move earlier_move height
    move linked top.tag front.tag
    # What the words in play have, against what they need
    top.word top_arcs
    top.tag top_arcs distance
    top.* top_arcs move
    top.* top_arcs front.coarse
    top.* top_arcs front.tag+1
    front.word front_arcs
    front.* front_arcs move
    front.* front_arcs top.coarse
    top.* top_arcs front.* front_arcs
    top.tag top_arcs front.tag front_arcs
    top.lemma top_arcs front.coarse front_arcs
    top.coarse top_arcs front.lemma front_arcs
    top.tag top_arcs front.tag front.tag+1 front.tag+2
    top.tag top_arcs front.word+1
    top.coarse top_arcs front.word<conjunction front.coarse>conjunction
    # Deeper in the stack
    second.tag top.tag front.tag linked
    second.* second_arcs front.coarse linked
    second.* second_arcs top.* top_arcs
    second.coarse second_arcs front.* front_arcs linked
    second.lemma top.coarse front.coarse
    second.coarse top.lemma front.coarse
    second.coarse top.coarse front.lemma
    second.lemma front.lemma linked
    second.tag front.tag second_distance move
    second.word second_arcs front.tag+1
    third.coarse second.coarse top.coarse front.coarse
    third.tag front.tag front_arcs height
    above.tag top.tag front.tag move
    # The graph so far
    top_head.tag top.tag front.tag
    top_head.lemma top.coarse front.coarse
    top_head.lemma top.lemma front.coarse
    top_head.coarse top.coarse front.lemma
    top_first.tag top.tag front.tag
    top_first.lemma top.lemma front.coarse
    top_first.lemma top.coarse front.lemma
    top_last.tag top.tag front.tag
    top_last.lemma top.coarse front.lemma
    top_last.coarse top_earlier.coarse top.lemma front.coarse
    front_head.tag top.tag front.tag
    front_head.word top.coarse front.coarse
    front_head.lemma top.lemma front.coarse
    front_first.tag top.tag front.tag
    front_last.word top.coarse front.coarse
    front_last.coarse front_earlier.coarse top.coarse front.tag
    front_last.coarse top.coarse front.lemma
    top_head.coarse top.coarse front_head.coarse front.coarse
""")

# What each of two synchronised derivations sees of the other.
JOINT = lines_of("""
    kinship second_kinship rival_side linked
    kinship rival_side top.tag front.tag
    kinship top.lemma front.coarse top_arcs
    kinship top.coarse front.lemma front_arcs
    kinship rival_side top.* top_arcs
    kinship front.* front_arcs top.coarse
    kinship top_parent.coarse front_parent.coarse top.coarse front.coarse
    second_kinship second.coarse front.coarse front_arcs linked
    rival_side rival.tag top.tag front.tag
""")

# A network finds the combinations itself.
LATENT_STATE = lines_of("""
    turn move
    turn top_arcs
    turn front_arcs
    second_arcs linked
    top.lemma
    top.tag
    top.*
    front.word
    front.tag
    front.*
    front.word+1
    front.tag+1
    front.*+1
    front.tag+2
    front.tag+3
    second.tag
    top_head.tag
    front_last.word
""")
LATENT_JOINT = ("turn kinship", "turn second_kinship rival_side")
LATENT_PAIRS = ("distance verbs stops", "left.tag right.tag", "left.tag+1 right.tag-1")
LATENT_PATHS = ("path", "steps left.relation right.relation")


def of_pairs(link_templates: tuple[str, ...]) -> tuple[str, ...]:
    """Templates of links, for a pair of words whose direction is still to be decided."""
    lines = (
        line.replace("head.", "left.").replace("dependent.", "right.") for line in link_templates
    )
    atoms = ([atom for atom in line.split() if atom not in ("direction", TWICE)] for line in lines)
    return tuple(dict.fromkeys(map(" ".join, atoms)))


def mirrored(lines: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(line.translate(str.maketrans("+-<>", "-+><")) for line in lines)
