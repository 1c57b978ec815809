"""Learn what each word says of the truth of its complement, and what makes a fact.

MegaVeridicality (White and Rawlins 2018) gives a verb's prior, and It Happened (Rudinger, White
and Van Durme 2018) the evidence of running text. Both say only whether a clause is true. Why it is
not comes from PropBank's roles (a verb with an utterance reports), from the form of the complement
(an infinitive lies in the future), and from the few classes below.
"""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from raybook.extraction.clauses.lexicon import LINKER
from raybook.extraction.clauses.tree import COMPLEMENT
from raybook.extraction.events.control import assign_controllers
from raybook.extraction.events.evidence import EVIDENCE, evidence_attributes, reasoned_clauses
from raybook.extraction.events.factuality import judge_clauses
from raybook.extraction.events.nouns import noun_lexicon
from raybook.extraction.events.signatures import Complement, Signature

from .labelled import Labelled, labelled, read_documents, read_table
from .regression import fit

Key = tuple[str, Complement]

TRAIN = "factuality/ewt.train.jsonl.gz"
PRIOR_WEIGHT = 3  # in observations
TRUE_ABOVE = 0.84  # the probability from which a complement counts as true
FACTIVE_ABOVE = 0.9  # MegaVeridicality's score from which it is true under negation too
# A logistic curve turns that score into a prior: its slope, and the scores that give even odds.
SLOPE, EVEN_FINITE, EVEN_INFINITIVE = 2.0, -0.5, 0.35
RATING_SLOPE, EVEN_RATING = 1.5, 0.2  # the same for the ratings of It Happened, from -3 to 3
FUTURE_BELOW = 0.6  # the probability under which an infinitive is only intended
SPEECH = re.compile(r"utterance|speaker|hearer|listener|sayer|reporter|writ|explain|asserter", re.I)
FRAMES = {
    "NP Ved that S": Complement.FINITE,
    "NP was Ved that S": Complement.FINITE,
    "NP Ved to VP[+eventive]": Complement.INFINITIVE,
    "NP Ved NP to VP[+eventive]": Complement.OBJECT_INFINITIVE,
    "NP was Ved to VP[+eventive]": Complement.PASSIVE_INFINITIVE,
}
INFINITIVES = (Complement.INFINITIVE, Complement.OBJECT_INFINITIVE, Complement.PASSIVE_INFINITIVE)
STATEMENTS = (Complement.FINITE, Complement.OBJECT_INFINITIVE, Complement.PASSIVE_INFINITIVE)
NONFINITE = (*INFINITIVES, Complement.GERUND, Complement.BARE)

# What the data cannot tell: which doubt a word raises, and that a finding is the writer's claim.
CLASSES = (
    (Signature.IMPLICATIVE, STATEMENTS, """
        clear confirm demonstrate discover establish evident find observe obvious prove reveal see
        show true verify"""),
    (Signature.IMPLICATIVE, (Complement.INFINITIVE, Complement.GERUND), """
        begin continue finish happen keep manage proceed resume start succeed"""),
    (Signature.IMPLICATIVE, INFINITIVES[1:], "compel force get know lead"),
    (Signature.IMPLICATIVE, (Complement.INFINITIVE,), "come get"),
    (Signature.IMPLICATIVE, (Complement.GERUND, Complement.BARE), """
        find get hear help keep leave remember see spend watch"""),
    (Signature.IMPLICATIVE, (Complement.INFINITIVE, Complement.PASSIVE_INFINITIVE), """
        amaze astonish disappoint fortunate lucky relieve sadden shock surprise"""),
    (Signature.IMPLICATIVE, (Complement.GERUND,), """
        apologize appreciate busy catch convict end enjoy recall regret thank"""),
    (Signature.FACTIVE, (Complement.FINITE,), "aware glad happy recall sad sorry unaware"),
    (Signature.REPORT, STATEMENTS, "allege claim report rumor rumour say"),
    (Signature.REPORT, (Complement.FINITE,), """
        accusation accuse allegation announcement assertion brag charge conclude contend email fax
        inform insist maintain reply respond statement swear testify tweet warn"""),
    (Signature.REPORT, (Complement.GERUND,), "accuse admit blame charge confess"),
    (Signature.DENIAL, (Complement.FINITE, Complement.GERUND), "denial deny dispute refute"),
    (Signature.COUNTERFACTUAL, (Complement.FINITE, *NONFINITE), "false pretend untrue"),
    (Signature.COUNTERFACTUAL, NONFINITE, """
        avoid cease decline fail failure forget neglect omit prevent quit refusal refuse stop
        unable"""),
    (Signature.HEDGE, (Complement.FINITE, *NONFINITE), """
        able allow appear assume belief believe certain chance consider estimate feel guess hesitate
        hint hypothesis hypothesize imply indicate likely look permit possibility possible
        presume probable risk seem sound suggest suppose sure suspect tend think unlikely"""),
    (Signature.INTENTION, (Complement.FINITE, *NONFINITE), """
        anticipate demand ensure expect forecast hope plan predict promise propose recommend
        request require urge vow wish"""),
    (Signature.INTENTION, INFINITIVES, """
        agree aim ask attempt decide intend mean need offer seek try want"""),
    (Signature.HEDGE, (Complement.NOMINAL,), """
        allegation allege apparent chance consider danger fear hypothetical likelihood likely
        possibility possible potential presume probable prospect putative risk rumor rumour suggest
        suspect threat threaten whether"""),
    (Signature.INTENTION, (Complement.NOMINAL,), """
        aim anticipate approval approve authorize await bid call demand eventual expect
        forecast forthcoming future hope imminent impending intend need next offer order pend
        pending plan predict prepare promise proposal propose prospective recommend request require
        schedule seek upcoming urge want"""),
    (Signature.COUNTERFACTUAL, (Complement.NOMINAL,), """
        abandon abort absence attempt avert avoid ban block cancel deny fail forbid lack oppose
        postpone prevent prevention prohibit refuse reject veto"""),
)  # fmt: skip


