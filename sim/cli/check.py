"""`heatlog check`: validate a scenario and its fleet without running."""

from sim.cli.options import FleetFiles, ScenarioName, Settings


def command(scenario: ScenarioName, settings: Settings = None, fleet: FleetFiles = None) -> None:
    """Check a scenario and its fleet without running them."""
    from sim.cli.terminal.scenario_summary import summary
    from sim.inputs.fleet import load_fleet
    from sim.inputs.fleet.pins import check_pins
    from sim.inputs.scenario import load_scenario

    loaded = load_scenario(scenario, settings or ())
    plants = load_fleet(loaded, fleet or ())
    check_pins(loaded, plants)
    print(summary(loaded, plants))
