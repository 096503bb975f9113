"""An app with several jobs has a subpackage for each, with its own `models`, `admin` and `tasks`."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


def modules_in(package: str) -> list[ModuleType]:
    return [
        import_module(f"{package}.{found.name}") for found in iter_modules(import_module(package).__path__)
    ]


def load_features(app: str, module: str) -> None:
    """Imports that module from each of the app's subpackages that has one."""
    for found in iter_modules(import_module(app).__path__):
        if found.ispkg and found.name not in ("admin", "models"):
            package = import_module(f"{app}.{found.name}")
            if any(inner.name == module for inner in iter_modules(package.__path__)):
                import_module(f"{package.__name__}.{module}")
