"""How a command declares flags, so that several commands can take the same ones."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import typer

Command = Callable[..., None]


class Flag(NamedTuple):
    """A command takes it under a keyword, which also gives its name unless it has `names`."""

    annotation: Any
    metavar: str | None
    help: str
    names: tuple[str, ...] = ()
    default: Any = None
    #: Whether its text is read as a value in a scenario is, so that `1e9` is a number.
    is_value: bool = False


def text(metavar: str, help: str, *names: str) -> Flag:
    return Flag(str | None, metavar, help, names)


def value(metavar: str, help: str) -> Flag:
    return Flag(str | None, metavar, help, is_value=True)


def repeated(metavar: str, help: str) -> Flag:
    return Flag(list[str] | None, metavar, f"{help} May be repeated.")


def switch(help: str, *names: str) -> Flag:
    return Flag(bool, None, help, names, default=False)


def taking(**flags: Flag) -> Callable[[Command], Command]:
    """Give a command these flags, in the order of its help. It gets them as keywords."""

    def decorate(command: Command) -> Command:
        # Its first parameter is its argument. The rest stand for the flags.
        argument, *_ = inspect.signature(command).parameters.values()
        parameters = [argument, *(_parameter(*each) for each in flags.items())]

        @functools.wraps(command)
        def call(**given: Any) -> None:
            for keyword, flag in flags.items():
                if flag.is_value and given[keyword] is not None:
                    from simrel.scenario.overrides import read_value

                    given[keyword] = read_value(given[keyword])
            command(given.pop(argument.name), **{keyword: given[keyword] for keyword in flags})

        # typer finds a command's flags in its signature.
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        vars(call)["__signature__"] = inspect.Signature(parameters)
        return call

    return decorate


def _parameter(keyword: str, flag: Flag) -> inspect.Parameter:
    names = flag.names or ["--" + keyword.replace("_", "-")]
    option = typer.Option(*names, metavar=flag.metavar, help=flag.help, show_default=False)
    return inspect.Parameter(
        keyword,
        inspect.Parameter.KEYWORD_ONLY,
        default=flag.default,
        annotation=Annotated[flag.annotation, option],
    )
