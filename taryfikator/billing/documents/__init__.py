"""The record that every other room builds on: documents, settlements and lines. Start with `models`."""
