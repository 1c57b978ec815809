"""The feature templates that new models are trained with. Each model stores its own."""

from raybook.learning.feature_hashing import lines_of, twice_each

TAGS = lines_of("""
    word.word
    word.suffix1 word.shape
    word.suffix2
    word.suffix3
    word.suffix4
    word.prefix3
    word.word-1
    word.word+1
    word.word-2
    word.word+2
    word.suffix3+1
    word.shape-1 word.shape word.shape+1
    word.word-1 word.word
    word.word word.word+1
    word.word word.suffix2+1
    last second_last
    last word.word
    last word.suffix2 word.shape
""")

LEMMAS = lines_of("""
    word.tag word.word
    word.tag word.shape
    word.tag word.suffix2
    word.tag word.suffix3
    word.tag word.suffix4
""")

SUPERTAGS = lines_of("""
    word.tag word.word
    word.tag word.suffix3 word.shape
    word.tag word.word-1
    word.tag word.word+1
    word.tag word.word-2
    word.tag word.word+2
    word.tag word.lemma word.word-1
    word.tag word.lemma word.word+1
    word.tag word.lemma word.tag+1
    word.tag word.lemma word.tag-1
    word.tag word.lemma word.coarse+1 word.coarse+2
    word.tag word.tag-1 word.tag+1
    word.tag word.tag-2 word.tag-1
    word.tag word.tag+1 word.tag+2
    word.tag word.coarse+1 word.coarse+2 word.coarse+3
    word.tag word.lemma<verb
    word.tag word.lemma word.lemma<verb
    word.tag word.lemma word.lemma>preposition
    word.tag word.lemma word.lemma>noun
    word.tag word.tag<verb word.tag>verb
    word.tag word.tag-1 last
    word.tag word.tag-2 word.tag-1 second_last last
""")

PRUNER = twice_each("""
    left.tag right.tag distance
    left.tag right.tag route
    left.tag right.tag like_left like_right verbs
    left.coarse right.coarse kinds stops
    left.word right.coarse like_right
    left.coarse right.word like_left
    left.word distance
    right.word distance
    left.word right.word
    left.tag left.tag+1 right.tag-1 right.tag
    left.tag-1 left.tag right.tag right.tag+1
    left.tag left.tag+1 right.tag right.tag+1
    left.tag-1 left.tag right.tag-1 right.tag
    left.coarse left.word+1 right.coarse like_right
    left.coarse right.word-1 right.coarse like_left
    left.word-1 left.coarse right.coarse verbs
""")

