"""Damages a sound file a little, as a bad export, a slip of the hand or a broken line would."""

import json
import os
import re
import signal
from contextlib import contextmanager

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 12))
MOST_CPU_SECONDS = 20

NUMBERS = [
    *["0", "-0", "-1", "1", "2", "7", "13", "24", "25", "31", "60", "61", "99", "100", "0001"],
    *["1969", "9999", "65536", "2147483648", "9223372036854775808", "253402300800", "9" * 40],
    *["9" * 5000, "0.5", "1e-320", "1e18", "1e308", "-1e308", "1e999", "NaN", "inf", "²", "٣", ""],
]
WORDS = [
    *["null", "true", "[]", "{}", "[[]]", '""', "-", ".", ",", ";", '"', "'", ":", "\t", "\n", " "],
    *[
        "\0",
        "\ufeff",
        "\\ud800",
        '"\\ud800"',
        '"\\u0000"',
        '"\\UFFFFFFFF"',
        "İ",
        "💡",
        "../..",
        "/",
    ],
    *[
        "*a",
        "&a [*a]",
        "<<: *a",
        "!!binary",
        "? ",
        "%",
        "<a>",
        "</a>",
        "&#0;",
        "<![CDATA[",
        "x" * 300,
    ],
    *["0001-01-01T00:00+23:59", "9999-12-31T23:59-23:59", "0001-01-01", "9999-12-31", "24:00"],
    *["2024-02-30", "+99:99", "PT0M", "P1Y", "Europe", "UTC+24:00", "kWh", "MW", "EUR/MWh"],
]
VALUES = [None, True, 0, -1, 0.5, 1e-320, 1e308, -1e308, 10**30, "", "x", "\ud800", [], [[]], {}]
VALUES += [[None], {"": None}, float("nan"), float("inf")]


def _replace(pattern, choices):
    def edit(text, random):
        if not (found := list(re.finditer(pattern, text))):
            return text
        one, new = random.choice(found), random.choice(choices)
        if random.random() < 0.25:
            # A whole column, or a name wherever it stands.
            return re.sub(pattern, lambda each: new if each[0] == one[0] else each[0], text)
        return text[: one.start()] + new + text[one.end() :]

    return edit


def _insert(text, random):
    place = random.randint(0, len(text))
    return text[:place] + random.choice(WORDS) + text[place:]


def _cut(text, random):
    start = random.randint(0, len(text))
    return text[:start] + text[start + random.choice([1, 2, 10, 100, len(text)]) :]


def _move_line(text, random):
    lines = text.split("\n")
    index = random.randrange(len(lines))
    line = random.choice([lines.pop, lines.__getitem__])(index)
    if random.random() < 0.7:
        lines.insert(random.randint(0, len(lines)), line)
    return "\n".join(lines)


def _changed(value, random):
    """Somewhere inside, also in JSON that is held in a string."""
    if isinstance(value, str) and value.startswith("{"):
        return _change_value(value, random)
    if not isinstance(value, dict | list) or not value or random.random() < 0.1:
        return random.choice(VALUES)
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if random.random() < 0.1:
        del value[key]
    else:
        value[key] = _changed(value[key], random)
    return value


def _change_value(text, random):
    try:
        return json.dumps(_changed(json.loads(text), random))
    except ValueError:
        return _replace(r"(?<=: )[^,\n}]+", NUMBERS + WORDS)(text, random)


_EDITS = [
    *[_replace(r"\d+(\.\d+)?", NUMBERS)] * 3,
    _replace(r"[^\s,;<>\"{}\[\]]+", WORDS + NUMBERS),
    *[_change_value] * 2,
    _insert,
    _cut,
    _move_line,
]


def damaged_bytes(content, random):
    content = bytearray(content)
    for _ in range(random.randint(1, 3)):
        place, length = random.randint(0, len(content)), random.choice([1, 1, 1, 2, 4, 9])
        new = random.choice([random.randbytes(length), b"\xff" * length, bytes(length), b""])
        content[place : place + random.choice([length, length, length, 0, len(content)])] = new
    return bytes(content)


def damaged(content, random):
    if isinstance(content, bytes):
        return damaged_bytes(content, random)
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        content = random.choice(_EDITS)(content, random)
    encoded = content.encode(errors="surrogatepass")
    return damaged_bytes(encoded, random) if random.random() < 0.05 else encoded


class TooSlow(BaseException):
    """No parser's own `except` may catch it."""


@contextmanager
def in_time():
    def give_up(*_):
        raise TooSlow

    before = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def fuzzed(test):
    """Gives the test a seeded `random`. With so few edits there is nothing to shrink."""
    chosen = settings(
        max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    return chosen(given(random=st.randoms(use_true_random=True))(test))
