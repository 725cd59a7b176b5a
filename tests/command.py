"""Running the command within the test's process."""

import json
import shlex
from typing import NamedTuple

from lexpoint.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def error(self):
        """The message of a refusal, which must be one line with exit code 2 and no answer."""
        assert (self.code, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


def runner(capfd, monkeypatch, folder, files):
    """A function from a command line to its outcome, in a folder that holds these files."""
    monkeypatch.chdir(folder)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return lambda line: Outcome(main(shlex.split(line)), *capfd.readouterr())
