"""Benchmarks, each run as `python -m tests.benchmarks.NAME`. They print tables for the manual, and assert nothing."""
