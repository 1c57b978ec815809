"""All that may refer to something in a batch: names, nouns and pronouns, in the text's order."""

from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.corpus.schema import MENTIONS
from raybook.documents.categorical import Categorical, flags
from raybook.documents.documents import Documents
from raybook.documents.lexicon import NOUN_TYPES, look_up
from raybook.documents.named import find_named
from raybook.documents.quotations import Quotations
from raybook.documents.spellings import FEMALE, MALE
from raybook.documents.syntax import Role
from raybook.documents.words import NONE, pick


class Kind(IntEnum):
    NAME = 0
    NOUN = 1
    HE = 2
    SHE = 3
    IT = 4
    THEY = 5
    FIRST_PERSON = 6
    SECOND_PERSON = 7


_PRONOUNS = {
    Kind.HE: "he him his himself",
    Kind.SHE: "she her hers herself",
    Kind.IT: "it its itself",
    Kind.THEY: "they them their theirs themselves",
    Kind.FIRST_PERSON: "i me my mine myself we us our ours ourselves",
    Kind.SECOND_PERSON: "you your yours yourself yourselves",
}
PRONOUNS = " ".join(_PRONOUNS.values())
_PRONOUN_KINDS = np.array([0, *(kind for kind, forms in _PRONOUNS.items() for _ in forms.split())])
TYPES = "person org gpe loc fac norp product work_of_art event law language"
PERSON, ORG, GPE, NORP = 1, 2, 3, 6  # positions in TYPES
# Only nouns that have a gender by their meaning. An occupation has none.
_MALE_NOUNS = """
    bachelor baron boy boyfriend brother chap count dad daddy duke earl emperor father fellow
    gentleman grandfather grandson groom guy husband king lad lord man master monk nephew papa
    prince sir son uncle widower"""
_FEMALE_NOUNS = """
    actress aunt baroness bride countess daughter duchess empress girl girlfriend goddess
    governess granddaughter grandma grandmother heroine hostess lady landlady lass madam maid
    maiden mama mamma mistress mom mother mum niece nun princess queen sister waitress widow wife
    woman"""
_NOT_MEN = "caiman german human roman shaman talisman"
_MOST_MODIFIERS = 6


