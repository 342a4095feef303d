"""The statistics. Arrays and frozen dataclasses in and out; no files, terminals or plots."""
