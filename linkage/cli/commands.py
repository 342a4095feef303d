"""The `linkage` command."""

from selectivity.cli.runner import application, start

app = application("What a trawl's selection does to stocks and catches.")


def main() -> None:
    start(app)
