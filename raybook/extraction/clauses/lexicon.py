"""The classes of words, tags and frames that the rules name. Each class is one bit."""

from typing import Generic, TypeVar

from raybook.extraction.records import BitSet


class Forms(BitSet):
    """Classes of a word's spelling in lower case."""


class Lemmas(BitSet):
    """Classes of a word's lemma."""


class Categories(BitSet):
    """Parts of speech and inflections, as a tag or a frame suggests them."""


class Coordinations(BitSet):
    """Classes of the label of an arc between conjuncts."""


Bits = TypeVar("Bits", bound=BitSet)


class Classes(dict[str, int], Generic[Bits]):
    """For each string, the bits of the classes that hold it."""

    def __init__(self, bit_set: type[Bits]) -> None:
        self._bit_set, self._count = bit_set, 0
        self.none = bit_set.of(0)

    def add(self, members: str) -> Bits:
        """Define a class by its members, separated by spaces, and return its bit."""
        bit = 1 << self._count  # np.int64 refuses a 64th class
        self._count += 1
        for member in members.split():
            for spelling in {member, member.replace("'", "’")}:
                self[spelling] = self.get(spelling, 0) | bit
        return self._bit_set.of(bit)


# Function words go by their form in lower case, which no tagger can get wrong.
FORMS = Classes(Forms)
NO_FORM = FORMS.none

BE = FORMS.add("be am is are was were been being 's 're 'm ai")
HAVE = FORMS.add("have has had having 've 'd")
DO = FORMS.add("do does did")
GET = FORMS.add("get gets got gotten getting")
TO = FORMS.add("to")
MODAL = FORMS.add("can ca cannot could may might must shall sha should will wo 'll would 'd ought")
FUTURE_MODAL = FORMS.add("going shall sha will wo 'll")
WOULD = FORMS.add("would 'd")
SEMI_MODAL = FORMS.add("have has had having got going used ought")
TENSED = FORMS.add("am is are was were 's 're 'm ai have has had 've 'd do does did gets got")
SINGULAR_AUXILIARY = FORMS.add("is was has does")
PAST = FORMS.add("was were had did got")
GENITIVE = FORMS.add("'s '")
LET = FORMS.add("let lets")

NOT = FORMS.add("not n't never cannot neither nor no nowhere")
NO = FORMS.add("no neither none nobody nothing noone")
NOR = FORMS.add("nor")
OR = FORMS.add("or")
AND = FORMS.add("and &")
AMPERSAND = FORMS.add("&")
ONLY = FORMS.add("only just merely simply")
WITHOUT = FORMS.add("without")
CONNECTIVE = FORMS.add("""
    accordingly additionally also and anyway besides but consequently furthermore hence however
    indeed instead likewise meanwhile moreover nevertheless nonetheless oh ok okay or please
    similarly so therefore though thus well yeah yes yet""")

ARTICLE = FORMS.add("a an the")
DEFINITE = FORMS.add("the this that these those")
FREE_CHOICE = FORMS.add("""
    any anybody anyone anything every everybody everyone everything somebody someone whatever
    whichever whoever""")
RELATIVE_PRONOUN = FORMS.add("who whom whose which that where when whereby wherein")
WH = FORMS.add("who whom whose which what where when why how whether")
WHERE = FORMS.add("where when why")
WHOSE = FORMS.add("whose")
COMPLEMENTISER = FORMS.add("that whether if")
WHETHER = FORMS.add("whether")
THAT = FORMS.add("that")
EXPLETIVE = FORMS.add("it there")
COORDINATOR = FORMS.add("and or but nor either neither both yet &")

PREPOSITION = FORMS.add("""
    about above across after against along amid among around as at before behind below beneath
    beside between beyond by despite during except for from in including inside into like near of
    off on onto out outside over per since than through throughout to toward towards under unlike
    until up upon via with within without""")
AT = FORMS.add("at")
BY = FORMS.add("by")
AS = FORMS.add("as than")
OF = FORMS.add("of")
PREPOSITIONAL_VERB = FORMS.add("""
    according compared concerning depending excluding following given including regarding""")
APPROXIMATOR = FORMS.add("about around over under up")
BETWEEN = FORMS.add("between among amongst")
AGO = FORMS.add("ago")
PARTICLE = FORMS.add("apart aside away back down forth forward off out together up")
PARTICLE_OR_PREPOSITION = FORMS.add("about across along around in on over round through")

# What a conjunction or a preposition says of the clause that it introduces.
CONDITIONAL = FORMS.add("if unless provided providing assuming supposing suppose whenever lest")
PRESUPPOSING = FORMS.add("although because despite since though whereas while whilst")
TEMPORAL = FORMS.add("after as once until upon when where")
PROSPECTIVE = FORMS.add("against before for pending toward towards until")
WHEN = FORMS.add("when once")
ENTAILING = FORMS.add("by so thereby with")

