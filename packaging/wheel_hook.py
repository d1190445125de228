"""What `pip install .` runs: it builds the program and its libraries, and writes the type stubs."""

import ctypes
import json
import runpy
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class NativeParts(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = tempfile.TemporaryDirectory()
        root, parts = Path(self.root), Path(self.folder.name)
        subprocess.run(["bash", root / "scripts" / "native-parts", parts / "_native"], check=True)

        describe = ctypes.CDLL(str(parts / "_native/libmorphogen.python.so")).morphogen_description
        describe.restype = ctypes.c_char_p
        stub_of = runpy.run_path(str(root / "host/api/python/morphogen/_signatures.py"))["stub_of"]
        (parts / "__init__.pyi").write_text(stub_of(json.loads(describe())))

        build_data["force_include"] |= {str(p): f"morphogen/{p.name}" for p in parts.iterdir()}
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_")
