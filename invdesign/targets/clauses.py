"""One clause of a goal, in any word order: known phrases are taken out one by one, and only filler may remain."""

import re
from dataclasses import dataclass
from typing import Literal, TypeVar

from invdesign.errors import InputError
from invdesign.targets import vocabulary as words
from invdesign.targets.expressions import FREQUENCY, LENGTH, LEVEL, MEASURES, scaled
from invdesign.targets.goals import Band, Direction, Quantity
from invdesign.targets.guides import BAND_LETTER, GUIDE_NAME
from invdesign.targets.spelling import NUMBER, plain, quoted, significant, to_float
from invdesign.targets.units import MAX_LEVEL_DB, check_size, read_band
from invdesign.text import suggest

Meaning = TypeVar("Meaning")
Sense = Literal["maximise", "minimise"]

_HERTZ = words.any_of(FREQUENCY.units)
_UNIT = words.any_of(unit for measure in MEASURES for unit in measure.units)
_AMOUNT = rf"((?:- ?)?{NUMBER})(?: ?({_UNIT}))?"
_BAND = (
    rf"between {NUMBER} ?(?:{_HERTZ})? and {NUMBER} ?{_HERTZ}"
    rf"|{NUMBER} ?{_HERTZ} ?± ?{NUMBER} ?(?:{_HERTZ}|%)"
    rf"|{NUMBER} ?(?:{_HERTZ})? ?(?:to|\.\.|-|~|±) ?{NUMBER} ?{_HERTZ}"
    rf"|-?{NUMBER} ?{_HERTZ}"
    rf"|\b(?:{BAND_LETTER}) band\b"
)
_BEFORE_BAND = r"(?:\b(?:over|within|in) )?(?:\b(?:the|a|all|of|whole|full|entire|band|range|from) )*"


@dataclass(frozen=True)
class Clause:
    """What a clause says, before the rest of the target is known. With no `quantity` it only qualifies others."""

    text: str
    quantity: Quantity | None = None
    low: float | None = None
    high: float | None = None
    sense: Sense | None = None
    band: Band | words.NamedBand | None = None
    direction: Direction | None = None
    guide: str | None = None
    flat: bool = False

    @property
    def is_value(self) -> bool:
        return self.low is not None and self.low == self.high


class _Phrases:
    """The part of a clause that has not been understood yet."""

    def __init__(self, text: str) -> None:
        text = re.sub(
            r"(?<=[a-z\d])-(?=[a-z])|_|[()\[\]]|(?<=\d) ?: ?1(?![\d.,])|(?<=[a-z])\.(?![.\d])", " ", plain(text)
        )
        self.rest = " ".join(re.sub(r"\bthrough (?=\d)|\bup to (?=[\d.,]+ ?[a-z]?hz)", "to ", text).split())

    def take(self, pattern: str) -> list[re.Match[str]]:
        found = list(re.finditer(pattern, self.rest))
        self.rest = " ".join(re.sub(pattern, " ", self.rest).split())
        return found

    def meanings(self, table: dict[str, Meaning]) -> list[Meaning]:
        """What the table's phrases in the clause mean, in the order in which they were written."""
        values = list(table.values())
        pattern = "|".join(
            f"(?<![a-z])({phrase})(?![a-z])" if phrase[0] not in "<>" else f"({phrase})" for phrase in table
        )
        return [values[(match.lastindex or 0) - 1] for match in self.take(pattern)]

    def check_only_filler_is_left(self) -> None:
        for word in re.findall(r"[^\s:=@.!~≈'\"+-]+", self.rest):
            if not re.fullmatch(words.FILLER, word):
                cure = words.CURES.get(word, words.EXAMPLES)
                raise InputError(f"cannot read {quoted(word)}{suggest(word, words.SUGGESTIONS)}; {cure}")