COMMA = FORMS.add(", ; : -- – — ( [ -lrb- -lsb-")
HYPHEN = FORMS.add("- / – + −")
STOP = FORMS.add("; . ! ?")
QUESTION_MARK = FORMS.add("? ?? ??? ?! !?")
QUOTE = FORMS.add("\" `` '' “ ” ` ‘ « »")
DOUBLE_QUOTE = FORMS.add("\" `` '' “ ” « »")
CLOSING_QUOTE = FORMS.add("'' ” »")
OPENING = FORMS.add("( [ { -lrb- -lsb- -lcb-")
CLOSING = FORMS.add(") ] } -rrb- -rsb- -rcb-")
HONORIFIC = FORMS.add("""
    mr mr. mrs mrs. ms ms. miss messrs. dr dr. st st. sir mt. jr jr. sr sr. inc inc. corp corp.
    co co. ltd ltd.""")

# Content words go by their lemma.
LEMMAS = Classes(Lemmas)

CAUSATIVE = LEMMAS.add("feel have hear help let make see watch")
NAMING = LEMMAS.add("""
    appoint baptise baptize brand call christen consider crown declare deem designate dub elect
    entitle label make name nickname proclaim pronounce rename term title vote""")
TITLE = LEMMAS.add("""
    actor actress admiral ambassador analyst archbishop architect artist attorney author bishop
    brother captain ceo chairman chairwoman chancellor chief coach colonel commander commissioner
    composer daughter director economist editor emperor empress engineer executive father founder
    friend gen. general gov. governor historian husband journalist judge justice king lawyer
    leader lieutenant manager mayor minister mother officer owner poet pope premier president
    prince princess producer prof. professor queen rep. representative researcher scientist
    secretary sen. senator sergeant singer sister son spokesman spokeswoman wife writer""")
# These are titles only where they are not part of the name: "the band Queen", not "Band Aid".
DESCRIPTION = LEMMAS.add("""
    adviser advisor agency album band bank biologist candidate chemist club company consultant
    critic developer doctor drummer film firm guitarist inventor investor magazine maker
    manufacturer mathematician musician newspaper novel novelist painter partner philosopher
    physicist player politician publisher retailer star striker subsidiary teacher team""")
LINKING = LEMMAS.add("appear become feel look remain seem sound stay")
HEDGE = LEMMAS.add("""
    almost apparently arguably barely conceivably hardly hopefully ideally likely maybe nearly
    ostensibly perhaps possibly potentially presumably probably rarely scarcely seemingly seldom
    theoretically unlikely""")
HEARSAY = LEMMAS.add("accord according allegedly purportedly reportedly reputedly supposedly")
DENYING_ANSWER = LEMMAS.add("denied deny false n negative never no none nope")
LIST_COMMA = LEMMAS.add(",")
LATER_TIME = LEMMAS.add("next shortly soon tomorrow tonight")
PLEASE = LEMMAS.add("kindly please pls plz")
ABLE = LEMMAS.add("able")
WRITER = LEMMAS.add("i we")
READER = LEMMAS.add("you your")
# Without an agent, they only join two things: "Smoking is associated with gout".
RELATING = LEMMAS.add("associate correlate link relate")
RESPECTIVELY = LEMMAS.add("respectively")
VERSUS = LEMMAS.add("v v. versus vs vs.")
# With a preposition and "no", these negate a clause: "at no point", "by no means".
NEGATING_NOUN = LEMMAS.add("""
    account case circumstance condition event instance manner mean means moment occasion point
    respect sense stage time way""")
# After a negative word, these cancel it: "no doubt", "nothing but", "no fewer than".
AFFIRMING = LEMMAS.add("but doubt few fewer less other short wonder")
QUANTIFIER = LEMMAS.add("all enough even every many much once one")
# The end of a firm's name: "Hale and Sons".
PARTNERS = LEMMAS.add(
    "associate associates brother brothers co co. company partner partners son sons"
)
# Their participles often follow their object, without a hyphen: "cholesterol lowering drugs".
COMPOUNDING = LEMMAS.add("""
    absorb activate bear bind block boost burn cause consume degrade destroy digest dissolve eat
    emit enhance fight fix generate grow induce inhibit kill lower melt prevent produce promote
    reduce relieve remove repel resist save secrete seek sense sniff stimulate suppress thin
    threaten trap win""")
# Their object does what the infinitive after it says: "It is used to treat gout".
INSTRUMENTAL = LEMMAS.add("administer apply design give inject intend prescribe use")
CAUSAL = LEMMAS.add("associate evoke induce mediate provoke relate")
LOCATING = LEMMAS.add("base bear breed grow headquarter locate")  # "Paris-based"
TIME = LEMMAS.add("""
    afternoon century day decade evening hour hr min minute moment month morning night quarter
    season time today tomorrow tonight week weekend wk year yesterday yr""")

