"""Which of a document's names are of one thing. Short forms join the fullest name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from raybook.documents.countries import country_named
from raybook.documents.spellings import FEMALE, MALE, Spelling

_PLACES = ("GPE", "LOC", "NORP", "LANGUAGE")
_SURE = 0.9  # Below this score, a fuller name may overrule a name's type.
_SURNAME_TITLES = ("mr", "mrs", "ms", "dr", "mx")
_MOST_NAMESAKES = 30
_HALF_LIFE = 100  # names


class Name(NamedTuple):
    spelling: Spelling
    type: str | None
    score: float
    given_gender: int  # of its first word, if that is a given name


@dataclass(eq=False)
class Entity:
    spelling: Spelling  # the fullest
    given_gender: int
    first: int  # the place of its first name
    votes: dict[str, float] = field(default_factory=dict)  # by type, the sum of its scores
    count: int = 0
    title: str = ""
    gender: int = 0
    country: str | None = None

    @property
    def type(self) -> str | None:
        if self.title or self.country:
            return "GPE" if self.country else "PERSON"
        if len(self.votes) < 2:
            return next(iter(self.votes), None)
        return max(self.votes, key=self.votes.__getitem__)

    @property
    def is_sure(self) -> bool:
        return bool(self.country) or max(self.votes.values(), default=0) >= _SURE * self.count

    @property
    def name(self) -> str:
        it = self.spelling
        is_husbands = it.gender == FEMALE and self.given_gender == MALE  # "Mrs John Lind"
        needs_title = it.courtesy and (len(it.words) == 1 or is_husbands)
        return self.country or (f"{it.courtesy} {it.text}" if needs_title else it.text)


def join_names(names: Sequence[Name], definitions: Mapping[int, int]) -> list[Entity]:
    """Each name's entity. `definitions` leads from an abbreviation to its long form, by place."""
    variants = _variants(names)
    if len(names) == 1:
        return variants
    meanings: dict[Entity, list[Entity]] = {}
    defined = {variants[short]: variants[long] for short, long in definitions.items()}
    by_word = defaultdict[str, list[Entity]](list)
    for variant in sorted(dict.fromkeys(variants), key=_fullness, reverse=True):
        words = variant.spelling.words
        if variant in defined and not variant.country and defined[variant] in meanings:
            fuller = meanings[defined[variant]]
        else:
            namesakes = dict.fromkeys([*by_word[words[-1]], *by_word[words[0]]])
            fuller = _fuller(variant, list(namesakes)[:_MOST_NAMESAKES]) if namesakes else []
        meanings[variant] = fuller or [variant]
        if not fuller:
            for word in {*words, *variant.spelling.acronyms}:
                by_word[word].append(variant)
        elif len(fuller) == 1:
            _absorb(fuller[0], variant)
    if all(len(meant) == 1 for meant in meanings.values()):
        return [meanings[variant][0] for variant in variants]
    return _by_salience([meanings[variant] for variant in variants])


def _by_salience(choices: list[list[Entity]]) -> list[Entity]:
    """An ambiguous short form means the entity that has been named most of late, or else first."""
    entities, salience = [], dict[Entity, tuple[float, int]]()
    for place, meant in enumerate(choices):

        def weight(entity: Entity, place: int = place) -> float:
            value, since = salience.get(entity, (0.0, place))
            return value * 0.5 ** ((place - since) / _HALF_LIFE)

        entity = (
            max(meant, key=lambda it: (round(weight(it)), -it.first)) if meant[1:] else meant[0]
        )
        salience[entity] = weight(entity) + 1, place
        entities.append(entity)
    return entities


def _variants(names: Sequence[Name]) -> list[Entity]:
    """One entity for the names that are spelt alike, since a document keeps to one sense."""
    known, variants = dict[object, Entity](), []
    for place, (spelling, kind, score, given_gender) in enumerate(names):
        is_place = kind in ("GPE", "LOC") or (kind != "PERSON" and "." in spelling.text)
        country = country_named(spelling.text) if is_place else None
        key = country or (spelling.words, spelling.title, kind == "PERSON" and spelling.suffix)
        if (variant := known.get(key)) is None:
            variant = known[key] = Entity(spelling, given_gender, place, country=country)
            variant.title, variant.gender = spelling.title, spelling.gender
            if len(spelling.words) > 1:
                variant.gender = variant.gender or given_gender
        elif spelling is not variant.spelling and _detail(spelling) > _detail(variant.spelling):
            variant.spelling = spelling
        if kind:
            variant.votes[kind] = variant.votes.get(kind, 0) + score
        variant.count += 1
        variants.append(variant)
    return variants


def _detail(spelling: Spelling) -> tuple[bool, bool, int]:
    text = spelling.text
    return bool(spelling.suffix), not (text.isupper() or text.islower()), len(text)


def _fullness(variant: Entity) -> tuple[int, int, bool, int]:
    words = variant.spelling.words
    return len(words), -list(map(len, words)).count(1), bool(variant.title), -variant.first


def _absorb(entity: Entity, variant: Entity) -> None:
    if entity.type is None or entity.type == variant.type:
        for kind, score in variant.votes.items():
            entity.votes[kind] = entity.votes.get(kind, 0) + score
    entity.title, entity.gender = entity.title or variant.title, entity.gender or variant.gender


def _fuller(short: Entity, namesakes: list[Entity]) -> list[Entity]:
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


def _is_same_person(short: Entity, full: Entity) -> bool:
    words, whole = short.spelling.words, full.spelling.words
    if short.type not in ("PERSON", None) and short.is_sure and short.count > 1:
        return False
    if full.type is None and words != whole:
        return False
    if {short.title, full.title} == {"mrs", "miss"} or (
        {short.spelling.suffix, full.spelling.suffix} == {"jr", "sr"}
    ):
        return False
    is_given_name = len(whole) > len(words) and words == whole[: len(words)]
    gender = short.gender or (short.given_gender if is_given_name else 0)
    if gender and full.gender and gender != full.gender:
        return False
    if is_given_name:
        return short.title not in _SURNAME_TITLES and (len(words) == 1 or short.first > full.first)
    if len(words) > 1 and words[0][0] != whole[0][0] and short.first < full.first:
        return False  # Walter Lind is not the William Walter Lind who comes up later.
    rest = iter(whole[:-1])
    return words[-1] == whole[-1] and all(
        any(word == it or word == it[0] or it == word[0] for it in rest) for word in words[:-1]
    )


def _is_same_thing(short: Entity, full: Entity) -> bool:
    """As "Northgate" after "Northgate Ferries Inc."; not "Japan" after "Japan Airlines"."""
    words, whole = short.spelling.words, full.spelling.words
    if short.title or full.country or full.first > short.first:
        return False
    if full.type == "ORG" and words == whole[: len(words)]:
        is_company = bool(full.spelling.suffix)
        return short.type not in _PLACES or is_company or not short.is_sure
    is_alike = short.type in (full.type, None) and full.type not in ("GPE", "NORP")
    return is_alike and short.spelling.has_article and words == whole[-len(words) :]
