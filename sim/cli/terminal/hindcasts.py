"""A hindcast's last screen."""

from sim.audit.story import Story, Table
from sim.cli.terminal.stories import print_story
from sim.results.scores import RULES, Hindcast


def print_score(done: Hindcast) -> None:
    score, run = done.score, done.run
    errors = [(name, score.output_error_pct[x], score.without_china_pct[x]) for x, name in RULES.items()]
    labels = {"eaf_share": ("Electric share, %", 100), "dri_mt": ("DRI, Mt", 1), "traded_mt": ("Steel exports, Mt", 1)}
    ends = [
        (label, *(x and round(scale * x, 1) for x in score.run_and_observed[measure]))
        for measure, (label, scale) in labels.items()
    ]
    correlation = score.price_correlation
    price = "" if correlation is None else f"The world price has a correlation of {correlation} with export coil."
    tables = (
        Table(f"Error in the output of {len(score.countries)} countries, %", ("Guess", "All", "Without China"), errors),
        Table("The world, when last observed", ("", "Heatlog", "Observed"), ends, price),
    )
    title = f"{run.scenario.name}: {score.years[0]}-{score.years[1]}, seed {run.scenario.seed}"
    wrote = f"Wrote {run.folder}: a run, score.csv, comparison.csv and hindcast.html"
    print_story(Story(title, tuple(f"- {note}" for note in score.notes), tables), [wrote, f"Digest: {run.digest}"])
