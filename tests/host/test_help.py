"""An old Typer with a new Click runs commands, but fails to show their help."""

import pytest

from bmi_sediment.cli import main


@pytest.mark.parametrize("command", ["run", "calibrate"])
def test_help_is_shown(command, capsys):
    with pytest.raises(SystemExit) as ending:
        main([command, "--help"])
    assert ending.value.code == 0 and "--workers" in capsys.readouterr().out
