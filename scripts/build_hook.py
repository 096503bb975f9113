"""Puts compiled translations into the wheel, so that users need no gettext, and the manual beside them."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CatalogueHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        runpy.run_path(str(Path(self.root) / "scripts" / "catalogue.py"), run_name="__main__")
        # An editable install reads the checkout's own docs.
        if self.target_name == "wheel" and version != "editable":
            build_data["force_include"][str(Path(self.root) / "docs")] = "taryfikator/manual/docs"
