"""The scenarios that ship with simrel."""

from pathlib import Path

from simrel.errors import ScenarioError, nearest, suggestion


def examples() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    here = Path(__file__).parent
    # A wheel holds them in the package; a checkout keeps them at its top.
    folder = here / "examples" if (here / "examples").is_dir() else here.parents[1] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def example(name: str) -> Path:
    known = examples()
    if (path := known.get(name.removesuffix(".toml"))) is None:
        raise ScenarioError(f"`{name}` is not a bundled scenario; {suggestion(name, known)}")
    return path


def locate(name: str) -> Path:
    """The file of that name, or else the bundled scenario."""
    path, known = Path(name), examples()
    try:
        if name in known and not path.is_file():
            return known[name]
        if path.exists():
            return path
        neighbours = [each.name for each in path.parent.glob("*.toml")]
    except (OSError, ValueError):
        neighbours = []
    if path.stem in known:
        remedy = f"for the bundled scenario write `{path.stem}`"
    elif near := nearest(path.name, neighbours):
        remedy = f"did you mean `{path.parent / near}`?"
    elif near := nearest(path.stem, known):
        remedy = f"did you mean the bundled `{near}`?"
    else:
        remedy = "check the path, or list the bundled scenarios with `simrel example`"
    raise ScenarioError(f"there is no such file; {remedy}")
