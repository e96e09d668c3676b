"""The words and signs that stand in cells: outcomes, origins and missing values."""

import re

MISSING = {
    "", "-", "--", "---", "–", "—", "/", "?", "na", "n/a", "n.a.", "nan", "#n/a", "#nv", "none",
    "null", "n.d.", "nd", "k.a.", "novalue", "unknown", "n.m.", "not measured", "nicht gemessen",
    "nicht messbar",
}  # fmt: skip

_FAILED = (
    r"fail(?:ed|ure)?|fractured?|broken?|break|ruptured?|crack(?:ed)?|bruch|gebrochen|ausfall"
    r"|ausgefallen|versag(?:t|en)|(?:an)?riss|rottura|rotto|rompue?|rotura"
)
RUNOUT_WORDS = re.compile(
    rf"\b(?:(?:no|not|non|did not|without|kein|nicht|ohne)[ _-]*(?:{_FAILED})"
    r"|r[ua]n[ _-]*outs?|durchla(?:e?ufer|uf)|durchgelaufen|surviv(?:ed|or|al)"
    r"|suspen(?:ded|sion)|(?:right[ -])?censored|zensiert|unbroken|unfailed|intact)\b"
)
FAILURE_WORDS = re.compile(rf"\b(?:{_FAILED}|uncensored)\b")
# These say enough in a column of outcomes, but not in one of comments.
SHORT_RUNOUTS = {
    "ro", "r.o.", "r/o", "r", "dl", "d", "s", "c", "dnf", "nf", "stopped", "pass", "passed",
    "o.b.", "o. b.", "nr", "discontinued", ">", "→", "->", "↑",
}  # fmt: skip
SHORT_FAILURES = {"f", "b", "br", "br.", "surface", "internal"}
TRUE = {
    "true", "yes", "y", "t", "wahr", "w", "ja", "j", "vrai", "oui", "vero", "si", "verdadero",
    "verdadeiro", "sim", "waar", "sant", "tak", "prawda", "ano", "pravda", "да", "истина", "是",
}  # fmt: skip
FALSE = {
    "false", "no", "n", "falsch", "nein", "faux", "non", "falso", "nao", "onwaar", "nee",
    "falskt", "nej", "nie", "fałsz", "ne", "nepravda", "нет", "ложь", "否", "☐",
}  # fmt: skip
TICKS = {"✓", "✔", "☑", "✅", "sqrt", "+", "*", "•"}
CROSSES = {"x", "×", "✗", "✘", "☒", "❌"}
LIFE_MARK = re.compile(r"^(?:>=?|≥|＞)\s*|\s*(?:\+|→|->|\(?\bR\.?O\b\.?\)?|\(?\bDL\b\)?)$")
# Outcomes of two words, which a table split by spaces keeps in one cell.
TWO_WORDS = "run out|no failure|not failed|kein bruch|ohne bruch"

BELOW_SURFACE = re.compile(
    r"(?:sub|below|beneath|under|non|not|unter(?:halb)?)[ -]?(?:the |der )?(?:surf|oberfla)"
)
ORIGINS = {
    "internal": r"^i$|intern|interior|inner|innen|volum|bulk|fish[ -]?eye",
    "surface": r"^s$|^(?!.*(?:near|close|nah)).*(?:surf|oberfla|rand)",
}
