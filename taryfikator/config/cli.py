import os
import sys

from django.core.management import execute_from_command_line


def main() -> None:
    arguments = sys.argv[1:]
    if arguments[:1] == ["inspect_file"] or (arguments[:1] == ["quote"] and "--bundled" in arguments):
        # These store nothing, so they leave the data directory alone.
        os.environ["DJANGO_SETTINGS_MODULE"] = "taryfikator.config.settings.base"
    execute_from_command_line(sys.argv)
