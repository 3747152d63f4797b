"""Jobs that were left with a cluster."""

from typing import Any

from . import _engine, _paths, _results
from ._errors import InputError
from ._progress import Progress


class Job:
    """A job on a cluster. Its id and the cluster's address make the same handle in another process."""

    def __init__(
        self,
        id: str,
        cluster: str,
        *,
        tls_cert: _paths.FilePath | None = None,
        tls_key: _paths.FilePath | None = None,
        tls_ca: _paths.FilePath | None = None,
    ) -> None:
        self.id = id
        self._flags = _paths.in_flags({"cluster": cluster, "tls_cert": tls_cert, "tls_key": tls_key, "tls_ca": tls_ca})

    def __repr__(self) -> str:
        # The address may hold a password.
        return f"Job({self.id!r})"

    def status(self) -> dict[str, Any]:
        """The fields of ``jobs status``, such as ``state`` and ``progress``."""
        return self._ask("jobs status")

    def cancel(self) -> dict[str, Any]:
        """Stops the job, and returns its status."""
        return self._ask("jobs cancel")

    def result(self, *, progress: Progress = None, **files: _paths.FilePath) -> Any:
        """Waits for the job, and returns what its function would have. An interrupt ends only the waiting."""
        kind = self.id.split("-")[0]
        if kind not in _results.KINDS:
            raise InputError(f"{self.id!r} is no job of select, cv or stability. Use 'orleans-vif jobs result'.")
        with _engine.borrow() as engine:
            flags = {**self._flags, **_paths.in_flags(files)}
            return _results.fetch(engine, kind, "jobs result", self.id, flags, progress)

    def _ask(self, command: str) -> dict[str, Any]:
        with _engine.borrow() as engine:
            return dict(engine.run(command, [self.id], self._flags)["output"])
