"""From a text such as "8am-4pm Mon-Fri, 8-12 Sat" to groups of days and spans of time.

A text that has two usual readings is refused, with a message that says how to make it clear.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from simrel.errors import ScenarioError, shown

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY = 24 * 60
FORM = 'write days and times, such as "Mon-Fri 08:00-16:00"'

_NOON = DAY // 2
# Nobody who writes "1-5pm" means a day that starts at one in the morning.
_EARLIEST_LONG_DAY = 4 * 60
_EVERY_DAY = tuple(range(7))

_CLOCK = r"""
    (?: (?:12(?:[:.]00)?\ ?)?(?:noon|midday|midnight)
      | (?: \d{3,4} | \d\d?(?:[:.h]\d\d(?::00)?)? ) (?!\d|[:.]\d)
        (?: \ ?(?:[ap]\.?\ ?m\b\.?|(?:h|hrs?|hours|o'clock)\b\.?) | [ap]\b )? )"""
_TOKEN = re.compile(
    rf"""(?P<span>(?P<start>{_CLOCK})-(?P<end>{_CLOCK})
            (?P<next_day>\ (?:(?:the\ )?(?:next|following)\ (?:day|morning)|overnight)\b)?)
      | (?P<all_day>(?:all[ -]day|24[ -]?(?:h|hrs?|hours)(?:\ a\ day)?|a?round\ the\ clock)\b)
      | (?P<closed>(?:closed|off)\b)
      | (?P<daily>(?:daily|(?:every|each)\ ?day|all\ (?:week|days)
            |(?:7|seven)\ days(?:\ (?:a|per)\ week)?)\b)
      | (?P<weekdays>week[ -]?days?\b)
      | (?P<weekend>week[ -]?ends?\b)
      | (?P<comma>[,&+/\n]|and\b)
      | (?P<filler>\ |[:.](?![a-z])|(?<![a-z])[:.]|(?:from|on|at|the|every|each|only)\b)
      | (?P<dash>-)
      | (?P<days>[^\W\d_]+(?:\.?-(?!noon|mid|closed|off|all|from)[^\W\d_]+)*)
      | (?P<other>[^\ ,\n]+)""",
    re.VERBOSE,
)
_SETS_OF_DAYS = {"daily": _EVERY_DAY, "weekdays": _EVERY_DAY[:5], "weekend": _EVERY_DAY[5:]}


class Span(NamedTuple):
    """A span of time, in minutes from midnight. A night shift ends beyond `DAY`."""

    start: int
    end: int
    #: A warning, if it may have been meant otherwise.
    warning: str = ""

    def __str__(self) -> str:
        if self.end > DAY:
            return f"{_clock_text(self.start)}-{_clock_text(self.end - DAY)} the next day"
        return f"{_clock_text(self.start)}-{_clock_text(self.end)}"


class WorkingDays(NamedTuple):
    """Days with their spans of work.

    Either is None if it is not given; closed days have no spans.
    """

    days: tuple[int, ...] | None
    spans: tuple[Span, ...] | None


class _Token(NamedTuple):
    #: `D` for days, `T` for times, or a comma.
    kind: str
    days: tuple[int, ...] = ()
    spans: tuple[Span, ...] = ()
    #: Whether a comma is written as "and".
    means_also: bool = False


def read_groups(text: str) -> list[WorkingDays]:
    tidy = _normalized(text)
    if re.fullmatch(r"24 ?[-/x\u00d7*] ?7( ?[-/x\u00d7*] ?365)?|always|continuous(ly)?", tidy):
        return [WorkingDays(_EVERY_DAY, (Span(0, DAY),))]
    clauses = [tokens for part in re.split("[;|]", tidy) if (tokens := list(_tokens(part)))]
    if not clauses:
        raise ScenarioError(f"{shown(text)} gives no hours; {FORM}")
    # A clause with only days, or only times, might share the other half with its neighbours.
    if len({frozenset(_pattern(tokens)) - {","} for tokens in clauses}) > 1:
        raise _unclear(text)
    return [group for tokens in clauses for group in _grouped(tokens, text)]


def _normalized(text: str) -> str:
    """The text in lower case, with one kind of space, and a bare hyphen for all that means "to"."""
    text = unicodedata.normalize("NFKC", text).lower().replace("\u2019", "'")
    kinds = {"Pd": "-", "Cf": ""}
    text = "".join(kinds.get(unicodedata.category(char), char) for char in text)
    text = re.sub(r"[^\S\n]+", " ", text)
    # Brackets around both days and times mark an exception, and are left to be refused.
    text = re.sub(r"\(([^\d()]*|(?:[^a-z()]|[ap]\.?m|to|h)*)\)", r" \1 ", text)
    text = re.sub(r"\s+", lambda gap: "\n" if "\n" in gap[0] else " ", text)
    text = re.sub(r"\bbetween (.{1,20}?) and ", r"\1-", text)
    to = r"->|\.{2,3}|[-~\u2212\u2192]|(?<![a-z])(?:to|through|thru|until|till?)(?![a-z])"
    return re.sub(rf"\s?(?:(?:{to})\s?)+", "-", text).strip()


def _tokens(clause: str) -> Iterator[_Token]:
    previous, after_dash = _Token(","), False
    for match in _TOKEN.finditer(clause):
        kind = match.lastgroup or ""
        if kind in {"filler", "dash"}:
            after_dash |= kind == "dash"
            continue
        if kind == "comma":
            # No group ends in the middle of "Sat,Sun".
            around = clause[match.start() - 1 : match.end() + 1]
            if not (previous.kind == "D" and re.fullmatch(r"[a-z][,/+&][a-z]", around)):
                yield _Token(",", means_also=match[0] in {"and", "&", "+"})
            continue
        token = _token(kind, match, previous)
        if after_dash and token.kind == previous.kind:
            raise ScenarioError(f"{shown(clause.strip())} has a range with three ends; {FORM}")
        previous, after_dash = token, False
        yield token
    if after_dash:
        raise ScenarioError(f"{shown(clause.strip())} has a range without an end; {FORM}")


def _token(kind: str, match: re.Match[str], previous: _Token) -> _Token:
    if kind == "span":
        return _Token("T", spans=(_span(match, previous.spans),))
    if kind in {"all_day", "closed"}:
        return _Token("T", spans=(Span(0, DAY),) if kind == "all_day" else ())
    if kind == "days":
        return _Token("D", _days(match[0]))
    if kind in _SETS_OF_DAYS:
        return _Token("D", _SETS_OF_DAYS[kind])
    if re.match(r"24[/x]\d", match[0]):
        remedy = 'name the days, as in "Mon-Fri 00:00-24:00"; only "24/7" may stand, and alone'
        raise ScenarioError(f"{shown(match[0])} is unclear here; {remedy}")
    if re.match(r"[:.][a-z]", match[0]):
        raise ScenarioError(f"{shown(match[0])} needs a dash or a comma before it; {FORM}")
    raise ScenarioError(f"{shown(match[0])} is not a span of time within 24 hours; {FORM}")


def _pattern(tokens: Sequence[_Token]) -> str:
    """The tokens' kinds in order, with one letter for each run of a kind, such as `DT,DT`."""
    return "".join(kind for kind, _ in itertools.groupby(token.kind for token in tokens))


def _grouped(tokens: list[_Token], text: str) -> list[WorkingDays]:
    """Decide which times go with which days."""
    pieces = [
        list(run) for cut, run in itertools.groupby(tokens, lambda i: i.kind == ",") if not cut
    ]
    patterns = [_pattern(piece) for piece in pieces]
    if not pieces:
        raise ScenarioError(f"{shown(text)} gives no hours; {FORM}")
    if set(patterns) <= {"DT", "TD"}:
        return [_group(piece) for piece in pieces]
    runs = [list(run) for _, run in itertools.groupby(itertools.chain(*pieces), lambda i: i.kind)]
    first, last = runs[0][0].kind, runs[-1][0].kind
    if first == last == "T" and len(runs) > 1:
        # The times for every day come first, and then groups that add to them.
        count = len(list(itertools.takewhile(lambda pattern: pattern == "T", patterns)))
        if not count or patterns[count] != "DT":
            raise _unclear(text)
        return [_group(runs[0]), *_grouped(tokens[tokens.index(runs[1][0]) :], text)]
    # A piece whose days and times are in the other order could belong to either neighbour.
    if any(pattern[0] != first == pattern[-1] for pattern in patterns):
        raise _unclear(text)
    if first == last == "D" and len(runs) > 1:
        # In "Mon-Fri 8-16 and Sat", the last days may be whole or have the same times.
        after_times = itertools.takewhile(lambda token: token.kind != "T", reversed(tokens))
        if list(after_times)[-1].means_also:
            raise _unclear(text)
    return [_group([*itertools.chain(*runs[at : at + 2])]) for at in range(0, len(runs), 2)]


def _group(tokens: Sequence[_Token]) -> WorkingDays:
    days = tuple(sorted({day for token in tokens for day in token.days}))
    spans = tuple(span for token in tokens for span in token.spans)
    return WorkingDays(days or None, spans if "T" in _pattern(tokens) else None)


def _unclear(text: str) -> ScenarioError:
    return ScenarioError(
        f"in {shown(text)} it is unclear which times go with which days; give each group both, "
        'and part the groups with semicolons: "Mon-Fri 08:00-12:00, 13:00-17:00; Sat all day"'
    )


def _days(word: str) -> tuple[int, ...]:
    ends = []
    for name in word.replace(".", "").split("-"):
        stem = re.sub(r"(?<=day)s$|(?<=^wed)s$", "", name)
        ends.append([at for at, day in enumerate(DAYS) if day.startswith(stem)])
    if len(ends) > 2 or any(len(days) != 1 for days in ends):
        raise ScenarioError(f"{shown(word)} is not a day or a range of days, Mon to Sun; {FORM}")
    [first], [last] = ends[0], ends[-1]
    return tuple((first + step) % 7 for step in range((last - first) % 7 + 1))


class _TimeOfDay(NamedTuple):
    minutes: int
    #: `am/pm`, `word` for noon and midnight, `hour` for a bare number, or else `digits`.
    form: str
    #: Whether it could also mean the time twelve hours later or earlier.
    is_ambiguous: bool = False


def _time_of_day(text: str, span: str) -> _TimeOfDay:
    if word := re.search("noon|midday|midnight", text):
        return _TimeOfDay(0 if word[0] == "midnight" else _NOON, "word")
    match = re.match(r"(\d\d?)[:.h]?(\d\d)?(?!\d)(?::00)? ?([ap]?)", text)
    assert match
    hour, minute, half = int(match[1]), int(match[2] or 0), match[3]
    if minute > 59 or 60 * hour + minute > DAY:
        raise ScenarioError(f"{shown(span)} is not on the clock, which runs from 00:00 to 24:00")
    if not half:
        return _TimeOfDay(
            60 * hour + minute,
            "hour" if text.isdigit() and not match[2] else "digits",
            1 <= hour <= 12,
        )
    if hour == 24 or (hour > 12 if half == "a" else hour == 0):
        raise ScenarioError(f"{shown(span)} mixes the 24-hour clock with am or pm; use one of them")
    return _TimeOfDay(60 * (hour % 12) + minute + _NOON * (half == "p"), "am/pm")


def _span(match: re.Match[str], earlier: Sequence[Span]) -> Span:
    """Read a span of time.

    `earlier` holds the span just before it, if no days stand between them.
    """
    text, next_day = match[0], bool(match["next_day"])
    first, last = _time_of_day(match["start"], text), _time_of_day(match["end"], text)
    if first.minutes >= DAY:
        raise ScenarioError(
            f"{shown(text)} starts at the end of a day; write 00:00 and the next day"
        )
    forms = {first.form, last.form}
    # Beside "noon", a leading zero shows the 24-hour clock. Beside "pm" it does not.
    is_padded = "word" in forms and "0" in (match["start"][0], match["end"][0])
    if forms & {"am/pm", "word"} and (first.is_ambiguous or last.is_ambiguous) and not is_padded:
        span = _with_am_pm_inferred(first, last, text)
    elif first.minutes == last.minutes and not (next_day or forms == {"word"}):
        raise ScenarioError(f"{shown(text)} has no length; for a whole day write 00:00-24:00")
    else:
        span = _between(first.minutes, last.minutes)
    if next_day and span.end < DAY:
        raise ScenarioError(f"{shown(text)} is longer than 24 hours; give each day its own times")
    if next_day or not (first.is_ambiguous and last.is_ambiguous):
        return span
    if not (day_shift := _as_day_shift(span, earlier)):
        return span
    if "hour" in forms:
        raise _ambiguous_span(text, day_shift, span)
    confirmation = f'write "{span}"' if span.end > DAY else "put it before the other times"
    warning = (
        f"{shown(text)} is read on the 24-hour clock, as {(span.end - span.start) / 60:.4g} hours "
        f'of a night shift. If you mean a day shift, write "{day_shift}". If not, {confirmation}.'
    )
    return span._replace(warning=warning)


def _as_day_shift(span: Span, earlier: Sequence[Span]) -> Span | None:
    """What a span such as 9:00-5:00, or 1:00-5:00 after a morning, is on the 12-hour clock."""
    if span.end > DAY:
        return _between(span.start, (span.end - _NOON) % DAY)
    if any(span.end <= each.start < _NOON and each.end <= span.start + _NOON for each in earlier):
        return Span(span.start + _NOON, span.end + _NOON)
    return None


def _between(start: int, end: int) -> Span:
    return Span(start, end if end > start else end + DAY)


def _with_am_pm_inferred(first: _TimeOfDay, last: _TimeOfDay, text: str) -> Span:
    """Read a span such as "9-5pm", with one am or pm. It is refused if both readings are likely."""
    starts, ends = (
        {each.minutes, (each.minutes + _NOON * each.is_ambiguous) % DAY} for each in (first, last)
    )
    spans = (_between(start, end) for start in starts for end in ends)
    short, long = sorted(spans, key=lambda span: span.end - span.start)
    if long.start >= _EARLIEST_LONG_DAY and long.end <= DAY and long.end - long.start < DAY:
        raise _ambiguous_span(text, short, long)
    return short


def _ambiguous_span(text: str, one: Span, other: Span) -> ScenarioError:
    return ScenarioError(
        f'{shown(text)} could be "{one}" or "{other}"; write the one that you mean'
    )


def _clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
