"""This app's schema, step by step from `0001_initial`. A released step is never edited."""
