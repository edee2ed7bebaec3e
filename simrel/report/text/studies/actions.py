"""The answer of a ranking: the best few actions, of every kind together."""

import itertools
from collections.abc import Callable, Iterator, Mapping

from simrel.errors import listed
from simrel.model.measures import Estimate
from simrel.report.digits import plain
from simrel.report.quantities import PERCENT, Quantity, quantity
from simrel.report.text import causes
from simrel.report.text.headlines import Headline
from simrel.report.text.notes import Notes
from simrel.report.text.scenario.wording import counted
from simrel.report.text.studies import shapes, verdicts
from simrel.report.text_tables import WIDTH, Page, TextTable, split_to_fit
from simrel.report.times import span
from simrel.studies import retiming
from simrel.studies.improving.changes import (
    LARGER_BUFFER,
    MORE_BUFFER,
    MORE_RIDE_THROUGH,
    ONE_MORE_REPAIRER,
    ONE_MORE_SPARE,
)
from simrel.studies.ranking import Action, RankingRecord, name_of
from simrel.studies.requirements import is_unsettled

WORDS = {
    "lower_failure_rate": "10% lower failure rate",
    "shorter_repair": "10% shorter repair",
    "never_failing": "Never failing",
    ONE_MORE_REPAIRER: "One more repairer",
    ONE_MORE_SPARE: "One more spare",
    MORE_BUFFER: "10% more room",
    MORE_RIDE_THROUGH: "10% longer ride-through",
    retiming.MORE_OFTEN: "10% more often",
    retiming.LESS_OFTEN: "10% less often",
}
AIMS = {
    "availability": "availability",
    "production_availability": "output",
    "unit_availability": "units up",
    "profit": "profit",
}
_MOST_COLUMNS, _MOST_CARDS = 2, 3
#: The precision that shows the gain from a change of 10% in a leading cause.
_FINE = 0.05
_LEAST_GROWTH = 4


def words(study: RankingRecord, change: str) -> str:
    if change != LARGER_BUFFER:
        return WORDS[change]
    level = quantity(study, "level")
    amount = level.with_unit(plain((study._added_size or 0) * level.factor))
    return f"Room for {amount} more"


def shown_in(study: RankingRecord, measure: str) -> tuple[str, Quantity]:
    if measure == "availability":
        return "Down time saved", quantity(study, "unavailability").of_difference
    if measure == "production_availability":
        return "Output gained", Quantity("% of the demand", 100)
    if measure == "unit_availability":
        fleet = f" ({study._criteria.fleets[0]})" * (len(study._criteria.fleets) > 1)
        return f"More up{fleet}", Quantity("% of the fleet", 100)
    return "Profit gained" if study._criteria.is_money else "Cost saved", quantity(study, measure)


def _in_words(study: RankingRecord, action: Action) -> str:
    """`room for 750 bottles more in table2`."""
    of, change = action
    text = words(study, change)
    if change in retiming.FACTORS:
        return f"{of} {text}"
    where = (
        "in" if change in {LARGER_BUFFER, MORE_BUFFER, ONE_MORE_REPAIRER, ONE_MORE_SPARE} else "of"
    )
    return f"{text[0].lower()}{text[1:]} {where} {of}"


def _effect(study: RankingRecord, action: Action, measure: str) -> str:
    row, unit = study._actions(measure)[action], shown_in(study, measure)[1]
    if measure == "availability" and (found := _ratios(study, action)):
        return f"leaves {listed(found)}"
    if measure == "availability":
        return f"saves {unit.phrase(row)} of down time"
    if measure == "unit_availability":
        return f"keeps a further {unit.phrase(row)} up"
    is_cost = measure == "profit" and not study._criteria.is_money
    return f"{'saves' if is_cost else 'gains'} {unit.phrase(row)}"


def _ratio_names(study: RankingRecord) -> dict[str, str]:
    """The measures that have ratios, as they do at many nines."""
    names = {"unavailability": "down time"}
    if study._horizon:
        names["unreliability"] = f"chance of a failure in {span(study._horizon, study.time_unit)}"
    return {measure: name for measure, name in names.items() if study._ratios.get(measure)}