# A tag and a frame each suggest a category. A frame goes by its type, or its type and signature.
CATEGORIES = Classes(Categories)
NO_CATEGORY = CATEGORIES.none

VERB = CATEGORIES.add("VB VBD VBG VBN VBP VBZ VERB AUX v ellipsis")
NOUN = CATEGORIES.add("""
    NN NNS NNP NNPS PRP PRP$ WP $ FW NOUN PROPN PRON n named pron generic person thing part place
    time mofy yofc dofm dofw season year holiday recip manner reason""")
ELLIPSIS = CATEGORIES.add("ellipsis")
NAME = CATEGORIES.add("NNP NNPS PROPN named")
PRONOUN = CATEGORIES.add("PRP PRP$ WP PRON pron generic")
DATE = CATEGORIES.add("time mofy yofc dofm dofw season year holiday")
NUMBER = CATEGORIES.add("CD NUM card ord fraction")
DETERMINER = CATEGORIES.add("DT PDT WDT DET q")
MODIFIER = CATEGORIES.add("""
    JJ JJR JJS RB RBR RBS RP WRB UH ADJ ADV a x neg much-many little-few polite comp""")
ADJECTIVE = CATEGORIES.add("JJ JJR JJS ADJ")
ADVERB = CATEGORIES.add("RB RBR RBS ADV a:e-e x:e-u neg")
LINKER = CATEGORIES.add("IN TO CC ADP SCONJ CCONJ p c x:e-h-h x:e-u-e x:e-u-h")
FINITE = CATEGORIES.add("VBD VBP VBZ")
THIRD_PERSON = CATEGORIES.add("VBZ")
PRETERITE = CATEGORIES.add("VBD")
PARTICIPLE = CATEGORIES.add("VBN")
BASE = CATEGORIES.add("VB")
TRANSITIVE = CATEGORIES.add("v:e-i-p v:e-i-p-i")
PLURAL = CATEGORIES.add("NNS NNPS")
# These go by spelling.
CAPITALISED = CATEGORIES.add("")
IN_NAME = CATEGORIES.add("")  # the "and" of "Trinidad and Tobago"
IN_NAME_OF_THING = CATEGORIES.add("")  # the "General" of "General Motors"
ING = CATEGORIES.add("")
PUNCTUATION = CATEGORIES.add("_")  # also what the parser did not see: "[7]", "(a)"
SPELLING = CAPITALISED | IN_NAME | IN_NAME_OF_THING | ING | PUNCTUATION

# What the label of an arc between conjuncts says of them.
COORDINATIONS = Classes(Coordinations)

ALTERNATIVE = COORDINATIONS.add("_or_c _and+or_c _else_c _if_c _if+not_c _versus_c")
NEITHER = COORDINATIONS.add("_nor_c")
CONTRAST = COORDINATIONS.add("_but_c _yet_c _though_c")
DENIAL = COORDINATIONS.add("""
    _not_c _and+not_c _but+not_c _though+not_c _rather+than_c _instead+of_c _except_c""")
RANGE = COORDINATIONS.add("_to_c _minus_c _versus_c")

# Contracted and inflected words, as the columns `modal` and `predicate` spell them.
MODAL_NAMES = {
    "ca": "can",
    "cannot": "can",
    "wo": "will",
    "'ll": "will",
    "sha": "shall",
    "'d": "would",
    "going": "going to",
    "used": "used to",
    **dict.fromkeys(["have", "has", "had", "having", "got"], "have to"),
}

# A lemmatiser that works by endings gets the rarer of these wrong.
_IRREGULAR = """
    arose:arise ate:eat awoke:awake bent:bend bit:bite bitten:bite bled:bleed blew:blow blown:blow
    bore:bear bought:buy bred:breed built:build burnt:burn caught:catch clung:cling crept:creep
    dealt:deal drank:drink drew:draw drove:drive drunk:drink dug:dig fed:feed fled:flee flew:fly
    flown:fly flung:fling forbade:forbid forgave:forgive fought:fight froze:freeze frozen:freeze
    hid:hide hidden:hide hung:hang knelt:kneel leapt:leap lent:lend lit:light overcame:overcome
    rang:ring ridden:ride rode:ride sang:sing sank:sink shone:shine shook:shake shot:shoot
    shrank:shrink slain:slay slept:sleep slew:slay slid:slide sold:sell sought:seek spat:spit
    sped:speed sprang:spring spun:spin stole:steal stolen:steal strode:stride struck:strike
    stuck:stick stung:sting sung:sing sunk:sink swam:swim swept:sweep swore:swear sworn:swear
    swung:swing taught:teach threw:throw tore:tear torn:tear underwent:undergo wept:weep
    withdrew:withdraw woke:wake wore:wear worn:wear wove:weave woven:weave"""
IRREGULAR_VERBS = dict(pair.split(":") for pair in _IRREGULAR.split())
