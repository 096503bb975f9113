"""Load profiles in the operators' layouts and in our own, read with no database. Start with `layouts`."""

from taryfikator.common.meter_files.layouts import is_profile_file, read_profile_file, stream_profile_file
from taryfikator.common.meter_files.series import Series

__all__ = ["Series", "is_profile_file", "read_profile_file", "stream_profile_file"]
