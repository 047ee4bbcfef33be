"""The editors' grammars and the Pygments lexer are in step with the compiler's lexer."""

import json
import re

from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number, String

from lfpl.parse.lexicon import (
    ASCII_SYMBOLS,
    BLOCK_KEYWORDS,
    KEYWORDS,
    PRIMES,
    SUPERSCRIPTS,
)
from tests.cli.command import ROOT

VSCODE = ROOT / "editors" / "vscode"


def load(path):
    return json.loads((VSCODE / path).read_text(encoding="utf-8"))


def test_the_textmate_grammar():
    [grammar] = load("package.json")["contributes"]["grammars"]
    rules = {rule.get("name"): rule.get("match", "") for rule in load(grammar["path"])["patterns"]}

    def words(scope):
        return set(re.findall(r"[(|]([a-z]+)", rules[f"{scope}.lfpl"]))

    assert words("keyword.control") | words("constant.language") == KEYWORDS
    [flow, _] = load(grammar["path"])["repository"]["block"]["patterns"]
    assert set(re.findall(r"[(|]([a-z]+)", flow["match"])) == BLOCK_KEYWORDS
    assert {*ASCII_SYMBOLS, *SUPERSCRIPTS, *PRIMES} <= set("".join(rules.values()))


def test_the_vim_syntax():
    text = (ROOT / "editors/nvim/syntax/lfpl.vim").read_text(encoding="utf-8")
    groups = dict(re.findall(r"syntax keyword lfpl(\w+) (.*)", text))
    assert {*groups["Keyword"].split(), *groups["Boolean"].split()} == KEYWORDS
    assert set(groups["Statement"].split()) == {*BLOCK_KEYWORDS, "contained"}


def test_pygments_finds_the_lexer_and_loses_no_text():
    text = "f : ◇^1 -> N (* a (* b *) c *)\ndef f(in′) = 12 $ -- end\n(* open\n"
    tokens = list(get_lexer_for_filename("a.lfpl").get_tokens(text))
    assert "".join(piece for _, piece in tokens) == text
    assert set(tokens) >= {
        (Name.Function, "f"),
        (Keyword.Type, "◇"),
        (Name.Decorator, "1"),
        (Comment, "(* a (* b *) c *)"),
        (Keyword.Declaration, "def"),
        (Name, "in′"),
        (Number.Integer, "12"),
        (Error, "$"),
    }


def test_pygments_tells_labels_and_text_from_signatures_and_comments():
    text = """import a type alias r = N f : A -> A where heapfree(A), ordered(A)
        def g() = t(cost: abort("-- (*"), alias: h :: ordered_by(1))"""
    assert set(get_lexer_for_filename("a.lfpl").get_tokens(text)) >= {
        (Keyword.Namespace, "import"),
        (Keyword.Declaration, "alias"),
        (Keyword.Type, "r"),
        (Name.Function, "f"),
        (Keyword, "ordered"),
        (Name, "cost"),
        (String, '"-- (*"'),
        (Name, "alias"),
        (Name, "ordered_by"),
    }


def test_pygments_knows_where_a_loop_is_a_keyword():
    text = "def f(while) = { for x in [|1.5, 'a'|] { t.break } }"
    assert set(get_lexer_for_filename("a.lfpl").get_tokens(text)) >= {
        (Name, "while"),
        (Keyword, "for"),
        (Number.Float, "1.5"),
        (String.Char, "'a'"),
        (Name, "break"),
    }