LINKS = lines_of("""
    # One end alone
    direction head.word head.tag
    direction head.lemma distance
    direction head.tag distance
    direction dependent.word dependent.tag
    direction dependent.lemma distance
    direction dependent.tag distance
    direction head.word head.word+1
    direction head.word-1 head.word
    direction dependent.word dependent.word+1
    direction dependent.word-1 dependent.word
    direction head.tag-2 head.tag-1 head.tag
    direction head.tag head.tag+1 head.tag+2
    direction dependent.tag-2 dependent.tag-1 dependent.tag
    direction dependent.tag dependent.tag+1 dependent.tag+2
    # Both ends
    direction head.tag dependent.tag
    direction head.lemma dependent.lemma
    direction head.word dependent.word distance
    head.lemma dependent.lemma
    direction head.word dependent.tag
    direction head.tag dependent.word
    direction head.lemma dependent.coarse distance
    direction head.coarse dependent.lemma distance
    direction head.suffix3 dependent.tag
    direction head.tag dependent.suffix3
    direction head.shape dependent.shape distance
    # Their neighbours
    direction head.tag head.tag+1 dependent.tag-1 dependent.tag
    direction head.tag-1 head.tag dependent.tag-1 dependent.tag
    direction head.tag head.tag+1 dependent.tag dependent.tag+1
    direction head.tag-1 head.tag dependent.tag dependent.tag+1
    direction head.tag-1 head.tag dependent.tag distance
    direction head.tag head.tag+1 dependent.tag distance
    direction head.tag dependent.tag-1 dependent.tag distance
    direction head.tag dependent.tag dependent.tag+1 distance
    direction head.word-1 head.tag dependent.tag
    direction head.tag head.word+1 dependent.tag
    direction head.tag dependent.word-1 dependent.tag
    direction head.tag dependent.tag dependent.word+1
    direction head.word head.tag-1 dependent.coarse
    direction head.word head.tag+1 dependent.coarse
    direction head.word dependent.coarse dependent.tag-1
    direction head.word dependent.coarse dependent.tag+1
    direction head.coarse head.tag-1 dependent.word
    direction head.coarse head.tag+1 dependent.word
    direction head.coarse dependent.word dependent.tag-1
    direction head.coarse dependent.word dependent.tag+1
    direction head.lemma head.word+1 dependent.coarse
    direction head.lemma dependent.word-1 dependent.coarse
    direction head.coarse head.word+1 dependent.lemma
    direction head.coarse dependent.coarse dependent.coarse+1 dependent.coarse+2
    direction head.coarse-2 head.coarse-1 head.coarse dependent.coarse
    direction head.coarse head.coarse+1 head.coarse+2 dependent.coarse
    direction head.coarse dependent.coarse-2 dependent.coarse-1 dependent.coarse
    # Words farther off
    direction head.lemma dependent.lemma<preposition prepositions
    direction head.tag dependent.coarse dependent.lemma<preposition prepositions
    direction head.lemma head.lemma>noun dependent.coarse
    direction head.lemma head.lemma>noun dependent.lemma
    direction head.tag head.lemma<verb dependent.coarse verbs
    direction head.coarse dependent.tag dependent.lemma<verb verbs
    direction head.tag head.tag>verb dependent.tag dependent.tag<verb
    direction head.tag head.tag<verb dependent.tag dependent.tag>verb
    # What lies between
    direction head.tag dependent.tag route
    direction head.word dependent.coarse route
    direction head.coarse dependent.word route
    direction head.tag dependent.tag verbs stops
    direction head.tag dependent.tag like_left like_right
    direction head.lemma dependent.coarse like_left like_right
    direction head.lemma dependent.coarse verbs prepositions
    direction head.coarse dependent.lemma verbs stops
    # What tells the pages apart
    direction head.tag dependent.tag distance twice
    direction head.coarse dependent.coarse route twice
    direction head.lemma dependent.coarse verbs twice
    direction head.coarse dependent.lemma verbs twice
    direction head.word-1 head.tag dependent.coarse twice
    direction head.coarse dependent.word-1 dependent.coarse twice
    direction head.tag head.tag+1 dependent.coarse verbs twice
    direction head.coarse dependent.coarse kinds twice
    direction head.coarse dependent.coarse verbs prepositions stops twice
""")

NEIGHBOURS = lines_of("""
    sides word.tag outer.tag inner.tag
    sides word.coarse outer.coarse inner.coarse gap twice
    sides word.lemma outer.coarse inner.coarse
    sides word.coarse outer.word inner.coarse
    sides word.coarse outer.coarse inner.word
    sides outer.lemma inner.lemma
    sides word.lemma inner.lemma outer.coarse
    sides word.lemma twice
    sides outer.tag inner.tag gap
    sides word.coarse outer.coarse outer.tag-1 inner.coarse inner.tag+1
""")

BOTH_SIDES = lines_of("""
    sides word.tag before.tag after.tag
    sides word.coarse before.coarse after.coarse twice
    sides word.word word.tag
    sides word.lemma before.coarse after.coarse
    sides word.coarse before.lemma after.coarse
    sides word.coarse before.coarse after.lemma
    sides word.lemma before.lemma after.coarse
    sides word.lemma before.coarse after.lemma
    sides word.lemma before.lemma after.lemma
    sides word.tag-1 word.tag word.tag+1
""")

TRIPLES = lines_of("""
    sides word.coarse outer.coarse middle.coarse inner.coarse
    sides word.lemma outer.coarse inner.coarse
    sides word.coarse outer.lemma inner.coarse
    sides word.coarse outer.coarse inner.lemma
""")

