"""Which fuller names a short one may stand for."""

from dataclasses import dataclass, field

from raybook.documents.spellings import FEMALE, MALE, Spelling

_PLACES = ("GPE", "LOC", "NORP", "LANGUAGE")
_SURE = 0.9  # Below this score, a fuller name may overrule a name's type.
_SURNAME_TITLES = ("mr", "mrs", "ms", "dr", "mx")
_RIVALS = ({"mrs", "miss"}, {"lady", "miss"}, {"sir", "mr"}, {"jr", "sr"})


@dataclass(eq=False, slots=True)
class Entity:
    """A variant, with what it has learnt from the short forms that have joined it."""

    number: int  # of the variant
    spelling: Spelling
    country: str | None
    type: str | None
    weight: float  # the sum of the scores for that type
    count: int
    gender: int
    as_given: float  # the evidence for a woman, if its first word is a given name
    given_gender: int  # by that evidence
    pronoun_gender: int  # by the pronouns alone
    title: str = field(init=False)

    def __post_init__(self) -> None:
        self.title = self.spelling.title

    @property
    def is_sure(self) -> bool:
        return bool(self.country) or self.weight >= _SURE * self.count

    def absorb(self, short: "Entity") -> None:
        self.type = "PERSON" if short.title else self.type or short.type
        self.weight += short.weight * (short.type == self.type)
        self.title, self.gender = self.title or short.title, self.gender or short.gender


def fuller_names(short: Entity, namesakes: list[Entity]) -> list[Entity]:
    """Those that a name may stand for: of its own type if there are any."""
    if short.country:
        return []
    fitting = [
        it
        for it in namesakes
        if (_is_same_person if it.type in ("PERSON", None) else _is_same_thing)(short, it)
        or (short.spelling.text.isupper() and short.spelling.words[0] in it.spelling.acronyms)
    ]
    fitting = [it for it in fitting if it.type == short.type] or fitting
    if len(fitting) > 1 and not short.title:  # A bare surname is not that of "Mrs Lind".
        fitting = [it for it in fitting if it.title not in ("mrs", "miss", "lady")] or fitting
    return fitting


def leans_to(entity: Entity, gender: int) -> bool:
    """Beside a Mr and a Mrs Lind, a Robin Lind is neither without some evidence."""
    leaning = FEMALE if entity.as_given > 1 else MALE if entity.as_given < -1 else 0
    return (entity.gender or leaning) == gender


def _is_same_person(short: Entity, full: Entity) -> bool:
    words, whole = short.spelling.words, full.spelling.words
    is_established = short.is_sure or (short.number < full.number and short.count > 2 * full.count)
    is_thing = short.type not in ("PERSON", None) and not short.pronoun_gender
    if is_thing and is_established and short.count > 1:
        return False
    if full.type is None and words != whole:
        return False
    if {short.title, full.title} in _RIVALS or {
        short.spelling.suffix,
        full.spelling.suffix,
    } in _RIVALS:
        return False
    if full.title == "mrs" and not short.title and len(words) > 1 and short.as_given < 0:
        return False  # Mrs Robin Lind is Robin Lind's wife.
    is_given_name = len(whole) > len(words) and words == whole[: len(words)]
    gender = short.gender or (short.given_gender if is_given_name else short.pronoun_gender)
    if gender and full.gender and gender != full.gender:
        return False
    if is_given_name:
        return short.title not in _SURNAME_TITLES and (
            len(words) == 1 or short.number > full.number
        )
    if len(words) > 1 and not _is_same_word(words[0], whole[0]) and short.number < full.number:
        return False  # Walter Lind is not the William Walter Lind who comes up later.
    rest = iter(whole[:-1])
    return words[-1] == whole[-1] and all(
        any(_is_same_word(word, it) for it in rest) for word in words[:-1]
    )


def _is_same_word(one: str, other: str) -> bool:
    """Either may be an initial."""
    return one == other or one == other[0] or other == one[0]


def _is_same_thing(short: Entity, full: Entity) -> bool:
    """As "Northgate" after "Northgate Ferries Inc."; not "Japan" after "Japan Airlines"."""
    words, whole = short.spelling.words, full.spelling.words
    if short.title or full.country or full.number > short.number:
        return False
    if full.type == "ORG" and words == whole[: len(words)]:
        is_company = bool(full.spelling.suffix)
        is_other = short.type in _PLACES or (short.type == "PERSON" and len(words) > 1)
        return not is_other or is_company or not short.is_sure
    is_alike = short.type in (full.type, None) and full.type not in ("GPE", "NORP")
    return is_alike and short.spelling.has_article and words == whole[-len(words) :]
