"""The population models. Arrays and frozen dataclasses in and out; no files, terminals or plots."""
