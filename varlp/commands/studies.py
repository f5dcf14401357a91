"""``varlp replay`` and ``varlp simulate``."""

from dataclasses import asdict
from typing import Any

from varlp.commands.options import ScenarioOptions
from varlp.commands.output import print_json, print_sentences, print_table, progress_bar
from varlp.data.prices import Prices
from varlp.data.sample import load_sample
from varlp.errors import VarlpError
from varlp.findings import replay as replay_findings
from varlp.findings import simulations as simulation_findings
from varlp.model.design import CONVENTIONS
from varlp.parallel import Workers
from varlp.studies.replay import replay
from varlp.studies.scenario import Scenario
from varlp.studies.simulation import Simulation, simulate_each, table_scenarios
from varlp.text import plural


def run_replay(
    own: Prices | None,
    *,
    end: str | None,
    convention: str | None,
    max_lag: int,
    as_json: bool,
    threads: int | None,
) -> None:
    """Replay on the user's ``own`` prices, or else on the paper's."""
    whole = own or load_sample(raw=True)
    prices = whole.between(end=end)
    as_published = own is None and len(prices.frame) == len(whole.frame)
    conventions = CONVENTIONS if convention is None else [convention]
    with progress_bar() as progress:
        *_, result = replay(prices, conventions, max_lag, Workers(threads), progress)
    if as_json:
        print_json(
            {
                "rows": result.table().to_dict("records"),
                "no_change": result.no_change,
                "final_day": result.final_day.to_dict("records"),
                "fallbacks": result.fallbacks,
            }
        )
    else:
        print_table(replay_findings.table_14(result, as_published))
        print_sentences(replay_findings.findings(result, as_published))


def scenarios_from(table: int | None, options: ScenarioOptions) -> tuple[Scenario, ...]:
    """The scenarios of one of the paper's tables, or the one that the options describe."""
    given = {name: value for name, value in asdict(options).items() if value is not None}
    if table is not None and given:
        raise VarlpError(
            f"--table fixes the settings, so --{next(iter(given))} cannot apply; give one or the other."
        )
    if table is not None:
        return table_scenarios(table)
    if "rho" in given and given.get("covariance") != "toeplitz":
        raise VarlpError("--rho applies to the Toeplitz covariance alone; add --covariance toeplitz.")
    # With more than one lag, the defaults are those of the paper's section 5.2.2.
    usual: dict[str, Any] = {"norm": 0.1, "covariance": "identity-noise"} if given.get("lags", 1) > 1 else {}
    return (Scenario(**usual | given),)


def run_simulations(
    scenarios: tuple[Scenario, ...], replicates: int, seed: int, workers: Workers, as_json: bool
) -> None:
    with progress_bar(
        "Stopped. The same command resumes from the replicates that have finished."
    ) as progress:
        simulations = list(simulate_each(scenarios, replicates, seed, workers, progress))
    if as_json:
        rows = [_summary(simulation) for simulation in simulations]
        print_json(rows[0] if len(rows) == 1 else {"rows": rows})
    else:
        print_table(simulation_findings.error_table(simulations))
        print_sentences([f"Means (standard deviations) over {plural(replicates, 'replicate')}."])
        print_sentences(simulation_findings.findings(simulations))


def _summary(simulation: Simulation) -> dict[str, object]:
    published = simulation.published
    return {
        **asdict(simulation.scenario),
        "replicates": simulation.replicates,
        "errors": simulation.means.to_dict("index"),
        "sd": simulation.deviations.to_dict("index") if simulation.replicates > 1 else None,
        "fallbacks": simulation.fallbacks,
        "published": None if published is None else published.to_dict("index"),
    }
