"""`heatlog resume`: carry a run on after its last committed year."""

from sim.cli.options import AsJson, LogJson, Report, RunPath, Verbosity


def command(
    run: RunPath, report: Report = True, as_json: AsJson = False, verbosity: Verbosity = 0, log_json: LogJson = False
) -> None:
    """Carry on after Ctrl-C, a kill or a full disk, and write the tables anew."""
    from sim.audit.blaming import blaming
    from sim.running import reopen
    from sim.terminal.progress import watch

    with blaming(run):
        watch(lambda: reopen(run), report=report, as_json=as_json, verbosity=verbosity, log_json=log_json)
