"""From a text such as "8am-4pm Mon-Fri, 8-12 Sat" to groups of days and spans of time.

A text that has two usual readings is refused with the way to settle it.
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
_ITEM = re.compile(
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
    """In minutes from midnight. A night shift ends beyond `DAY`."""

    start: int
    end: int
    #: Why it may not be what was meant.
    doubt: str = ""

    def __str__(self) -> str:
        if self.end > DAY:
            return f"{_on_the_clock(self.start)}-{_on_the_clock(self.end - DAY)} the next day"
        return f"{_on_the_clock(self.start)}-{_on_the_clock(self.end)}"


class Group(NamedTuple):
    """Either is None if the text does not name it. Days that are closed have no spans."""

    days: tuple[int, ...] | None
    spans: tuple[Span, ...] | None


class _Item(NamedTuple):
    #: `D` for days, `T` for times, or a comma.
    kind: str
    days: tuple[int, ...] = ()
    spans: tuple[Span, ...] = ()
    #: Of a comma: whether it is an "and".
    means_also: bool = False


def read_groups(text: str) -> list[Group]:
    tidy = _tidied(text)
    if re.fullmatch(r"24 ?[-/x\u00d7*] ?7( ?[-/x\u00d7*] ?365)?|always|continuous(ly)?", tidy):
        return [Group(_EVERY_DAY, (Span(0, DAY),))]
    clauses = [items for part in re.split("[;|]", tidy) if (items := list(_items(part)))]
    if not clauses:
        raise ScenarioError(f"{shown(text)} gives no hours; {FORM}")
    # Days alone beside other groups could as well share their times, and times alone their days.
    if len({frozenset(_shape(items)) - {","} for items in clauses}) > 1:
        raise _unclear(text)
    return [group for items in clauses for group in _grouped(items, text)]


def _tidied(text: str) -> str:
    """In lower case, with one kind of space, and a bare hyphen for all that means "to"."""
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


def _items(clause: str) -> Iterator[_Item]:
    previous, after_dash = _Item(","), False
    for match in _ITEM.finditer(clause):
        kind = match.lastgroup or ""
        if kind in {"filler", "dash"}:
            after_dash |= kind == "dash"
            continue
        if kind == "comma":
            # No group ends in the middle of "Sat,Sun".
            around = clause[match.start() - 1 : match.end() + 1]
            if not (previous.kind == "D" and re.fullmatch(r"[a-z][,/+&][a-z]", around)):
                yield _Item(",", means_also=match[0] in {"and", "&", "+"})
            continue
        item = _item(kind, match, previous)
        if after_dash and item.kind == previous.kind:
            raise ScenarioError(f"{shown(clause.strip())} has a range with three ends; {FORM}")
        previous, after_dash = item, False
        yield item
    if after_dash:
        raise ScenarioError(f"{shown(clause.strip())} has a range without an end; {FORM}")


def _item(kind: str, match: re.Match[str], previous: _Item) -> _Item:
    if kind == "span":
        return _Item("T", spans=(_span(match, previous.spans),))
    if kind in {"all_day", "closed"}:
        return _Item("T", spans=(Span(0, DAY),) if kind == "all_day" else ())
    if kind == "days":
        return _Item("D", _days(match[0]))
    if kind in _SETS_OF_DAYS:
        return _Item("D", _SETS_OF_DAYS[kind])
    if re.match(r"24[/x]\d", match[0]):
        remedy = 'name the days, as in "Mon-Fri 00:00-24:00"; only "24/7" may stand, and alone'
        raise ScenarioError(f"{shown(match[0])} is unclear here; {remedy}")
    if re.match(r"[:.][a-z]", match[0]):
        raise ScenarioError(f"{shown(match[0])} needs a dash or a comma before it; {FORM}")
    raise ScenarioError(f"{shown(match[0])} is not a span of time within 24 hours; {FORM}")


def _shape(items: Sequence[_Item]) -> str:
    """The kinds in order, with one letter for each run of a kind."""
    return "".join(kind for kind, _ in itertools.groupby(item.kind for item in items))


def _grouped(items: list[_Item], text: str) -> list[Group]:
    """Which times go with which days."""
    pieces = [
        list(run) for cut, run in itertools.groupby(items, lambda i: i.kind == ",") if not cut
    ]
    shapes = [_shape(piece) for piece in pieces]
    if not pieces:
        raise ScenarioError(f"{shown(text)} gives no hours; {FORM}")
    if set(shapes) <= {"DT", "TD"}:
        return [_group(piece) for piece in pieces]
    runs = [list(run) for _, run in itertools.groupby(itertools.chain(*pieces), lambda i: i.kind)]
    first, last = runs[0][0].kind, runs[-1][0].kind
    if first == last == "T" and len(runs) > 1:
        # The times for every day come first, and then groups that add to them.
        count = len(list(itertools.takewhile(lambda shape: shape == "T", shapes)))
        if not count or shapes[count] != "DT":
            raise _unclear(text)
        return [_group(runs[0]), *_grouped(items[items.index(runs[1][0]) :], text)]
    # A piece in the other order than the first could end, or begin, a group on either side.
    if any(shape[0] != first == shape[-1] for shape in shapes):
        raise _unclear(text)
    if first == last == "D" and len(runs) > 1:
        # In "Mon-Fri 8-16 and Sat", the last days may be whole or have the same times.
        after_times = itertools.takewhile(lambda item: item.kind != "T", reversed(items))
        if list(after_times)[-1].means_also:
            raise _unclear(text)
    return [_group([*itertools.chain(*runs[at : at + 2])]) for at in range(0, len(runs), 2)]


def _group(items: Sequence[_Item]) -> Group:
    days = tuple(sorted({day for item in items for day in item.days}))
    spans = tuple(span for item in items for span in item.spans)
    return Group(days or None, spans if "T" in _shape(items) else None)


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


class _Clock(NamedTuple):
    minutes: int
    #: `am/pm`, `word` for noon and midnight, `hour` for a bare number, or else `digits`.
    form: str
    #: Whether it could as well be meant twelve hours off.
    is_open: bool = False


def _clock(text: str, span: str) -> _Clock:
    if word := re.search("noon|midday|midnight", text):
        return _Clock(0 if word[0] == "midnight" else _NOON, "word")
    found = re.match(r"(\d\d?)[:.h]?(\d\d)?(?!\d)(?::00)? ?([ap]?)", text)
    assert found
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
    if minute > 59 or 60 * hour + minute > DAY:
        raise ScenarioError(f"{shown(span)} is not on the clock, which runs from 00:00 to 24:00")
    if not half:
        return _Clock(
            60 * hour + minute,
            "hour" if text.isdigit() and not found[2] else "digits",
            1 <= hour <= 12,
        )
    if hour == 24 or (hour > 12 if half == "a" else hour == 0):
        raise ScenarioError(f"{shown(span)} mixes the 24-hour clock with am or pm; use one of them")
    return _Clock(60 * (hour % 12) + minute + _NOON * (half == "p"), "am/pm")


def _span(match: re.Match[str], earlier: Sequence[Span]) -> Span:
    """`earlier` is the span just before it, if no days stand between them."""
    text, next_day = match[0], bool(match["next_day"])
    first, last = _clock(match["start"], text), _clock(match["end"], text)
    if first.minutes >= DAY:
        raise ScenarioError(
            f"{shown(text)} starts at the end of a day; write 00:00 and the next day"
        )
    forms = {first.form, last.form}
    # Beside "noon", a leading zero shows the 24-hour clock. Beside "pm" it does not.
    is_padded = "word" in forms and "0" in (match["start"][0], match["end"][0])
    if forms & {"am/pm", "word"} and (first.is_open or last.is_open) and not is_padded:
        span = _settled(first, last, text)
    elif first.minutes == last.minutes and not (next_day or forms == {"word"}):
        raise ScenarioError(f"{shown(text)} has no length; for a whole day write 00:00-24:00")
    else:
        span = _between(first.minutes, last.minutes)
    if next_day and span.end < DAY:
        raise ScenarioError(f"{shown(text)} is longer than 24 hours; give each day its own times")
    if next_day or not (first.is_open and last.is_open):
        return span
    if not (by_day := _by_day(span, earlier)):
        return span
    if "hour" in forms:
        raise _two_readings(text, by_day, span)
    sure = f'write "{span}"' if span.end > DAY else "put it before the other times"
    doubt = (
        f"{shown(text)} is read on the 24-hour clock, as {(span.end - span.start) / 60:.4g} hours "
        f'of a night shift. If you mean a day shift, write "{by_day}". If not, {sure}.'
    )
    return span._replace(doubt=doubt)


def _by_day(span: Span, earlier: Sequence[Span]) -> Span | None:
    """What a span such as 9:00-5:00, or 1:00-5:00 after a morning, is on the 12-hour clock."""
    if span.end > DAY:
        return _between(span.start, (span.end - _NOON) % DAY)
    if any(span.end <= each.start < _NOON and each.end <= span.start + _NOON for each in earlier):
        return Span(span.start + _NOON, span.end + _NOON)
    return None


def _between(start: int, end: int) -> Span:
    return Span(start, end if end > start else end + DAY)


def _settled(first: _Clock, last: _Clock, text: str) -> Span:
    """One end lacks its am or pm, as in "9-5pm". That is clear if the other reading is absurd."""
    starts, ends = (
        {each.minutes, (each.minutes + _NOON * each.is_open) % DAY} for each in (first, last)
    )
    spans = (_between(start, end) for start in starts for end in ends)
    short, long = sorted(spans, key=lambda span: span.end - span.start)
    if long.start >= _EARLIEST_LONG_DAY and long.end <= DAY and long.end - long.start < DAY:
        raise _two_readings(text, short, long)
    return short


def _two_readings(text: str, one: Span, other: Span) -> ScenarioError:
    return ScenarioError(
        f'{shown(text)} could be "{one}" or "{other}"; write the one that you mean'
    )


def _on_the_clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
