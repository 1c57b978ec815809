import html
import random
import re

import numpy as np
import pyarrow as pa
import pytest

from raybook.corpus.batch import Batch
from raybook.corpus.notes import pack
from raybook.text import documents
from raybook.text.documents import split_documents
from raybook.text.markup import stripping as markup
from raybook.text.markup.prose import MAX_DEPTH, Prose
from tests.text.splitting import split, words

PAGE = """<!DOCTYPE html>
<HTML><head><meta charset=utf-8><title>Pond &ndash; news</title>
<style>p > a { color: red } /* **x** */</style><script src="a.js"/>
<script>if (a<b && c) { write("</p><p>No.</p>`x`"); }</script></head>
<body><!-- <p>Hidden.</p> --><nav><a href=/>Home</a><a href='/a?b=1&c=>2'>About</a></nav>
<svg><title>Icon</title><path d="M0"/></svg><noscript><p>Enable it.</p></noscript>
<P>The heron
   Ada<sup class="reference"><a href="#n">[1]</a></sup> left

   the pond.<sup>2</sup> It flew.
<ul><li>Reeds<li>frogs</ul><table><tr><td nowrap>Depth<td>two metres</table>
<pre><code>print("No.")</code></pre></body></HTML>"""

README = """---
title: Pond
---
<p align="center"><img src="logo.png"></p>

Pond care
=========

[![Build](https://ci.example.org/b.svg)](https://ci.example.org) Frogs _need_ [clean water][w].[^1]

```python
import pond

print("No. Words here.")
```

> [!NOTE]
> Herons eat ~~all~~ fish.

1. Fill the **po**nd
   - [x] add `<reeds> &amp;` \\*here\\*

| Plant | Depth |
|:--|--:|
| Lily | two metres |

***

[w]: https://example.org/water "Water"
[^1]: Rain is best.
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It&#x27;s &quot;caf&eacute;&quot;&nbsp;time&hellip;", 'It \'s " café " time …'),
        ("Ann&amp;#39;s fish &amp;amp;amp; chips &amp peas", "Ann 's fish & chips & peas"),
        ("It&#146;s R&amp;B; yes &#55357;&#56832;", "It ’s R&B ; yes 😀"),
        ("Nothing&#0;&#xD800;&#9999999; breaks", "Nothing � � � breaks"),
        ("&lt;p&gt;Ann&amp;#39;s in.&lt;/p&gt;&lt;p&gt;go&lt;/p&gt;", "Ann 's in . | go"),
        ("<p>Type &lt;b&gt;x&lt;/b&gt;.</p>", "Type < b > x < / b > ."),
        ("Good film<BR>Bad end<br/>\n<br />\nno more", "Good film | Bad end | no more"),
        ("The keeper lit the<br>\nlamp.", "The keeper lit the lamp ."),
        ("A <b>title</b>\nIt is <I>un</I>true<p>so", "A title | It is untrue | so"),
        ("<p>H<sub>2</sub>O on the 1<sup>st</sup>: 10<sup>3</sup></p>", "H2O on the 1st : 10 3"),
        ("<i>If</i> a<b and c>d, ask <ann@x.org>", "If a < b and c > d , ask < ann@x.org >"),
        ("<b>Use</b> the <script> tag. It runs.", "Use the < script > tag . | It runs ."),
        ("<pre>Dear Ann\n\nit rained.</pre>", "Dear Ann | it rained ."),
        ('<p>It was cut.</p><a href="https://exa', "It was cut ."),
        ("<p>It was cut.</p><script>var a = 1;", "It was cut ."),
        ("<p class=MsoNormal>Hi<o:p></o:p><![if !x]>!<![endif]></p>", "Hi !"),
        ("<item><name>Pond</name><body><![CDATA[a <b>frog</b>]]></body></item>", "Pond | a frog"),
        ("<who>Ann</who>'s <what id=3>pond</what> froze.", "Ann 's pond froze ."),
        (
            PAGE,
            "Pond – news | Home About | The heron Ada left the pond . | It flew . | Reeds | frogs"
            " | Depth | two metres",
        ),
        (
            README,
            "Pond care | Frogs need clean water . | Herons eat all fish . | Fill the pond"
            " | add < reeds > & amp ; * here * | Plant | Depth | Lily | two metres"
            " | Rain is best .",
        ),
        ("I *really* like “**crème** brûlée”.", "I really like “ crème brûlée ” ."),
        ("See [it](docs/a.md) or <https://a.org/b_c_>.", "See it or https://a.org/b_c_ ."),
        ("Call `sum` for 2*3*4 of a_b_c.", "Call sum for 2 * 3 * 4 of a_b_c ."),
        ("# intro\n\nSee [the docs](docs).", "intro | See the docs ."),
        ("Title\n---\n**It\nrained**", "Title | It rained"),
        ('<p>See <a href="/a>this. It is lost.', "See this . | It is lost ."),
        ("Look <!-- there. It stays.", "Look < ! -- there . | It stays ."),
        ("It was <b>cut sh", "It was cut sh"),
        ('<p>Run:<div class="highlight"><pre>ls -l</pre></div>', "Run :"),
        ("Ask Acme Inc.[1] Ann et al.[2] Part 3", "Ask Acme Inc . | Ann et al. Part 3"),
        ("\ufeff## Title", "Title"),
        ("* eggs\n* milk", "eggs | milk"),
        ("&gt; Cats fly\n\n&amp;#x200B;\n\nNo. >!They swim.!<", "Cats fly | No . | They swim ."),
        ("It works ^(most of the time)", "It works most of the time"),
        (
            "Ann wrote:\n> It rained on\n> the hay.\n\nSo?",
            "Ann wrote : | It rained on the hay . | So ?",
        ),
        (
            "It was _so_ dark.\n\n    She slept.\n\n~~~\n\nDay came.",
            "It was so dark . | She slept . | Day came .",
        ),
        ("[quote=Ann]Hi[/quote][B]See[/B] [url=/a]a[i][/url][img]a.png[/img]", "Hi | See a [ i ]"),
        ("\x1b[38;5;196mIt\x1b(B\x1b[m fai\x1b[1mled\x1b[K\x1b[3Cnow.", "It failed now ."),
        ("\x1b]0;title\x07See \x1b]8;;https://a.org\x1b\\this\x1b]8;;\x1b\\.", "See this ."),
        ("N\bNo\bo _\bg_\bo", "No go"),
        ("It \\033[1;31mfailed\\033[0m, ^[[32mtwice^[[0m [33mnow[39m.", "It failed , twice now ."),
        (
            'It fell.[1]: 12 He said "go."[note 2][a] We went,[3–5] too.¹² Yes',
            'It fell . | He said " go . " | We went , too . | Yes',
        ),
        (
            "Some[who?] agree. [1] Others left.[2]They hid.",
            "Some agree . | Others left . | They hid .",
        ),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_markup_is_no_word(text, expected, newline):
    assert words(text.replace("\n", newline)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "We know that x < 3 and y > 5 at B&Q; and R&D; too.",
        "If a<b and c>d, or 0<p and q>1, then i<n. I <3 you -> <-.",
        "Write to Ann <ann@example.org> or see <https://example.org/?a=1&copy=2&lt=3>.",
        "A List<String> or Map<K, V> holds <unk> and <name>. Press <Enter>.",
        "Use the <table> element, or the <p> tag.",
        "2 * 3 * 4 is 2*3*4, and a 5* hotel* is f***ing d**n good. *Terms apply.",
        "Pass *args and **kwargs to __init__, my_var_name or _private. Sign here: ____.",
        "#1 in C# for #topic\n# of items: 5\n#hashtag",
        "He said `yes' and `no', or ``maybe'' and ``never''. It`s Ann`s.",
        "So items[2] and a[i](x) are [sic] in [0, 1], and [t]he rope is [5m] long.",
        "It took ~5 or ~6 days | weeks, in C:\\new\\_old.\n- Maybe.\n> 5 is big",
    ],
)
def test_prose_with_signs_is_left_alone(text):
    assert words(text) == words(text, "none")
    assert words(text).replace(" | ", "").replace(" ", "") == re.sub(r"\s|(?<= )\|", "", text)


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ("auto", "a b &"),
        ("none", "< i > a < / i > ** b ** & amp ;"),
        ("html", "a ** b ** &"),
        ("markdown", "a b &"),
    ],
)
def test_the_option_overrules(chosen, expected):
    assert words("<i>a</i> **b** &amp;", chosen) == expected


def test_a_readers_hint_makes_a_guess_certain():
    text = "1. Ask\nAnn\n\nRun:\n\n    make"
    rows = [
        {"id": "a", "text": text, "source_notes": notes} for notes in (pack("markdown", {}), "")
    ]
    batch = split_documents(Batch.from_rows(rows[:1])).batch
    assert batch["tokens"].to_pylist() == [["Ask", "Ann"], ["Run", ":"]]
    assert batch["source_notes"].null_count == 2
    assert words(text) == "1. Ask | Ann | Run : | make"
    overruled = split_documents(Batch.from_rows(rows[:1]), markup="none").batch
    assert overruled["tokens"] == split(text).batch["tokens"]


@pytest.mark.parametrize(
    "deep",
    ["<div>" * 10**5 + "x", "<ul><li>" * 10**4, "> " * 10**5 + "x", "# A\n" + "- " * 10**4 + "x"],
    ids=["div", "list", "quotation", "items"],
)
def test_deep_nesting_is_rejected_alone(deep):
    batch, [rejection], empty_rows = split("Before.", deep, "<p>After.</p>")[:3]
    assert (batch["text"].to_pylist(), rejection.id, empty_rows) == (["Before.", "After."], "1", 0)
    assert f"nested more than {MAX_DEPTH} deep" in rejection.reason
    assert "--markup none" in rejection.reason


@pytest.mark.parametrize(
    "unit",
    ["<p><font size=2>Hi", "<li>Hi", "<tr><td>Hi", "<div>Hi</div>", "<br><br>Hi", "<dt>Hi<dd>"],
)
def test_many_unclosed_tags_are_no_nesting(unit):
    assert words(unit * 2000) == " | ".join(["Hi"] * 2000)


def test_a_document_of_markup_alone_counts_as_empty():
    batch, rejections, empty_rows = split("<p>&nbsp;</p>", "```\ncode\n```", "\x1b[0m")[:3]
    assert (len(batch), rejections, empty_rows) == (0, [], 3)


def test_layers_of_edits_agree_with_a_map_of_each_character():
    rng = random.Random(0)
    for _ in range(300):
        prose = Prose("x" * 20)
        places = [(place, place + 1) for place in range(20)]
        for _ in range(3):
            cuts = sorted(rng.sample(range(len(places) + 1), min(4, len(places) // 2 * 2)))
            edits = [(*cuts[n : n + 2], "y" * rng.randrange(4)) for n in range(0, len(cuts), 2)]
            prose = prose.edited(edits)
            for start, end, new in reversed(edits):
                places[start:end] = [(places[start][0], places[end - 1][1])] * len(new)
        starts = np.arange(len(prose.text))
        assert list(zip(*prose.locate(starts, starts + 1), strict=True)) == places


DRESSES = {
    "html": ["<b>{}</b>", '<a href="/é?a>b">{}</a>', "<!-- 𝒜 -->{}", "\x1b[1m{}\x1b[0m"],
    "markdown": ["**{}**", "_{}_", "[{}](https://a.org/é)", "`{}`", "<em>{}</em>", "~~{}~~"],
}
BLOCKS = {"html": ["<p>{}</p>", "<li>{}</li>", "{}<br><br>"], "markdown": ["## {}\n\n", "> {}\n\n"]}


@pytest.mark.parametrize("language", DRESSES)
def test_a_dressed_text_has_the_plain_tokens_at_their_places(language):
    rng = random.Random(1)
    for _ in range(200):
        plain, dressed = [], ""
        for _ in range(rng.randint(1, 4)):
            said = rng.choices(["Otters", "café", "𝒜b", "didn't", "AT&T", "3.5", "书"], k=4)
            plain.append(" ".join(said) + ".")
            parts = [
                rng.choice(DRESSES[language]).format(word)
                if rng.random() < 0.5 and word != "AT&T"
                else html.escape(word).encode("ascii", "xmlcharrefreplace").decode()
                for word in said
            ]
            dressed += rng.choice(BLOCKS[language]).format(" ".join(parts) + ".")
        rows = split(dressed, markup=rng.choice(["auto", language])).batch.rows.to_pylist()
        assert [row["tokens"] for row in rows] == split(*plain).batch["tokens"].to_pylist(), dressed
        for row in rows:
            places = zip(row["starts"], row["ends"], strict=True)
            assert [html.unescape(row["text"][a:b]) for a, b in places] == row["tokens"]


def soup(rng):
    parts = [
        *["The", "cat", "é", "𝒜", "。", ". ", "\r\n", "\n\n", "    ", "- ", "# ", "1. ", "|-|-|\n"],
        *["<p>", "</p>", "<b", "</b>", "<br>", "<script>", "</script>", "<!--", "-->", "</>"],
        *["<a b='", "<![CDATA[", "]]>", "<pre><code>", "<title/>", "<?", "<sup>", "[b]", "[/b]"],
        *["&amp;", "&#39;", "&lt;", "&gt;", "&#10;", "&nGt;", "**", "```", "](/a)", "![", "[1]"],
        *["[^1]", "[^1]: ", "\x1b[1m", "[0m", ">!", "!<", "---\n", "~~", "[img]", "[/img]"],
        *" \n\r\t\0\b\x1b<>&*_`\\[]|'\ufeff",
    ]
    return "".join(rng.choices(parts, k=rng.randint(1, 20)))


@pytest.mark.parametrize("chosen", ["auto", "html", "markdown"])
def test_offsets_hold_in_any_soup(chosen, monkeypatch):
    monkeypatch.setattr(documents, "_BYTES_AT_A_TIME", 5000)
    rng = random.Random(2)
    texts = [soup(rng) for _ in range(2000)]
    batch, rejections, _ = split(*texts, markup=chosen)[:3]
    assert not rejections
    reached = {}
    for row in batch.rows.to_pylist():
        document, text = texts[int(row["doc_id"])], row["text"]
        assert document[row["doc_offset"] :].startswith(text)
        assert (row["starts"][0], row["ends"][-1]) == (0, len(text))
        for token, start, end in zip(row["tokens"], row["starts"], row["ends"], strict=True):
            assert reached.get(row["doc_id"], 0) <= row["doc_offset"] + start
            reached[row["doc_id"]] = row["doc_offset"] + start
            place = text[start:end]
            assert place[0] in (token[0], "&"), document
            assert place[-1] == token[-1] or "&" in place, document
    alone = Batch.concatenate(split(text, markup=chosen).batch for text in texts[:100])
    assert alone["tokens"] == batch["tokens"][: len(alone)]


def test_the_quick_pass_misses_no_markup():
    rng = random.Random(3)
    texts = [soup(rng)[:12] for _ in range(5000)]
    found, _ = markup.strip_markup(pa.array(texts), pa.nulls(len(texts), pa.string()), "auto")
    assert [*found] == [n for n, text in enumerate(texts) if markup.prose_of(text, "auto").layers]


@pytest.mark.parametrize(
    "page",
    [
        "<p data-v-7ba5bd90>Frogs sing.</p><p hidden-by-none class=x>Herons wait.",
        "<p data-v-7ba5bd90>Frogs <b data-v-1 class=x>sing</b>.<p data-v-7ba5bd90>Herons wait.",
        "<html><p>Frogs <a download>sing</a>. <my-icon big>Herons <u x>wait.",
        "<p>Frogs sing.</p><svg><title>Icon</title><path d=M0><p>Herons wait.</p>",
        "<div>Frogs sing. <math><mi>x</mi><span>Herons</span> wait.</div>",
        "<p>Frogs sing.</p><svg><foreignObject><p>Label</p></foreignObject></svg>Herons wait.",
        "<div>Frogs sing.<sup>1<div>Herons wait.</div></div>",
    ],
    ids=range(7),
)
def test_tags_are_read_as_the_standard_says(page):
    known = "html" if "by-none" in page else "auto"
    assert words(page, known) == "Frogs sing . | Herons wait ."
