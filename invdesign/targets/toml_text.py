"""A target file's text to its keys: TOML, with the slips that people make in typing it put right first."""

import json
import re
import tomllib

from invdesign.errors import InputError
from invdesign.limits import MAX_EXPRESSION_DEPTH, MAX_PHRASE_CHARACTERS
from invdesign.targets.spelling import PUNCTUATION, quoted

# tomllib's time and memory grow as the square of the number of parts in a dotted key.
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){{{MAX_EXPRESSION_DEPTH}}}"""
)
_ASSIGNMENT = re.compile(r"\s*+([A-Za-z][\w -]*+)\s*+[=:]\s*+(.*)")
_NUMBER_LIST = re.compile(r"^[ \t]*+([\w-]++)[ \t]*+=[ \t]*+\[([\d\s,+-]*+)\]", re.MULTILINE)


def parse_toml(text: str) -> dict[str, object]:
    if _DEEP_KEY.search(text):
        raise InputError(f"a dotted key is nested past the limit of {MAX_EXPRESSION_DEPTH}; write plain keys")
    if text.lstrip().startswith("{"):
        raise InputError("this looks like JSON, perhaps a design; a target is TOML, with lines such as goals = [...]")
    for match in _NUMBER_LIST.finditer(text):
        if re.search(r"\d,\d", match[2]) and re.search(r"\d,\s+\d", match[2]):
            raise InputError(f"{match[1]}: cannot tell decimal commas from those between items; write decimal points")
    try:
        return _load(text)
    except tomllib.TOMLDecodeError:
        lines = text.translate(PUNCTUATION).split("\n")
    try:
        return _load("\n".join(map(_mended, lines)))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = lines[int(place[1]) - 1] if place else next(filter(str.strip, reversed(lines)), "")
        cause = re.sub(r", column \d+", "", str(error)[-200:])
        raise InputError(
            f"not valid TOML: {cause}, at {quoted(line.strip())}; "
            'give each key once, as key = "value", and close every quote and bracket'
        ) from None


def _load(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError):
        raise InputError("a list is nested too deeply or a number is far too long; simplify it") from None


def _mended(line: str) -> str:
    """The line as TOML: a key with spaces, a value without quotes, an inch mark, a list item without its comma."""
    if len(line) > 2 * MAX_PHRASE_CHARACTERS:
        return line
    if line.startswith("```"):  # copied from a page of Markdown
        return ""
    if item := re.fullmatch(r"""\s*("[^"]+"|'[^']+')\s*(#.*)?""", line):
        return f"{item[1]},"
    assignment = _ASSIGNMENT.fullmatch(line)
    if not assignment:
        return line
    key, value = assignment[1].strip().replace(" ", "_"), assignment[2]
    try:
        _load(f"key = {value}")
    except tomllib.TOMLDecodeError:
        bare = value.partition("#")[0].strip().rstrip(",;")
        if len(bare) > 1 and bare[0] == bare[-1] and bare[0] in "\"'" and not bare.startswith(bare[0] * 3):
            value = json.dumps(bare[1:-1], ensure_ascii=False)
        elif re.fullmatch(r"""[^\["'{].*|\[[^"']*\]""", bare):
            value = json.dumps(bare, ensure_ascii=False)
    return f"{key} = {value}"