# Added to the sets above where a word's frame or valency has been predicted; `*` stands for it.
WITH_SUPERTAGS = {
    "pruner": twice_each("""
        left.* right.* like_left
        left.* right.coarse distance
        left.coarse right.* distance
    """),
    "links": lines_of("""
        direction head.* dependent.* distance
        direction head.* dependent.coarse route
        direction head.coarse dependent.* route
        direction head.* dependent.lemma
        direction head.lemma dependent.*
        direction head.* dependent.* like_left like_right
        direction head.* dependent.coarse verbs stops twice
        direction head.* head.*+1 dependent.coarse
        direction head.coarse dependent.*-1 dependent.*
    """),
    "neighbours": ("sides word.* outer.coarse inner.coarse", "sides outer.* inner.*"),
    "both_sides": ("sides word.* before.coarse after.coarse",),
    "labels": (
        "direction head.* rank dependent.coarse",
        "direction head.* dependent.* last",
        "direction head.* dependent.lemma",
    ),
    "tops": ("word.* incoming",),
}

# Added likewise where there is a tree.
WITH_TREES = {
    "links": lines_of("""
        direction path twice
        direction path head.tag dependent.tag
        direction path head.lemma
        direction path dependent.lemma
        direction path_tags
        direction steps head.coarse dependent.coarse distance
        direction steps head.relation dependent.relation twice
        direction steps head.lemma dependent.coarse
        direction steps head.coarse dependent.coarse ancestor.lemma
        direction head.relation head.coarse^parent dependent.coarse dependent.relation
        direction head.coarse dependent.lemma^parent steps
    """),
    "neighbours": ("sides word.relation outer.relation inner.relation",),
    "both_sides": ("sides word.relation before.relation after.relation",),
    "labels": lines_of("""
        direction path
        direction path head.lemma
        direction steps head.relation dependent.relation head.tag
    """),
    "tops": ("word.relation word.coarse", "word.relation word.relation^parent word.lemma^parent"),
}

LABELS = lines_of("""
    direction head.tag dependent.tag
    direction head.word rank
    direction head.lemma dependent.tag
    direction head.tag dependent.word
    direction head.lemma dependent.lemma
    direction dependent.lemma
    direction head.suffix3 dependent.coarse
    direction head.shape dependent.shape distance
    direction head.tag dependent.tag route
    direction head.coarse dependent.coarse distance stops
    direction head.tag-1 head.tag dependent.tag dependent.tag+1
    direction head.tag head.tag+1 dependent.tag-1 dependent.tag
    direction head.word-1 head.tag
    direction head.tag head.word+1
    direction head.coarse dependent.word-1
    direction head.coarse dependent.word+1
    direction head.lemma head.word+1 rank
    direction head.tag head.lemma<verb rank
    direction head.lemma dependent.lemma<preposition prepositions
    direction head.coarse dependent.coarse dependent.word<conjunction stops
    direction head.tag dependent.coarse previous.coarse next.coarse
    direction head.lemma head_arguments rank
    direction head.tag head_arguments rank
    direction head.tag head_governors
    direction head.coarse dependent.coarse dependent_arguments
    direction head.coarse dependent.coarse dependent_governors
    direction head.lemma
    direction dependent.lemma dependent.tag rank
    direction dependent.lemma head.coarse
    dependent.lemma
    dependent.word-1 dependent.coarse
    direction dependent.lemma<preposition prepositions
    direction dependent.lemma dependent.lemma<preposition
    direction head.coarse dependent.coarse dependent.lemma<preposition route
    direction dependent.suffix3 head.coarse
    direction dependent.shape dependent.tag head.coarse
    direction head.lemma dependent.coarse route
    direction head.coarse dependent.word-2 dependent.tag-1
    direction dependent.tag rank
    direction dependent.lemma<preposition head.lemma
    direction dependent.prefix3 dependent.coarse
    direction last second_last head.tag dependent.coarse
    direction last head.lemma
""")

TOPS = twice_each("""
    word.tag
    word.word
    word.lemma outgoing
    word.tag outgoing
    word.tag incoming
    word.coarse governors
    word.coarse outgoing incoming
    word.coarse incoming governor.lemma
    word.tag verbs_before verbs_after
    word.coarse reach incoming
    word.tag-1 word.tag word.tag+1
    word.word-1 word.coarse
    word.coarse word.word+1
    word.tag word.lemma<verb
    word.tag word.lemma<preposition verbs_before
    word.coarse word.word<wh word.word<conjunction
""")
