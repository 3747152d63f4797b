"""Puts a self-contained engine into the wheel. ORLEANS_VIF_RUNTIME names a platform other than this machine's."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The oldest systems on which .NET 10 runs.
WHEEL_PLATFORMS = {
    "linux-x64": "manylinux_2_27_x86_64",
    "linux-arm64": "manylinux_2_27_aarch64",
    "osx-x64": "macosx_12_0_x86_64",
    "osx-arm64": "macosx_12_0_arm64",
    "win-x64": "win_amd64",
}


def this_runtime() -> str:
    system = {"darwin": "osx", "win32": "win"}.get(sys.platform, sys.platform)
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


class EngineHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        runtime = os.environ.get("ORLEANS_VIF_RUNTIME") or this_runtime()
        if runtime not in WHEEL_PLATFORMS:
            raise ValueError(f"ORLEANS_VIF_RUNTIME must be one of {', '.join(WHEEL_PLATFORMS)}, not {runtime}.")
        repository = Path(self.root).parents[1]
        self._engine = tempfile.TemporaryDirectory()
        publish = ["dotnet", "publish", str(repository / "Client"), "-c", "Release", "-r", runtime, "--self-contained"]
        subprocess.run([*publish, "--disable-build-servers", "-o", self._engine.name], check=True)
        build_data["force_include"][self._engine.name] = "orleans_vif/engine"
        build_data["force_include"][str(repository / "LICENSE")] = "orleans_vif/LICENSE"
        build_data.update(pure_python=False, tag=f"py3-none-{WHEEL_PLATFORMS[runtime]}")
