"""Parses one cell of dates and times. `dates` settles whether the day or the month comes first."""

import re
from functools import lru_cache
from typing import NamedTuple

from skerry_cli.readers.clock import ABBREVIATED_HOURS, DAY, HOUR, parse_offset
from skerry_cli.readers.series import moment
from skerry_cli.readers.words import Words


class Date(NamedTuple):
    first: int
    second: int
    third: int
    orders: str  # the orders that this spelling allows


class Stamp(NamedTuple):
    date: Date | None
    seconds: int | None = None  # since midnight; 24:00 is a whole day
    offset: int | None = None


Span = tuple[Stamp, Stamp | None]

_DATE = r"(\d{1,4})([./ -]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?"
_CLOCK = r"(\d\d?)[:.h](\d\d)(?:[:.](\d\d)([.,]\d+)?)? ?(?:([ap])\.? ?m\.?|uhr|h)?"
_ZONE = rf"\(?((?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|{'|'.join(ABBREVIATED_HOURS)})\)?"
_STAMP = re.compile(
    rf"(?:{_DATE}(?:$|t|_|,? (?:- |klo |kl\.? |at )?|,))?(?:{_CLOCK} ?(?:{_ZONE})?)?"
    r"(?:(?<=[+-]\d{4}) [a-z]{3,4}|(?<=[+-]\d\d:\d\d)\[[a-z_/]+\])?"  # a zone name after the offset
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t_ ]?(\d\d)(\d\d)?(\d\d)?(?![:\d]))?")
_WHOLE_HOUR = re.compile(r"(^|[ t])(\d\d?) ?(h|uhr|[ap]m)$")
_RANGE_MARK = re.compile(r" (?:to|bis|tot|a) | ?[-\u2013\u2014~] ?|/")
_LENGTH = re.compile(r"(?:pt)?(\d{1,4}) ?(m|min[a-z]*|h|hours?|s)")

_MONTHS = [
    Words(terms)
    for terms in (
        "jan* ene* gen* sty* oca* tammi*",
        "feb* fev* lut* sub* helmi*",
        "mar* mrt mrz maa* maerz",
        "apr* avr* abr* kwi* nis* huhti*",
        "may* mai* mei mag* maj* touko*",
        "jun* juin giu* cze* haz* kesa*",
        "jul* juil* lug* lip* tem* heina*",
        "aug* aou* ago* sie* agu* elo*",
        "sep* set* wrz* eyl* syys*",
        "oct* okt* ott* out* paz* eki* loka*",
        "nov* lis* kas* marras*",
        "dec* dez* dic* des* gru* ara* joulu*",
    )
]
_WEEKDAYS = Words("""
    mon* tue* wed* thu* fri* sat* sun* mo di mi do fr sa so die* mit* don* fre* sam* son* lun* mar*
    mer* jeu* ven* dim* mie* jue* vie* sab* dom* gio* ma wo vr za zo maa* din* woe* vri* zat* zon*
""")
_NAME = r"([^\W\d_]{3,12})"
_DAY_FIRST = re.compile(
    rf"(\d\d?)(?:st|nd|rd|th|er)?[ ./-]*(?:de )?{_NAME}[ ./,-]*(?:de )?(\d{{4}}|\d\d)"
)
_MONTH_FIRST = re.compile(rf"{_NAME}[ ./-]+(\d\d?)(?:st|nd|rd|th)?[ ,/-]+(\d{{4}})")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[ ./-]+{_NAME}[ ./-]+(\d\d?)")
_LEADING_WORD = re.compile(r"([^\W\d_]+)\.?,? ")

_EXCEL_DAYS_TO_1970 = 25_569


def parse_span(text: str, *, dash_is_range: bool = False) -> Span | None:
    """A date, a time of day, both, or a range of them."""
    if len(text) > 100:
        return None
    text = " ".join(text.lower().split())
    whole = _parse(text)
    # A time of day has no use for an offset, so 00:00-01:00 is a range.
    if whole and not (whole.offset is not None and (dash_is_range or not whole.date)):
        return whole, None
    for mark in _RANGE_MARK.finditer(text):
        start, end = _parse(text[: mark.start()]), _parse(text[mark.end() :])
        if start and end and (start.date or not end.date) and _alike(start, end):
            return start, end
    return (whole, None) if whole else None


