"""A back office for Polish electricity sellers and distributors. docs/architecture.md is the map of its packages."""

import sys

from taryfikator.moves import MovedModules

sys.meta_path.insert(0, MovedModules())