def _ratios(study: RankingRecord, action: Action) -> list[str]:
    return [
        verdicts.times(row, f"the {name}")
        for measure, name in _ratio_names(study).items()
        if (row := study._ratios[measure].get(action))
    ]


def _aim(study: RankingRecord, measure: str) -> str:
    return "cost" if measure == "profit" and not study._criteria.is_money else AIMS[measure]


def _namer(study: RankingRecord) -> Callable[[str], str]:
    """What puts the name of a choice into words."""
    names = {
        name_of(action): _in_words(each, action)
        for each in (study, study._foremost)
        for action in each._actions(each._aims[0])
    }
    return lambda name: names.get(name, name)


def answer(study: RankingRecord) -> list[str]:
    return [*shapes.sentences(study, _namer(study)), *shapes.marked(study, on_the_best)]


def on_the_best(study: RankingRecord) -> list[str]:
    return [" ".join(_firsts(study))]


def findings(study: RankingRecord) -> list[str]:
    return list(filter(None, [shapes.subject(study), *answer(study)]))


def _capital(study: RankingRecord, action: Action) -> str:
    """Empty if the change has no price."""
    capital = study._capital(action)
    return plain(capital * quantity(study, "capital").factor, 3) if capital else ""


def _largest_causes(study: RankingRecord) -> tuple[str, list[Estimate]]:
    """What is lost, and the shares of it."""
    if study._criteria.is_output and (losses := causes.losses_by_component(study.base)):
        return "lost output", losses
    shares = causes.by_component(study.base, "downtime_share")
    return "down time", shares * study._criteria.has_outages


def _how_to_see_more(study: RankingRecord) -> str:
    """A finer precision alone is no use once the budget is spent, nor more events without it."""
    precision = study.base.precision
    if precision is None:
        return "More --replications may show small ones."
    if not study._shortfalls:
        return f"To see small gains, try --precision {min(_FINE, precision / 2):g}."
    row = study.base.get("lost_output" if study._criteria.is_output else "unavailability")
    reached = (row.high - (row.low or 0)) / 2 / row.value if row and row.value and row.high else 1
    events = f"{study.events * max(_LEAST_GROWTH, (reached / _FINE) ** 2):.0e}"
    flags = f"--max-events {events.replace('+0', '').replace('+', '')}"
    flags += f" --precision {_FINE:g}" * (precision > _FINE)
    return (
        f"The budget of events is spent, and such small gains would take about {flags}. "
        "A larger change shows sooner: write it as a variant, and `compare`."
    )


def _first(study: RankingRecord, action: Action, measure: str) -> str:
    effect = _effect(study, action, measure)
    if capital := _capital(study, action):
        effect += f", and takes {quantity(study, 'capital').with_unit(capital)} of capital"
    return f"First for {_aim(study, measure)}: {_in_words(study, action)}. It {effect}."


def _firsts(study: RankingRecord) -> Iterator[str]:
    aim, *others = study._aims[:_MOST_COLUMNS]
    if (best := next(iter(study._clear(aim)), None)) is None:
        yield f"No change shows a clear gain in {_aim(study, aim)}."
        lost, shares = _largest_causes(study)
        if named := [f"{each.of} at {PERCENT.phrase(each)}" for each in shares[:_MOST_CARDS]]:
            yield f"The {lost} is due above all to {listed(named)}."
        if study.base.confidence:
            yield _how_to_see_more(study)
        return
    yield _first(study, best, aim)
    if rivals := [_in_words(study, each) for each in study._rivals(aim)]:
        equal = "cannot be told apart from" if study.base.confidence else "gains as much as"
        yield f"It {equal} {listed(rivals, 'or', most=3)}."
    for other in (each for each in others if study._clear(each)):
        first = next(iter(study._clear(other)))
        if best not in (first, *study._rivals(other)):
            yield _first(study, first, other)