def learn_signatures(data: Path, model: str) -> dict[Key, Signature]:
    scores = _veridicality(data / "factuality" / "veridicality.tsv.gz")
    outcomes, linkers = _outcomes(data / TRAIN, model)
    speech = _words_of_speech(data / "propbank" / "frames.tsv.gz")
    table = {}
    for key in scores.keys() | outcomes.keys():
        (lemma, form), seen, score = key, outcomes.get(key, []), scores.get(key)
        truth = (sum(seen) + PRIOR_WEIGHT * _prior(form, score)) / (len(seen) + PRIOR_WEIGHT)
        if form is Complement.FINITE and lemma in speech and lemma not in linkers:
            table[key] = Signature.REPORT
        elif truth > TRUE_ABOVE:
            is_factive = form is Complement.FINITE and (score or 0) > FACTIVE_ABOVE
            table[key] = Signature.FACTIVE if is_factive else Signature.IMPLICATIVE
        elif form is Complement.FINITE and score is not None:
            table[key] = Signature.HEDGE
        elif form in INFINITIVES and truth < FUTURE_BELOW:
            table[key] = Signature.INTENTION
    for signature, forms, lemmas in CLASSES:
        table |= {(lemma, form): signature for lemma in lemmas.split() for form in forms}
    british = {(re.sub("ize$", "ise", lemma), form): it for (lemma, form), it in table.items()}
    # A participle that is tagged as an adjective keeps its ending: "accused", "supposed".
    participles = {
        (lemma.removesuffix("e") + "ed", form): signature
        for signature, forms, lemmas in CLASSES
        for lemma in set(lemmas.split()) & set(noun_lexicon().verbs.to_pylist())
        for form in forms
    }
    return participles | british | table


def _veridicality(path: Path) -> dict[Key, float]:
    """The file has one score for a verb in a frame, which covers both polarities."""
    scores: dict[Key, float] = {}
    for row in sorted(read_table(path), key=lambda row: "was" in row["frame"]):
        if row["frame"] in FRAMES and "_" not in row["verb"]:
            scores.setdefault((row["verb"], FRAMES[row["frame"]]), float(row["veridicalitynorm"]))
    return scores


def learn_evidence(data: Path, model: str) -> list[list[str]]:
    sample, judged = _judged(data / TRAIN, model)
    clauses = reasoned_clauses(sample.words, judged)
    clauses = clauses[[sample.predicate(place) is not None for place in clauses.tolist()]]
    values = np.array([it["value"] for it in map(sample.predicate, clauses.tolist()) if it])
    # The raters' confidence says more than its sign alone.
    truth = 1 / (1 + np.exp(RATING_SLOPE * (EVEN_RATING - values)))
    attributes = evidence_attributes(sample.words, judged, clauses)
    return fit(EVIDENCE, attributes, np.column_stack([1 - truth, truth]), 6.0)


def _judged(path: Path, model: str) -> tuple[Labelled, np.ndarray]:
    sample = labelled(read_documents(path), model)
    assign_controllers(sample.words)
    return sample, judge_clauses(sample.batch, sample.trees, sample.lemmas)


def _outcomes(path: Path, model: str) -> tuple[dict[Key, list[bool]], set[str]]:
    """Whether each complement happened, where neither it nor its host is otherwise in doubt.

    Also the governors that are conjunctions or prepositions.
    """
    sample, judged = _judged(path, model)
    words, lemmas = sample.words, sample.words.lemmas.to_pylist()
    clauses = words.clauses[words["relation"][words.clauses] == COMPLEMENT]
    outcomes, linkers = defaultdict(list), set()
    for place, host in zip(clauses.tolist(), words.clause_above(clauses).tolist(), strict=True):
        own, above, head = sample.predicate(place), sample.predicate(host), words.heads[place]
        is_doubted = judged["own_doubts"][place] or judged["own_doubts"][host]
        lemma = lemmas[words.lemma_numbers[head]]
        if own and lemma.isalpha() and not is_doubted and (not above or above["value"] > 0):
            outcomes[lemma, Complement(judged["complement"][place])].append(own["value"] > 0)
            if words["category"][head] & LINKER:
                linkers.add(lemma)
    return dict(outcomes), linkers


def _words_of_speech(path: Path) -> set[str]:
    """The verbs and nouns whose first sense has a speaker, an utterance or a hearer."""
    rolesets = [row for row in read_table(path) if row["roleset"].endswith(".01")]
    spoken = [row for row in rolesets if SPEECH.search(row["roles"])]
    return {word for row in spoken for word in f"{row['verbs']} {row['nouns']}".split()}


def _prior(form: Complement, score: float | None) -> float:
    """The probability that a complement is true, from its verb's score alone."""
    if score is None:
        return 0.5
    even = EVEN_FINITE if form is Complement.FINITE else EVEN_INFINITIVE
    return float(1 / (1 + np.exp(SLOPE * (even - score))))
