"""The feature templates of the edge parsers. `*` stands for a predicted frame or valency."""

from raybook.learning.feature_hashing import lines_of
from raybook.parsers.edge.pairs import THRESHOLDS

SINGLETONS = lines_of("""
    word.word
    word.lemma
    word.tag
    word.word word.tag+1
    word.word word.tag-1
    word.word word.word+1
    word.word word.word-1
    word.tag word.*
""")

# Table 1 of Thomson et al. (2014), as far as it needs no tree.
TABLE_1 = lines_of("""
    # Tokens, lemmas and tags
    head.word
    dependent.word
    head.lemma
    dependent.lemma
    head.tag
    dependent.tag
    # Linear order and distance
    direction
    offset
    # POS context
    head.tag-1 head.tag head.tag+1 dependent.tag-1 dependent.tag dependent.tag+1
    direction head.tag-1 head.tag dependent.tag-1 dependent.tag
    direction head.tag head.tag+1 dependent.tag dependent.tag+1
    # POS path
    direction tags_between
    direction tags_between head.lemma
    direction tags_between dependent.lemma
""")

DISTANCE_THRESHOLDS = tuple(f"at_least_{threshold}" for threshold in THRESHOLDS)

TABLE_1_TREES = lines_of("""
    ups_and_downs
    sided_path
    is_parent
    path_length
    head.tag subcategorisation child_rank
    head.tag tagged_subcategorisation child_rank
""")
PATH_V1 = ("tag_path", "tag_path head.word", "tag_path dependent.word")
PATH_V2 = ("lexical_path", "lexical_path head.lemma", "lexical_path dependent.lemma")

# The paper always has a tree. These make up for the lack of one.
CONJUNCTIONS = lines_of("""
    direction head.lemma dependent.lemma
    direction head.word dependent.tag
    direction head.tag dependent.word
    direction head.tag dependent.tag distance
    direction head.tag dependent.tag route
    direction head.word dependent.coarse route
    direction head.coarse dependent.word route
    direction head.tag dependent.tag verbs stops
    direction head.tag dependent.tag like_left like_right
    direction head.lemma dependent.coarse like_left like_right
    direction head.tag head.tag+1 dependent.tag-1 dependent.tag
    direction head.tag-1 head.tag dependent.tag dependent.tag+1
    direction head.word-1 head.tag dependent.coarse verbs
    direction head.tag head.word+1 dependent.coarse verbs
    direction head.coarse dependent.tag dependent.word-1 like_right
    direction head.coarse dependent.tag dependent.word+1 like_left
    direction head.word dependent.coarse dependent.tag+1 like_right
    direction head.lemma dependent.lemma<preposition prepositions
    direction head.tag dependent.coarse dependent.lemma<preposition prepositions verbs
    direction head.tag head.lemma<verb dependent.coarse verbs
    direction head.coarse dependent.coarse kinds stops
    direction head.* dependent.* distance
    direction head.* dependent.coarse route
    direction head.coarse dependent.* route
    direction head.* dependent.* like_left like_right
    direction head.* dependent.lemma
""")

TOPS = ("word.position", "word.tag word.position")
TOPS_TREES = ("word.depth",)
