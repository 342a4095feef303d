"""The `linkage` command."""

from linkage.cli import catch, cohort, yields
from selectivity.cli.runner import application, start

app = application("What a trawl's selection does to stocks and catches.")
for module in (cohort, yields, catch):
    for name, command in module.COMMANDS.items():
        app.command(name)(command)


def main() -> None:
    start(app)
