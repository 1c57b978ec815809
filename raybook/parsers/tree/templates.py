"""The feature templates of new tree parsers. `*` stands for each kind of supertag."""

from raybook.learning.feature_hashing import lines_of

# For a tree that only informs another parser, which has the full set itself.
FEW_LINKS = lines_of("""
    direction head.word head.tag
    direction dependent.word dependent.tag
    direction dependent.tag-1 dependent.tag dependent.tag+1 distance
    direction head.tag dependent.tag distance
    direction head.lemma dependent.lemma
    direction head.word dependent.tag
    direction head.tag dependent.word
    direction head.lemma dependent.coarse distance
    direction head.coarse dependent.lemma distance
    direction head.suffix3 dependent.tag
    direction head.tag dependent.suffix3
    direction head.shape dependent.shape distance
    direction head.tag head.tag+1 dependent.tag-1 dependent.tag
    direction head.tag-1 head.tag dependent.tag-1 dependent.tag
    direction head.tag head.tag+1 dependent.tag dependent.tag+1
    direction head.tag-1 head.tag dependent.tag dependent.tag+1
    direction head.coarse-1 head.coarse dependent.coarse distance
    direction head.coarse head.coarse+1 dependent.coarse distance
    direction head.coarse dependent.coarse-1 dependent.coarse distance
    direction head.coarse dependent.coarse dependent.coarse+1 distance
    direction head.word-1 head.coarse dependent.coarse
    direction head.coarse head.word+1 dependent.coarse
    direction head.coarse dependent.word-1 dependent.coarse
    direction head.coarse dependent.coarse dependent.word+1
    direction head.word dependent.coarse dependent.tag+1
    direction head.coarse dependent.word dependent.tag-1
    direction head.coarse dependent.word dependent.tag+1
    direction head.tag head.lemma<verb dependent.coarse verbs
    direction head.coarse dependent.tag dependent.lemma<verb verbs
    direction head.coarse dependent.coarse route
    direction head.coarse dependent.word route
    direction head.coarse dependent.coarse kinds
    direction head.tag dependent.tag verbs stops
    direction head.tag dependent.tag like_left like_right
    direction head.lemma dependent.coarse verbs prepositions
    direction head.coarse dependent.lemma verbs stops
    direction head.* dependent.* like_left like_right
    direction head.* dependent.coarse verbs stops
    direction head.coarse dependent.* distance
""")

SIBLINGS = lines_of("""
    side head.tag inner.tag outer.tag
    side head.coarse inner.coarse outer.coarse gap
    side head.lemma inner.coarse outer.coarse
    side head.coarse inner.word outer.coarse
    side head.coarse inner.coarse outer.word
    side inner.lemma outer.lemma
    side inner.tag outer.tag gap
    side head.coarse inner.coarse inner.coarse+1 outer.coarse-1 outer.coarse
    side head.* inner.coarse outer.coarse
    side head.coarse inner.* outer.*
""")

GRANDPARENTS = lines_of("""
    turn grandparent.tag head.tag dependent.tag
    turn grandparent.coarse head.coarse dependent.coarse
    turn grandparent.lemma head.coarse dependent.coarse
    turn grandparent.coarse head.word dependent.coarse
    turn grandparent.coarse head.coarse dependent.word
    turn grandparent.lemma head.lemma dependent.coarse
    turn grandparent.coarse head.lemma dependent.lemma
    turn grandparent.lemma dependent.lemma
    turn grandparent.suffix2 head.word dependent.shape
    turn grandparent.coarse head.* dependent.coarse
    turn grandparent.* head.coarse dependent.*
""")

FEW_LABELS = lines_of("""
    direction head.tag dependent.tag distance
    direction head.lemma dependent.coarse rank
    direction head.coarse dependent.word
    direction head.lemma dependent.lemma
    direction head.coarse dependent.tag-1 dependent.tag dependent.tag+1
    direction head.coarse dependent.coarse dependent_arguments
    direction head.coarse head_governors dependent.coarse
    direction last head.tag dependent.coarse next.coarse
    direction head.* dependent.coarse last
    direction head.coarse dependent.*
""")

# A reversed arc is labelled by its tree dependent, which the usual templates say little about.
MORE_LABELS = lines_of("""
    direction head.coarse dependent.*
    direction dependent.lemma dependent_arguments
    direction head.coarse dependent.lemma dependent.tag+1
    direction head.coarse dependent.tag dependent.lemma<verb
    direction head.lemma head_governors dependent.coarse
""")