def parse_time_cell(text: str, *, dash_is_range: bool = False) -> Span | None:
    """`parse_span`, and the spellings in digits alone that only a header can vouch for."""
    if hours := re.fullmatch(r"([01]?\d|2[0-3]) ?[-\u2013] ?([01]?\d|2[0-4]) ?h?", text):
        return Stamp(None, int(hours[1]) * HOUR), Stamp(None, int(hours[2]) * HOUR)
    if re.fullmatch(r"([01]\d|2[0-4])[0-5][05]", text):
        return Stamp(None, int(text[:2]) * HOUR + int(text[2:]) * 60), None
    if span := parse_span(text, dash_is_range=dash_is_range):
        return span
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?(e\+?\d\d?)?", text):
        return None
    number = float(text.replace(",", "."))
    if 30_000 < number < 70_000:
        return _from_seconds((number - _EXCEL_DAYS_TO_1970) * DAY, None), None
    for per_second in (1, 1e3, 1e6, 1e9):
        if 6e8 < number / per_second < 4e9:
            return _from_seconds(number / per_second, 0), None
    return None


def is_date(text: str) -> bool:
    span = None if text.isdigit() else parse_span(text)
    return bool(span and span[0].date)


def is_clock(text: str) -> bool:
    """Whether this is a time of day, or a range of two, and cannot be a number."""
    span = None if re.fullmatch(r"[\d.]+", text) else parse_span(text)
    return bool(span and not span[0].date)


def parse_length(text: str) -> int | None:
    """Seconds for 'PT15M', '30 min', '1h' or 'QH'."""
    text = text.lower()
    if found := _LENGTH.fullmatch(text):
        return int(found[1]) * {"s": 1, "m": 60, "h": HOUR}[found[2][0]]
    return HOUR // 4 if text == "qh" else None


def _alike(start: Stamp, end: Stamp) -> bool:
    return (start.seconds is None) == (end.seconds is None)


def _from_seconds(seconds: float, offset: int | None) -> Stamp:
    when = moment(round(seconds))
    return Stamp(Date(when.year, when.month, when.day, "ymd"), round(seconds) % DAY, offset)


def _parse(text: str) -> Stamp | None:
    found = _STAMP.fullmatch(text) or _STAMP.fullmatch(_respell(text))
    if not found:
        return None
    first, mark, second, third, hour, minute, second_of_minute, fraction, half, zone = (
        found.groups()
    )
    date = _date(first, mark, second, third) if first else None
    if (first and not date) or not (first or hour):
        return None
    if not hour:
        return Stamp(date)
    hours, minutes, seconds = int(hour), int(minute), int(second_of_minute or 0)
    if half:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    total = hours * HOUR + minutes * 60 + seconds + (bool(fraction) and fraction[1] >= "5")
    offset = parse_offset(zone.strip()) if zone else None
    if minutes > 59 or seconds > 59 or total > DAY or (zone and offset is None):
        return None
    return Stamp(date, total, offset)


@lru_cache(maxsize=1 << 12)
def _date(first: str, mark: str, second: str, third: str) -> Date | None:
    if len(first) == 4:
        orders = "ymd" if len(third) <= 2 else None
    elif len(first) == 3 or len(third) == 1:
        orders = None
    elif len(third) == 4:
        orders = "dmy" if mark == "." else "dmy mdy"
    else:
        orders = "dmy ymd" if mark == "." else "dmy mdy ymd"
    return Date(int(first), int(second), int(third), orders) if orders else None


def _respell(text: str) -> str:
    """Rewrites month names, weekdays, compact dates and whole hours into what `_STAMP` takes."""
    if compact := _COMPACT.match(text):
        year, month, day, hour, minute, second = compact.groups()
        clock = f" {hour}:{minute or '00'}:{second or '00'}" if hour else ""
        return f"{year}-{month}-{day}{clock}{text[compact.end() :]}"
    text = _WHOLE_HOUR.sub(r"\1\2:00\3", text)
    weekday = _LEADING_WORD.match(text)
    if weekday and _WEEKDAYS.within(weekday[1]) and not _MONTH_FIRST.match(text):
        text = text[weekday.end() :]
    for pattern, groups in (
        (_DAY_FIRST, (3, 2, 1)),
        (_MONTH_FIRST, (3, 1, 2)),
        (_YEAR_FIRST, (1, 2, 3)),
    ):
        if found := pattern.match(text):
            year, name, day = found.group(*groups)
            if number := _month_number(name):
                return f"{full_year(int(year))}-{number}-{day}{text[found.end() :]}"
    return text


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)


@lru_cache(maxsize=256)
def _month_number(name: str) -> int | None:
    # The last match, as Finnish November starts like March.
    return max((n for n, month in enumerate(_MONTHS, 1) if month.within(name)), default=None)