class Mentions:
    """Arrays by mention."""

    def __init__(self, documents: Documents, quotations: Quotations) -> None:
        self.documents, self.words = documents, documents.words
        words, self.syntax = self.words, documents.syntax
        self.quotations = quotations
        is_wanted = flags(documents.batch[MENTIONS].is_valid())[words.sentences]
        self.named = named = find_named(documents, is_wanted)
        name_of = words.covering(named.starts, named.ends)
        is_value = flags(pc.equal(documents.batch.flat(MENTIONS).field("kind"), "value"))
        values = words.covering(*(it[is_value] for it in words.spans(MENTIONS)))
        is_free = is_wanted & (name_of == NONE) & (values == NONE)
        forms = words.forms.numbers(PRONOUNS) * (is_free & ~words.is_noun)
        is_noun = is_free & words.is_noun & (self.syntax.roles[:-1] != Role.COMPOUND)
        is_head = (forms > 0) | is_noun
        is_head[self._heads_of_names(name_of)] = True
        self.heads = heads = np.flatnonzero(is_head)
        self.names: Array = name_of[heads]  # the position in `named`, or NONE
        self.forms: Array = forms[heads]  # the position in PRONOUNS, from 1
        self.kinds: Array = np.where(is_noun[heads], Kind.NOUN, _PRONOUN_KINDS[self.forms])
        self.is_name, self.is_noun = self.kinds == Kind.NAME, self.kinds == Kind.NOUN
        self.at_token = np.full(len(words) + 1, NONE)
        self.at_token[heads] = np.arange(len(heads))
        self.sentences = words.sentences[heads].astype(np.intp)
        self.document, self.paragraphs = (
            documents.document_of_token[heads],
            documents.paragraph_of_token[heads],
        )
        self.roles, self.governors = self.syntax.roles[heads], self.syntax.governors[heads]
        self.quotation: Array = words.covering(quotations.starts, quotations.ends)[heads]
        # A name stands for the first name of its entity, and any other mention for itself.
        self.entities: Array = np.arange(len(heads))
        self.entities[self.is_name] = np.flatnonzero(self.is_name)[named.entities]
        determiners = self.syntax.determiners[heads]
        is_near = (determiners != NONE) & (determiners < heads)
        is_near &= (heads - determiners <= _MOST_MODIFIERS) & (self.at_token[determiners] == NONE)
        self.starts = np.where(is_near & self.is_noun, determiners, heads)
        self.ends = heads + 1
        self.starts[self.is_name], self.ends[self.is_name] = named.starts, named.ends

    def __len__(self) -> int:
        return len(self.heads)

    def of_names(self, values: Array) -> Array:
        """Values by name, as values by mention; zero for the other kinds."""
        return pick(values, self.names)

    def _heads_of_names(self, name_of: Array) -> Array:
        """The last word whose governor lies outside its name, or else the last of all."""
        heads, governors = self.named.ends - 1, self.syntax.governors[:-1]
        leads_out = (name_of != NONE) & (governors != NONE) & (name_of[governors] != name_of)
        tokens = np.flatnonzero(leads_out & self.words.is_noun)
        heads[name_of[tokens]] = tokens
        return heads

    @cached_property
    def types(self) -> Array:
        """Of names: the position in TYPES, from 1."""
        return self.of_names(Categorical(self.named.types).numbers(TYPES))

    @cached_property
    def noun_types(self) -> Array:
        return look_up("noun_type", self.lemmas) * self.is_noun

    @cached_property
    def lemmas(self) -> Array:
        return self.words.lemmas.hashes[self.heads]

    @cached_property
    def is_plural(self) -> Flags:
        return self.words.tags.among("nns nnps")[self.heads]

    @cached_property
    def genders(self) -> Array:
        """MALE or FEMALE, where a title, a given name or the word itself says so."""
        lemmas, heads = self.words.lemmas, self.heads
        is_female = lemmas.among(_FEMALE_NOUNS) | lemmas.ends_with("woman")
        is_male = lemmas.among(_MALE_NOUNS) | lemmas.ends_with("man") & ~lemmas.among(_NOT_MEN)
        by_word = np.select([is_female, is_male], [FEMALE, MALE])
        by_title = self.words.previous(by_word)[self.starts] * (self.types == PERSON)
        by_name = self.of_names(self.named.genders)
        return np.select(
            [self.kinds == Kind.HE, self.kinds == Kind.SHE, self.is_noun, by_name > 0],
            [MALE, FEMALE, by_word[heads], by_name],
            by_title,
        )

    @cached_property
    def may_be_person(self) -> Flags:
        neuter = look_up("noun_neuter", self.lemmas)
        is_animate = np.isin(self.noun_types, [NOUN_TYPES.index(it) for it in ("person", "animal")])
        is_animate |= (self.genders > 0) | (neuter > 0) & (neuter <= 4)
        is_doubtful = (self.of_names(self.named.scores) < 0.8) & (self.types != NORP)
        is_doubtful |= abs(self.of_names(self.named.by_pronouns)) > 2
        return np.where(self.is_name, (self.types <= PERSON) | is_doubtful, is_animate)

    @cached_property
    def equated(self) -> Array:
        """For a noun, the mention that it is apposed to or said of, or else NONE."""
        syntax, equated = self.syntax, np.full(len(self), NONE)
        is_be = np.append(self.words.lemmas.among("be become"), False)[self.governors]
        subjects = self.at_token[syntax.subjects[self.governors]]
        is_negated = self.words.following(self.words.forms.among("not n't no never"))
        is_predicate = is_be & (self.roles == Role.OBJECT) & ~pick(is_negated, self.governors)
        is_predicate &= self.is_noun & (subjects < np.arange(len(self))) & ~self.is_noun[subjects]
        equated[is_predicate] = subjects[is_predicate]
        appositives = np.flatnonzero(self.roles == Role.APPOSITIVE)
        anchors = self.at_token[self.governors[appositives]]
        appositives, anchors = appositives[anchors != NONE], anchors[anchors != NONE]
        is_bracketed = self.words.previous(self.words.forms.among("( ["))[self.starts[appositives]]
        for nouns, names in ((appositives, anchors), (anchors, appositives)):
            fits = (
                self.is_noun[nouns] & self.is_name[names] & ~self.is_plural[nouns] & ~is_bracketed
            )
            equated[nouns[fits]] = names[fits]
        return equated
