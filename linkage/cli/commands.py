"""The `linkage` command."""

from linkage.cli import assess, catch, cohort, yields
from selectivity.cli.runner import application, start

app = application("What a trawl's selection does to stocks and catches.")
app.command()(assess.assess)
for module in (cohort, yields, catch):
    for name, command in module.COMMANDS.items():
        app.command(name)(command)
app.command()(assess.examples)


def main() -> None:
    start(app)
