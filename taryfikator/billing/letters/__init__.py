"""A reminder or demand as it was written, and its PDF. Start with `models`; `arrears` decides who gets one."""
