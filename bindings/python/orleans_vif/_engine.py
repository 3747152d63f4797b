"""Finds the engine, and keeps it running between calls. docs/bindings.md has the protocol."""

import atexit
import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._errors import EngineError, InputError, warn
from ._progress import Progress, ProgressLine

PROTOCOL = 1
BAD_INPUT = 2
SECONDS_TO_STOP = 10

HOW_TO_GET_IT = (
    "Install this package's wheel for your platform, which carries the engine. Or install the orleans-vif tool of the "
    "same release, as OrleansVif's README says, and put it on the path or in ORLEANS_VIF_PROGRAM."
)


def find_program() -> str:
    if named := os.environ.get("ORLEANS_VIF_PROGRAM"):
        found = shutil.which(named)
        problem = f"ORLEANS_VIF_PROGRAM is {named!r}, which is no program."
    else:
        found = shutil.which("orleans-vif", path=Path(__file__).parent / "engine") or shutil.which("orleans-vif")
        problem = "The engine, orleans-vif, was not found."
    if found is None:
        raise EngineError(f"{problem} {HOW_TO_GET_IT}")
    return os.path.abspath(found)


class Engine:
    """One process. It works in a folder of its own, which it removes when its input ends."""

    def __init__(self, program: str) -> None:
        self.program = program
        self.is_ready = False
        self._folder: Path | None = None
        self._log = tempfile.TemporaryFile()
        try:
            # In a session of its own, it does not see a Ctrl-C that is meant for another call.
            self._process = subprocess.Popen(
                [program, "serve"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env={**os.environ, "DOTNET_EnableDiagnostics": "0"},
                start_new_session=True,
            )
        except OSError as error:
            self._log.close()
            raise EngineError(f"{program} does not start: {error}. {HOW_TO_GET_IT}") from error

    @property
    def folder(self) -> Path:
        assert self._folder is not None
        return self._folder

    @property
    def is_usable(self) -> bool:
        return self.is_ready and self._process.poll() is None and self.folder.is_dir()

    def greet(self) -> None:
        greeting = self._receive()
        if greeting.get("protocol") != PROTOCOL:
            raise EngineError(f"{self.program} does not fit this package. {HOW_TO_GET_IT}{self._last_words()}")
        self._folder = Path(greeting["folder"])
        self.is_ready = True

    def run(
        self, command: str, operands: Sequence[str], flags: Mapping[str, object], progress: Progress = None
    ) -> dict[str, Any]:
        """Runs a command, and returns the reply, with what it printed as ``output``."""
        named = {name.rstrip("_").replace("_", "-"): value for name, value in flags.items() if value is not None}
        named["json"] = True
        request = {"command": command.split(), "operands": operands, "flags": named}
        try:
            line = json.dumps(request, default=_plain, allow_nan=False)
        except ValueError as error:
            raise InputError(f"An option is not a number, a name or a list of those: {error}.") from None
        self.is_ready = False
        reply = self._ask(line, ProgressLine(progress))
        self.is_ready = not reply["last"]
        for warning in reply["warnings"]:
            warn(warning)
        if reply["exit"] != 0:
            raise (InputError if reply["exit"] == BAD_INPUT else EngineError)(reply["error"])
        return {**reply, "output": json.loads(reply["output"])}

    def stop(self) -> None:
        """Ends its input, which interrupts any job."""
        try:
            self.let_go()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(SECONDS_TO_STOP)
        finally:
            self._process.kill()
            self._process.wait()
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)

    def let_go(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout, self._log):
            with contextlib.suppress(OSError):
                if pipe is not None:
                    pipe.close()

    def _ask(self, line: str, progress: ProgressLine) -> dict[str, Any]:
        assert self._process.stdin is not None
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()
        try:
            while "progress" in (message := self._receive()):
                progress.step(message["progress"], message["phase"], message["terms"])
        finally:
            progress.clear()
        if "exit" not in message:
            raise EngineError(f"The engine ended early. If memory ran out, give memory=.{self._last_words()}")
        return message

    def _receive(self) -> dict[str, Any]:
        """The next message, which is empty if the process has ended or says something else."""
        assert self._process.stdout is not None
        try:
            message = json.loads(self._process.stdout.readline())
        except ValueError:
            return {}
        return message if isinstance(message, dict) else {}

    def _last_words(self) -> str:
        self._log.seek(0)
        words = self._log.read(500).decode(errors="replace").strip()
        return f" It said: {words!r}" if words else ""


def _plain(value: Any) -> object:
    """An option's value as JSON can hold it."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, (set, frozenset, range)):
        return sorted(value)
    raise ValueError(repr(value))


_idle: list[Engine] = []


@contextlib.contextmanager
def borrow() -> Iterator[Engine]:
    """An engine for this thread alone. Its folder is emptied afterwards, and an interrupted one is stopped."""
    program = find_program()
    engine = _take_idle(program) or Engine(program)
    try:
        if not engine.is_ready:
            engine.greet()
        yield engine
    finally:
        if engine.is_usable:
            for file in engine.folder.iterdir():
                file.unlink()
            _idle.append(engine)
        else:
            engine.stop()


def _take_idle(program: str) -> Engine | None:
    with contextlib.suppress(IndexError):
        while True:
            engine = _idle.pop()
            if engine.program == program and engine.is_usable:
                return engine
            engine.stop()
    return None


@atexit.register
def stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def _forget_parents_engines() -> None:
    while _idle:
        _idle.pop().let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parents_engines)
