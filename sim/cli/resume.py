"""`heatlog resume`: carry a run on after its last committed year."""

from sim.cli.options import AsJson, LogJson, Report, RunPath, Verbosity


def command(
    run: RunPath, report: Report = True, as_json: AsJson = False, verbosity: Verbosity = 0, log_json: LogJson = False
) -> None:
    """Carry on after Ctrl-C, a kill or a full disk, and write the tables anew."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.cli.terminal.progress import watch
    from sim.engine.running import reopen

    with checking_logs_on_failure(run):
        watch(lambda: reopen(run, report), report=report, as_json=as_json, verbosity=verbosity, log_json=log_json)
