"""The quick reader of command lines must mean what typer would."""

import dataclasses

import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st

from tuner.cli import predicting, solving
from tuner.cli.app import app
from tuner.cli.quick import parse

COMMANDS = typer.main.get_command(app).commands
VALUES = ["a.cnf", "b", "-", "--", "", "3", "0", "-1", "1.5", ".", "1e3", "nan", "٣", "x=y", "--help", "-q"]


@pytest.mark.parametrize(("name", "module"), [("solve", solving), ("predict", predicting)])
def test_whatever_it_reads_typer_reads_the_same(name, module):
    command, read = COMMANDS[name], []
    flags = [flag for each in command.params[1:] for flag in each.opts]
    assert [each.name for each in command.params] == [
        each.name for each in dataclasses.fields(module.Arguments)
    ]
    pairs = st.tuples(st.sampled_from(flags), st.sampled_from(VALUES))
    pieces = (
        pairs.map(list)
        | pairs.map(lambda pair: ["=".join(pair)])
        | st.sampled_from(flags + VALUES).map(lambda word: [word])
    )

    @settings(max_examples=300)
    @given(st.lists(pieces, max_size=3), st.booleans())
    def check(chosen, file_first):
        words = [word for piece in chosen for word in piece]
        words = ["f", *words] if file_first else [*words, "f"]
        if arguments := parse(module.Arguments, words, module.BARE):
            read.append(words)
            found = command.make_context(name, words).params
            assert vars(arguments) == found | {"files": list(found["files"])}

    check()
    assert len(read) > 30
