"""Warnings about a lesson's words: markup that was probably meant, and that Markdown takes for plain text."""

import re

from pmlr_core.files.source import printable

from ..plots.numbers import NUMBERS
from .markup import FORMULA, NUMBER
from .mistakes import NEEDS_FORMAT, Mistakes, Passage, TexFormula, nearest

FENCE = re.compile(r"^ {0,3}```", re.MULTILINE)
_CODE = re.compile(r"^```.*?^```|`[^`\n]+`", re.MULTILINE | re.DOTALL)
_DOLLAR = re.compile(r"\$(?!\d)")  # a price is no formula
_BRACED = re.compile(r"(?<!\{)(\{+) *([\w-]+) *\}*")
# Up to the first bracket, which in a formula may be an opening one.
_LINK = re.compile(r"\]( *)\( *(\w+)( *[:=])([^()]*)([()]?)")
_OWN_KINDS = "show", "colour"


def check_words(passage: Passage, is_plain: bool, mistakes: Mistakes) -> None:
    fences = [line for _, line in passage.find(FENCE)]
    if len(fences) % 2:
        mistakes.warn(fences[-1], "This ``` is never closed, so all that follows it shows as code.")
    prose = passage.without(_CODE)
    _check_formulas(prose, mistakes)
    prose = prose.without(FORMULA)
    _check_braces(prose.without(NUMBER), mistakes)
    _check_links(prose, is_plain, mistakes)


def _check_formulas(prose: Passage, mistakes: Mistakes) -> None:
    unclosed = [line for _, line in prose.without(FORMULA).find(_DOLLAR)]
    for found, line in prose.find(FORMULA):
        # One missing $ pairs the later ones wrongly. The first such pair is most likely the cause.
        is_prose = "\n\n" in found[0] or found[0][-2].isspace()
        if unclosed and is_prose and line <= unclosed[0]:
            unclosed[0] = line
            break
        if NUMBER.search(found[0]):
            mistakes.warn(line, "A live number cannot stand in a formula. Put it after the closing $.")
        else:
            mistakes.formulas.append(TexFormula(found[0], line))
    for line in dict.fromkeys(unclosed):
        mistakes.warn(line, "A formula lacks one of its $ signs, so it shows as TeX.")


def _check_braces(prose: Passage, mistakes: Mistakes) -> None:
    for found, line in prose.find(_BRACED):
        braces, name = found.groups()
        if meant := nearest(name, NUMBERS, 0.8 if braces == "{" else 0):
            written = printable(found[0].strip(), 40)
            mistakes.warn(line, f'"{written}" shows as it is written. Did you mean "{{{{{meant}}}}}"?')


def _check_links(prose: Passage, is_plain: bool, mistakes: Mistakes) -> None:
    for found, line in prose.find(_LINK):
        gap, kind, colon, value, bracket = found.groups()
        if not (meant := nearest(kind, _OWN_KINDS, 0.7)):
            continue
        if kind + colon != f"{meant}:":
            mistakes.warn(line, f'"{kind}{colon}" has no meaning in a link. Did you mean "{meant}:"?')
        elif is_plain:
            mistakes.warn(line, f'"{kind}:" {NEEDS_FORMAT}. Without it, this link leads nowhere.')
        elif gap or not bracket or re.search(r"\s", value.rstrip()):
            mistakes.warn(
                line, f'This shows as plain text. Write "[words]({kind}:…)", with no space in "](…)".'
            )
