"""Whether the shape of the laws changes a study's choice."""

from collections.abc import Callable, Iterator

from simrel.errors import listed
from simrel.report.text_tables import TextTable
from simrel.studies.choices import Choice, Choosing, changes, good_under_all


def subject(study: Choosing) -> str:
    if not study._shape:
        return study._subject
    return f"{study._subject.removesuffix('.')}: they are {study._shape}, unless marked."


def suffix(study: Choosing) -> str:
    return f", with {study._shape} laws" * bool(study._shape)


def marked(study: Choosing, paragraphs: list[str]) -> list[str]:
    """An answer under another shape must not be taken for that of the plant as it is."""
    first, *others = paragraphs
    return [f"With {study._shape} laws:\n{first}" if study._shape else first, *others]


def sentences(study: Choosing, name: Callable[[str], str] = str) -> list[str]:
    """One, if the choice was made with several shapes. `name` puts a candidate into words."""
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
        return [f"The shape does not change the choice. {whether} it is {name(choices[0].name)}."]
    parts = (
        f"If the laws are {shape}, "
        + (f"it is {name(each.name)}." if each.feasible else "none is shown to suffice.")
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
