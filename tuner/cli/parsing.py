"""Makes a click command from a function whose parameters are declared as in `tuner.support.options`."""

import sys
from collections.abc import Callable, Iterator, Sequence
from inspect import Parameter, get_annotations, getdoc, signature
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

import click
from click.core import ParameterSource

from tuner.cli.examples import examples
from tuner.support.options import Argument, Option, flag_of

Command = TypeVar("Command", bound=click.Command)
HELP_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 110}


def command(kind: type[Command], **settings: Any) -> Callable[[Callable[..., int | None]], Command]:
    """The function returns the exit code, if that is not 0. A parameter whose type is a class stands for its fields."""

    def decorate(function: Callable[..., int | None]) -> Command:
        def run(**_: object) -> None:
            if not click.get_current_context().invoked_subcommand:
                sys.exit(call(function) or 0)

        return kind(
            function.__name__,
            callback=run,
            params=list(parameters(function)),
            help=getdoc(function),
            epilog=examples(function.__name__),
            context_settings=HELP_SETTINGS,
            **settings,
        )

    return decorate


def call(function: Callable[..., Any]) -> Any:
    """Call it with what the command line gave. What that left out takes the function's own default."""
    context, arguments = click.get_current_context(), {}
    for name, parameter in signature(function).parameters.items():
        if get_origin(parameter.annotation) is not Annotated:
            arguments[name] = call(parameter.annotation)
        elif is_given(context, name):
            arguments[name] = get_args(parameter.annotation)[1].checked(name, context.params[name])
        elif parameter.default is Parameter.empty:
            raise click.UsageError(f"Missing option '{flag_of(name)}'.")
    return function(**arguments)


def is_given(context: click.Context, name: str) -> bool:
    return context.get_parameter_source(name) is not ParameterSource.DEFAULT


def parameters(function: Callable[..., Any]) -> Iterator[click.Parameter]:
    """A class's own fields come before those that it inherits."""
    own = get_annotations(function)
    for each in sorted(signature(function).parameters.values(), key=lambda each: each.name not in own):
        if get_origin(each.annotation) is Annotated:
            yield _parameter(each.name, *get_args(each.annotation), default=each.default)
        else:
            yield from parameters(each.annotation)


def _parameter(name: str, annotation: Any, option: Option, *, default: Any) -> click.Parameter:
    types = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    several, required = any(get_origin(each) is Sequence for each in types), default is Parameter.empty
    if isinstance(option, Argument):
        return click.Argument([name], metavar=option.metavar, required=required, nargs=-1 if several else 1)
    flags = [*(option.flags or [flag_of(f"no_{name}" if default is True else name)]), name]
    if annotation is bool:
        return click.Option(flags, is_flag=True, flag_value=not default, default=default, help=option.help)
    note = "[required]" if required else "" if default in (None, ()) else f"[default: {default}]"
    return click.Option(
        flags,
        type=_click_type(types[0], option),
        metavar=option.metavar,
        help=f"{option.help}  {note}".strip(),
        multiple=several or required,
        callback=_only_value if required and not several else None,
    )


def _click_type(kind: type, option: Option) -> Any:
    if option.bounds:
        return (click.IntRange if kind is int else click.FloatRange)(*option.bounds)
    return kind if kind in (int, float) else click.Path(readable=False)  # for which the shell completes files


def _only_value(context: click.Context, option: click.Parameter, values: Sequence[str]) -> str | None:
    """A later value overrides a default, but a second `--family` would silently drop the first."""
    if len(values) > 1:
        raise click.UsageError(
            f"Give {option.opts[0]} once. {getattr(option, 'help', '').partition('  ')[0]}"
        )
    return next(iter(values), None)