def parse_clause(text: str, subject: Quantity | None = None) -> Clause:
    """Read a clause. `subject` is what a bound that names no quantity ("... and at most 21 dB") speaks of."""
    phrases = _Phrases(text)
    guide = _only([match[1] for match in phrases.take(rf"(?:\bin )?\b({GUIDE_NAME})\b")], "guides")
    band = _take_band(phrases)
    phrases.rest = re.sub(rf"^{_AMOUNT} ?([<>])=?(?= ?[a-z])", _turned_round, phrases.rest)
    flat = bool(re.search(r"\bflat\b", phrases.rest))
    as_figure = bool(phrases.take(r"\bfigure\b|\bin db\b"))
    names = phrases.meanings(words.QUANTITIES)
    direction = _only(
        [*phrases.meanings(words.DIRECTIONS), *(name.direction for name in names if name.direction)], "directions"
    )
    quantity = _only([name.quantity for name in names], "quantities")
    is_wave = any(name.is_wave for name in names)

    window = phrases.take(rf"(?:\b(?:between|within|from) )?{_AMOUNT} ?(?:\band\b|to|\.\.|-) ?{_AMOUNT}")
    within = r"|\bwithin|\bflat to" if quantity in (None, Quantity.COUPLING) else ""
    tolerance = _only(phrases.take(rf"(?:(?:\bwithin )?±{within}) ?{_AMOUNT}"), "tolerances")
    relations = phrases.meanings(words.RELATIONS)
    amounts = [(match[1], match[2]) for match in phrases.take(rf"(?<![a-z]){_AMOUNT}")]
    phrases.check_only_filler_is_left()
    if direction and quantity not in (None, Quantity.COUPLING, Quantity.DIRECTIVITY, Quantity.RIPPLE):
        raise InputError(f"{quantity} has no direction; say forward or backward in the coupling goal")

    low = high = sense = None
    if amounts or window or tolerance:
        quantity = quantity or (subject if relations else None) or Quantity.COUPLING
        spread = abs(_number(quantity, tolerance[1], tolerance[2])) if tolerance else None
        if window:
            if amounts or relations or tolerance or len(window) > 1:
                raise InputError(f"too many numbers for one goal; {words.EXAMPLES}")
            first, first_unit, second, second_unit = window[0].groups()
            ends = [(first, first_unit or second_unit), (second, second_unit or first_unit)]
            low, high = _window(quantity, *sorted(abs(_number(quantity, *end)) for end in ends))
        else:
            numbers = [_number(quantity, *amount) for amount in amounts]
            if spread is not None and not numbers and quantity in (Quantity.COUPLING, Quantity.RIPPLE):
                flat, quantity, numbers, spread = quantity == Quantity.COUPLING, Quantity.RIPPLE, [2 * spread], None
            low, high = _limits(quantity, [-abs(n) for n in numbers] if is_wave else numbers, relations, spread)
    elif relations:
        if flat and quantity in (
            None,
            Quantity.COUPLING,
        ):  # "as flat as possible" is a quantity; this is "maximally flat"
            quantity, relations, flat = Quantity.RIPPLE, ["best"], False
        quantity = Quantity.TOTAL_LENGTH if quantity is None and "shortest" in relations else quantity
        sense = _sense(quantity, relations, is_wave, as_figure)
    elif flat and quantity in (None, Quantity.COUPLING):
        quantity = Quantity.RIPPLE
    elif quantity == Quantity.COUPLING and direction:
        quantity = None
    elif quantity:
        raise InputError(f"this says nothing that {quantity} must do; add a number, or maximise or minimise it")
    return Clause(text, quantity, low, high, sense, band, direction, guide, flat)


def _only(found: list[Meaning], plural: str) -> Meaning | None:
    if len(set(found)) > 1:
        raise InputError(f"this names two {plural}; write them as separate goals")
    return found[0] if found else None


def _turned_round(match: re.Match[str]) -> str:
    """ "40 dB <= directivity" as ">= 40 dB directivity"."""
    return f"{'>' if match[3] == '<' else '<'} {match[1]} {match[2] or ''} "


def _take_band(phrases: _Phrases) -> Band | words.NamedBand | None:
    bands = [read_band(match[1]) for match in phrases.take(rf"{_BEFORE_BAND}({_BAND})(?: (?:band|range)\b)?")]
    named = phrases.meanings(words.NAMED_BANDS)
    if re.search(rf"(?:\b(?:at|from|around) |@ ?){NUMBER}(?: ?(?:to|\.\.|-) ?{NUMBER})?$", phrases.rest):
        raise InputError("the frequency has no unit; write it as in 'at 10 GHz' or 'from 8.2 to 12.4 GHz'")
    return _only(bands, "bands") or _only(named, "bands")


def _number(quantity: Quantity, number: str, unit: str | None) -> float:
    if quantity in (Quantity.BANDWIDTH, Quantity.YIELD):
        raise InputError(words.OBJECTIVE_ONLY[quantity])
    measure = LENGTH if quantity == Quantity.TOTAL_LENGTH else LEVEL
    if unit and (quantity == Quantity.VSWR or unit not in measure.units):
        right = f"is in {quantity.unit}" if quantity.unit else "has no unit"
        raise InputError(f"{quoted(unit)} is the wrong kind of unit: {quantity} {right}; {words.EXAMPLES}")
    if measure is LENGTH and LENGTH.units[unit or "mm"] == 1:
        return to_float(number, thousands=None)  # 1,200 mm is a likely length for a whole coupler
    return scaled(number, unit, measure) if unit else to_float(number)


