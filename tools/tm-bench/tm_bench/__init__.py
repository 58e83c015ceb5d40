"""Runs engines, settings, thread counts and workloads, and reports what it measured."""


class BenchError(Exception):
    """A mistake that the user can put right; the message says how."""
