"""Values with units, arithmetic on them, and ranges of them. Nothing is ever handed to eval."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from invdesign.errors import InputError
from invdesign.limits import MAX_EXPRESSION_DEPTH
from invdesign.targets.spelling import NUMBER, plain, quoted, significant, to_float
from invdesign.targets.target import Span
from invdesign.text import suggest


@dataclass(frozen=True)
class Measure:
    """A kind of value. A bare number is in the unit of size 1; `symbols` are named values of the same kind."""

    name: str
    example: str
    units: Mapping[str, float]
    symbols: Mapping[str, float] = field(default_factory=dict)


def _spellings(**sizes: tuple[float, str]) -> dict[str, float]:
    return {word: size for unit, (size, others) in sizes.items() for word in (unit, *others.split())}


_SMALL_LENGTHS = _spellings(
    um=(1e-3, "micron microns micrometre micrometres micrometer micrometers"), mil=(0.0254, "mils thou")
)
LENGTH = Measure(
    "a length",
    "1.27 mm",
    _SMALL_LENGTHS
    | _spellings(
        mm=(1.0, "millimetre millimetres millimeter millimeters"),
        cm=(10.0, "centimetre centimetres centimeter centimeters"),
        m=(1e3, "metre metres meter meters"),
        inch=(25.4, 'in inches "'),
    ),
)
ANGLE = Measure(
    "an angle", "45 deg", _spellings(deg=(1.0, "degs degree degrees"), rad=(180 / math.pi, "rads radian radians"))
)
FREQUENCY = Measure(
    "a frequency",
    "10 GHz",
    _spellings(
        ghz=(1.0, "gigahertz"),
        hz=(1e-9, "hertz"),
        khz=(1e-6, "kilohertz"),
        mhz=(1e-3, "megahertz"),
        thz=(1e3, "terahertz"),
    ),
)
LEVEL = Measure("a level", "1 dB", _spellings(db=(1.0, "decibel decibels")))
RATIO = Measure("a plain number", "0.3", _spellings(percent=(0.01, "%")))
COUNT = Measure("a whole number", "3", _spellings(slots=(1.0, "slot rows row")))
MEASURES = (LENGTH, ANGLE, FREQUENCY, LEVEL, RATIO)

_TOKEN = re.compile(rf"{NUMBER}|lambda[ _]?(?:g\b|0\b)|[a-z_]+|\S")
_SYMBOL_SPELLINGS = {"lambdag": "lambda_g", "lg": "lambda_g", "lambda0": "lambda"}
_SIMPLE = rf'-? ?({NUMBER}) ?([a-z_"%]*)'


class _Value(NamedTuple):
    number: float
    power: int  # of the measure's unit


def scaled(number: str, unit: str, measure: Measure) -> float:
    """A NUMBER with one of a measure's units, in the package's own unit."""
    size = measure.units[unit]
    value = to_float(number, _thousands(unit))
    return value if size == 1 else significant(value * size)


def _thousands(unit: str) -> bool | None:
    """No guide works at 8.2 MHz, so 8,200 MHz has a thousands comma; 1,270 µm could have either kind."""
    return None if unit in _SMALL_LENGTHS else FREQUENCY.units.get(unit, 1) < 1


def parse_spans(texts: list[str], measure: Measure) -> list[Span]:
    """Values or ranges that were written together, where a bare number takes the last unit given."""
    ends = [_range_ends(plain(text)) for text in texts]
    return [_span(pair, measure, _last_unit(ends[-1], measure)) for pair in ends]


def parse_span(text: str, measure: Measure) -> Span:
    """A value, or a range such as "2 .. 12 mm", "a/8 to a/2", "2-12 mm" or "7 ± 1 mm"."""
    return parse_spans([text], measure)[0]


def _range_ends(text: str) -> tuple[str, str, str]:
    """The text before the range mark, the mark, and the text after it."""
    if between := re.fullmatch(r"between (.+) and (.+)", text):
        return between[1], "..", between[2]
    if dashed := re.fullmatch(rf"(?P<low>{_SIMPLE}) ?- ?(?P<high>{_SIMPLE})", text):
        names = {dashed[3], dashed[6]} - {""}
        if all(any(name in measure.units for measure in MEASURES) for name in names):
            return dashed["low"], "-", dashed["high"]
    parts = re.split(r"(\.\.|(?<![a-z])to(?![a-z])|±|~)", text.removeprefix("from "))
    if len(parts) > 3:
        raise InputError("a range has two ends; write it as 'low .. high'")
    return (parts[0].strip(), parts[1], parts[2].strip()) if len(parts) == 3 else (text, "", text)


def _last_unit(ends: tuple[str, str, str], measure: Measure) -> str:
    return next((token for token in reversed(_TOKEN.findall(" ".join(ends))) if token in measure.units), "")


def _span(ends: tuple[str, str, str], measure: Measure, shared_unit: str) -> Span:
    first, mark, second = ends
    unit = _last_unit(ends, measure) or shared_unit
    if mark == "±" and (share := re.fullmatch(rf"({NUMBER}) ?%", second)):
        low = _Expression(first, measure, unit).evaluate()
        high = low * to_float(share[1]) / 100
    else:
        # In "0.2 .. 0.3 lambda_g" the symbol serves both ends as a unit would.
        factor = re.fullmatch(rf"({NUMBER}) ?([a-z][a-z_ 0]*)", second)
        if factor and re.fullmatch(NUMBER, first) and not unit and to_float(first) <= to_float(factor[1]):
            first = f"{first} {factor[2]}"
        low, high = (_Expression(end, measure, unit).evaluate() for end in (first, second))
    if mark == "±":
        low, high = significant(low - high), significant(low + high)
    if mark == "-" and low > high:
        raise InputError("this could be a range or a subtraction; write a range as 'low .. high'")
    if not math.isfinite(low + high):
        raise InputError(f"this is not finite; write {measure.name}, such as '{measure.example}'")
    return Span(min(low, high), max(low, high))


class _Expression:
    """Recursive descent over + - * / and brackets. A unit multiplies what precedes it, so 1/16 in is a length."""

    def __init__(self, text: str, measure: Measure, bare_unit: str) -> None:
        self.tokens = _TOKEN.findall(text)[::-1]
        self.measure = measure
        self.unit = next((token for token in self.tokens if token in measure.units), bare_unit)
        if measure is ANGLE and "pi" in self.tokens and not set(self.tokens) & set(measure.units):
            self.unit = "rad"
        self.converts = any(measure.units.get(token, 1) != 1 for token in (*self.tokens, self.unit))

    def evaluate(self) -> float:
        value = self._sum(0)
        if self.tokens:
            self._refuse(self.tokens[-1])
        if value.power not in (0, 1):
            raise InputError(f"this is not {self.measure.name}; write one such as '{self.measure.example}'")
        number = self._with_unit(value)
        return significant(number) if self.converts else number

    def _with_unit(self, value: _Value) -> float:
        return value.number if value.power else value.number * self.measure.units.get(self.unit, 1)

    def _next(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def _sum(self, depth: int) -> _Value:
        total = self._product(depth)
        while self._next() in ("+", "-"):
            sign = 1 if self.tokens.pop() == "+" else -1
            term = self._product(depth)
            if total.power == term.power:
                total = _Value(total.number + sign * term.number, total.power)
            elif {total.power, term.power} == {0, 1}:
                total = _Value(self._with_unit(total) + sign * self._with_unit(term), 1)
            else:
                raise InputError(
                    f"this adds unlike things; write {self.measure.name}, such as '{self.measure.example}'"
                )
        return total

    def _product(self, depth: int) -> _Value:
        total = self._factor(depth)
        while re.match(r'[*/("%a-z]', self._next()):
            operator = self.tokens.pop() if self._next() in ("*", "/") else "*"
            factor = self._factor(depth, follows_value=True)
            if operator == "*":
                total = _Value(total.number * factor.number, total.power + factor.power)
            elif factor.number:
                total = _Value(total.number / factor.number, total.power - factor.power)
            else:
                raise InputError("this divides by zero; correct the expression")
        return total

    def _factor(self, depth: int, follows_value: bool = False) -> _Value:
        if depth > MAX_EXPRESSION_DEPTH:
            raise InputError(f"nested deeper than the limit of {MAX_EXPRESSION_DEPTH}; simplify the expression")
        token = self.tokens.pop() if self.tokens else ""
        if token in ("+", "-"):
            number, power = self._factor(depth + 1)
            return _Value(number if token == "+" else 0 - number, power)
        if token == "(":
            value = self._sum(depth + 1)
            if self._next() != ")":
                raise InputError("a bracket is not closed; add the ')'")
            self.tokens.pop()
            return value
        if re.fullmatch(NUMBER, token):
            return _Value(to_float(token, _thousands(self.unit)), 0)
        if token == "pi":
            return _Value(math.pi, 0)
        if follows_value and token in self.measure.units:
            return _Value(self.measure.units[token], 1)
        symbol = _SYMBOL_SPELLINGS.get(re.sub("[ _]", "", token), token)
        if symbol not in self.measure.symbols:
            self._refuse(token)
        return _Value(self.measure.symbols[symbol], 1)

    def _refuse(self, token: str) -> NoReturn:
        measure = self.measure
        cure = f"write {measure.name}, such as '{measure.example}'"
        if not token or token in measure.units:
            raise InputError(f"a number is missing; {cure}")
        if token in ("inf", "infinity", "nan"):
            raise InputError(f"this is not finite; {cure}")
        for other in MEASURES:
            if token in other.units:
                raise InputError(f"{quoted(token)} is a unit for {other.name}; {cure}")
        symbols = f", or use {', '.join(measure.symbols)}" if measure.symbols else ""
        raise InputError(
            f"cannot read {quoted(token)}{suggest(token, [*measure.units, *measure.symbols])}; {cure}{symbols}"
        )
