import pytest

from facespell.runtime.cli.main import COMMANDS, main
from tests.support import facespell


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_explains_itself(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: facespell {command}")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["dmeo"], "did you mean 'demo'?"),
        (["status", "--stat", "x"], "see `facespell status --help`"),
        (["say", ""], "1 to 4096 characters"),
        (["say", "x" * 5000], "1 to 4096 characters"),
        (["say", "caf\udce9"], "not valid UTF-8"),
        (["say", "hi", "--state", "/proc/version/state"], "Not a directory"),
    ],
)
def test_a_mistake_gets_one_line_and_with_json_one_object(words, message):
    result = facespell(*words, "--json")
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert message in result.json["error"]
