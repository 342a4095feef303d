"""The `selectivity` command."""

from selectivity.cli.compare import compare
from selectivity.cli.fit import export, fit
from selectivity.cli.runner import application, start
from selectivity.cli.simulate import plan, simulate

app = application(
    "Retention curves from trawl selectivity trials.",
    {"fit": fit, "compare": compare, "simulate": simulate, "plan": plan, "export": export},
)


def main() -> None:
    start(app)
