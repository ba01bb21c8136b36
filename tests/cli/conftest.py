import pytest

from bmi_sediment.cli import main


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BMI_SEDIMENT_DEBUG", raising=False)


@pytest.fixture
def command(capsys):
    """Runs the command, checks its exit status, and gives what it printed."""

    def invoke(line, status=0):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        printed = "".join(capsys.readouterr())
        assert ending.value.code == status, printed
        assert "fault in bmi-sediment" not in printed
        return printed

    return invoke
