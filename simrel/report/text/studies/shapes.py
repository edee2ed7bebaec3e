"""Whether the shape of the laws changes a study's choice."""

from collections.abc import Callable, Iterable, Iterator

from simrel.errors import listed
from simrel.report.text_tables import Page, TextTable
from simrel.studies.choices import Choice, Choosing, Study, changes, good_under_all


def subject(study: Choosing) -> str:
    if not study._shape:
        return study._subject
    text = f"{study._subject.removesuffix('.')}: they are {study._shape}."
    if study._yardstick:
        return f"The laws as written come first. Then {text[0].lower()}{text[1:]}"
    return text


def laws(study: Choosing) -> str:
    return f"{study._shape} laws" if study._shape else "the laws as written"


def suffix(study: Choosing) -> str:
    """For the figures that lead its page."""
    return f", with {laws(study._foremost)}" * bool(study._shape)


def marked(study: Study, answer: Callable[[Study], list[str]]) -> list[str]:
    """The answer that leads its page, which says of which laws it is."""
    first, *others = answer(study._foremost)
    return [f"With {laws(study._foremost)}:\n" * bool(study._shape) + first, *others]


def in_turn(
    study: Study,
    answer: Callable[[Study], list[str]],
    tables: Callable[[Study], Iterable[str | TextTable]],
    is_short: bool = False,
) -> Page:
    """The tables of the user's own laws, and then the answer and the tables of the others."""
    page: Page = [*tables(study._foremost)]
    if is_short or not study._shape:
        return page
    if study._yardstick:
        first, *others = answer(study)
        page = [*page, f"With {laws(study)}:\n{first}", *others, *tables(study)]
    return [f"The figures with {laws(study._foremost)}:", *page]


def on_precision(study: Choosing) -> str:
    """The end of a paragraph."""
    text = " The answer was clear early, so the run was short; --precision 0.01 gives more digits."
    return text * study._foremost._is_first_look


def sentences(
    study: Choosing,
    name: Callable[[str], str] = str,
    outcome: Callable[[str], str] = "it is {}".format,
) -> list[str]:
    """One, if the choice was made with several shapes.

    `name` puts a candidate into words, and `outcome` makes a clause of that.
    """
    if not study._choices:
        return []
    made = {shape: each for shape, each in study._choices.items() if each}
    if lacking := [shape for shape in study._choices if shape not in made]:
        text = "It is open whether the shape changes the choice: there is no clear choice if"
        return [f"{text} the laws are {listed(lacking, 'or')}."]
    choices, whether = list(made.values()), f"Whether the laws are {listed(list(made), 'or')},"
    if not any(each.feasible for each in choices):
        return [f"{whether} no setting is shown to meet the requirements."]
    if (changed := changes(choices)) is None:
        text = f"{whether} nothing clearly beats {name(good_under_all(choices)[0])}."
        return [f"The shape is not shown to change the choice. {text}"]
    if not changed:
        text = f"{whether} {outcome(name(choices[0].name))}."
        return [f"The shape does not change the choice. {text}"]
    parts = (
        f"If the laws are {shape}, "
        + (f"{outcome(name(each.name))}." if each.feasible else "none is shown to suffice.")
        for shape, each in made.items()
    )
    return [" ".join(["The shape changes the choice.", *parts])]


def table(
    study: Choosing, title: str, cell: Callable[[Choice], str], name: Callable[[str], str] = str
) -> Iterator[TextTable]:
    """Each shape's choice, with the value of what `title` names."""
    rows = [
        (f"  {shape}", name(each.name) + " (nearest)" * (not each.feasible), cell(each))
        for shape, each in study._choices.items()
        if each
    ]
    if rows:
        yield TextTable([("Repair laws", "Choice", title), *rows], "<<<", shares_widths=False)
