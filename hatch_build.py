"""Puts the commit into a wheel or source package, for `provenance.json` to record."""

import os
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CommitHook(BuildHookInterface):
    def initialize(self, version, build_data):
        if version == "editable":  # the checkout itself is asked
            return
        sys.path.insert(0, str(Path(self.root, "src")))
        from peaksift.workflow.software import commit_of

        self._folder = tempfile.TemporaryDirectory()
        file = Path(self._folder.name, "COMMIT")
        file.write_text(os.environ.get("PEAKSIFT_COMMIT") or commit_of(Path(self.root)) or "")
        place = "peaksift/_workflow/COMMIT" if self.target_name == "wheel" else "COMMIT"
        build_data["force_include"][str(file)] = place