def _window(quantity: Quantity, low: float, high: float) -> tuple[float, float]:
    if low == high:
        raise InputError("this window has no width; give a tolerance, such as ± 0.5 dB, or one plain value")
    if low < 0:
        raise InputError("the tolerance is larger than the value; make it smaller")
    return (_checked(quantity, low) if low else low), _checked(quantity, high)


def _limits(
    quantity: Quantity, numbers: list[float], relations: list[words.Relation], spread: float | None
) -> tuple[float | None, float | None]:
    if any(relation in ("maximise", "minimise") for relation in relations):
        raise InputError("an objective takes no number; write a bound, or the objective and the bound as two goals")
    if len(numbers) == 1 and spread is not None and not relations:
        return _window(quantity, significant(abs(numbers[0]) - spread), significant(abs(numbers[0]) + spread))
    if len(numbers) == 1 and not relations and quantity == Quantity.COUPLING:
        return (_checked(quantity, abs(numbers[0])),) * 2
    relations = (list(dict.fromkeys(relations)) if len(numbers) == 1 else relations) or ["best"]
    if spread is not None or len(relations) != len(numbers):
        raise InputError(f"cannot tell what each number means (does each have its unit?); {words.EXAMPLES}")
    bounds = dict(_bound(quantity, *pair) for pair in zip(relations, numbers, strict=True))
    if len(bounds) < len(numbers) or bounds.get("low", 0) >= bounds.get("high", float("inf")):
        raise InputError("these bounds repeat or contradict each other; write 'between LOW and HIGH'")
    return bounds.get("low"), bounds.get("high")


def _bound(quantity: Quantity, relation: words.Relation, number: float) -> tuple[str, float]:
    """Which end a bound fixes. A negative level is an S-parameter, so its comparison runs the other way."""
    good_side = "low" if quantity in words.MORE_IS_BETTER else "high"
    side = {"above": "low", "min": "low", "below": "high", "max": "high", "shortest": "high"}.get(relation)
    if quantity == Quantity.COUPLING:
        if relation in ("tighter", "looser"):
            return "high" if relation == "tighter" else "low", _checked(quantity, abs(number))
        if not side:
            raise InputError("'better' is ambiguous for coupling; write 'tighter than', 'looser than' or a window")
        return side if number > 0 else {"low": "high", "high": "low"}[side], _checked(quantity, abs(number))
    if relation in ("tighter", "looser"):
        raise InputError(f"only coupling is tight or loose; write '{quantity} at least' or 'at most'")
    if number < 0 and quantity == Quantity.DIRECTIVITY and side == "low":
        raise InputError(f"directivity is positive dB; write 'directivity >= {-number:g} dB'")
    if number < 0 and quantity.unit == "dB" and quantity != Quantity.RIPPLE:
        return good_side, _checked(quantity, -number)
    return side or good_side, _checked(quantity, number)


def _checked(quantity: Quantity, number: float) -> float:
    if quantity == Quantity.TOTAL_LENGTH:
        check_size(number)
    elif quantity == Quantity.VSWR:
        if number < 1:
            raise InputError("VSWR is never below 1; write a bound such as 'VSWR below 1.05'")
    elif not 0 <= number <= MAX_LEVEL_DB or (number == 0 and quantity not in words.MORE_IS_BETTER):
        raise InputError(f"{number:g} dB is out of range; write a {quantity} above 0 and up to {MAX_LEVEL_DB:g} dB")
    return number


def _sense(quantity: Quantity | None, relations: list[words.Relation], is_wave: bool, as_figure: bool) -> Sense:
    if quantity is None:
        raise InputError(f"this names no quantity; {words.EXAMPLES}")
    if {"above", "below"} & set(relations):
        raise InputError(words.OBJECTIVE_ONLY.get(quantity, f"the bound has no number; {words.EXAMPLES}"))
    relation = _only(relations, "objectives")
    senses: dict[str | None, Sense] = {
        **dict.fromkeys(("max", "maximise", "looser"), "maximise"),
        **dict.fromkeys(("min", "minimise", "tighter", "shortest"), "minimise"),
    }
    asked = senses.get(relation)
    if asked and is_wave and relation not in ("tighter", "looser"):
        asked = "minimise" if asked == "maximise" else "maximise"
    if quantity == Quantity.COUPLING:
        if not asked or not (as_figure or is_wave or relation in ("tighter", "looser")):
            raise InputError(
                "more coupling is fewer dB, so this is ambiguous; write 'tightest coupling' or 'loosest coupling'"
            )
        return asked
    useful: Sense = "maximise" if quantity in words.MORE_IS_BETTER else "minimise"
    if asked not in (None, useful):
        better = "more" if useful == "maximise" else "less"
        raise InputError(f"{better} {quantity} is better; write '{useful} {quantity}', or a bound")
    return useful