def shape_table(study: RankingRecord) -> Page:
    title, unit = shown_in(study, study._aims[0])
    if study._foremost._aims[0] != study._aims[0]:
        return []
    return [*shapes.table(study, unit.after(title), lambda e: unit.cell(e.estimate), _namer(study))]


def _shown(study: RankingRecord) -> list[Action]:
    """A gain from a run that had not settled comes last, however large it seems."""
    return [*study._listed, *study._unsettled(study._aims[0])[:_MOST_CARDS]]


def tables(study: RankingRecord) -> Iterator[str | TextTable]:
    notes, shown = Notes(), _shown(study)

    def cell(unit: Quantity, row: Estimate | None) -> str:
        mark = notes.mark(row) if row and is_unsettled(row) else ""
        return f"{unit.cell(row)} {mark}".strip() if row else "-"

    names = ["Each change alone", *(f"  {_in_words(study, action)}" for action in shown)]
    most = _MOST_COLUMNS + (len(_ratio_names(study)) > 1)
    columns = [
        [title, *(cell(unit, found.get(action)) for action in shown)]
        for title, unit, found in itertools.islice(_columns(study), most)
    ]
    if any(prices := [_capital(study, action) for action in shown]):
        columns.insert(1, [quantity(study, "capital").after("Capital"), *prices])
    for piece in split_to_fit(columns, WIDTH - max(map(len, names))) if shown else ():
        rows = list(zip(names, *piece, strict=True))
        yield TextTable(rows, "<" * len(rows[0]), shares_widths=False)
    yield from notes.listing()
    if text := " ".join(_remarks(study)):
        yield text


def _columns(study: RankingRecord) -> Iterator[tuple[str, Quantity, Mapping[Action, Estimate]]]:
    """Each with its title, its unit and its rows."""
    for aim in study._aims:
        names = _ratio_names(study) if aim == "availability" else {}
        if names and all(each in study._ratios.get("unavailability", ()) for each in _shown(study)):
            for measure, name in names.items():
                yield f"{name.capitalize()}, ratio", Quantity(""), study._ratios[measure]
        else:
            title, unit = shown_in(study, aim)
            yield unit.after(title), unit, study._actions(aim)


def _remarks(study: RankingRecord) -> Iterator[str]:
    aim, shown = study._aims[0], set(_shown(study))
    gains, losses = (study._clear(aim, sign).keys() - shown for sign in (1, -1))
    rest = study._actions(aim).keys() - shown - gains - losses
    unsettled = {each for each in rest if is_unsettled(study._actions(aim)[each])}
    unclear = rest - unsettled
    counts = {
        "with a smaller gain": len(gains),
        "whose gain cannot be told from zero" if study.base.confidence else "with no gain": len(
            unclear
        ),
        "with a loss": len(losses),
        "whose run had not settled": len(unsettled),
    }
    if found := [(count, what) for what, count in counts.items() if count]:
        (count, what), *others = found
        parts = [f"{counted(count, 'change')} {what}", *(f"{n:,} {what}" for n, what in others)]
        yield f"Not shown: {listed(parts)}."
    retimed = {of for of, change in shown if change in retiming.FACTORS}
    yield from retiming.on_falling_out_of_step(study._plant, retimed)
    for cycle in dict.fromkeys(study._in_step.values()):
        jobs = [job for job, each in study._in_step.items() if each == cycle]
        yield (
            f"Not tried: other intervals of {listed(jobs, most=3)}, which would slip out of step "
            f"with {cycle}."
        )
    if any(map(study._capital, shown)):
        yield "The gains leave out capital, and better parts count as free; `sweep` weighs both."
    elif "profit" in study._aims[:_MOST_COLUMNS] and shown:
        yield "Better parts and more room count as free here; `sweep` can weigh their price."


def cards(study: RankingRecord) -> list[Headline]:
    """The gains of the best few, for the top of a report."""
    suffix, study = shapes.suffix(study), study._foremost
    (title, unit), gains = shown_in(study, study._aims[0]), study._clear(study._aims[0])
    return [
        Headline(f"{title}: {_in_words(study, action)}{suffix}", gains[action], unit)
        for action in list(gains)[:_MOST_CARDS]
    ]
