import sys
from dataclasses import replace

from lrpbench.benchmark import solve
from lrpbench.instances import Vehicle
from support import single_depot

# One route from the first depot, through as many customers as the file's first number says.
READS_DAT = """
import json, sys
assert len(sys.argv) == 3
stops = list(range(1, 1 + int(open(sys.argv[1]).read().split()[0])))
json.dump(dict(routes=[dict(depot=1, customers=stops)]), open(sys.argv[2], "w"))
"""


def test_a_program_can_read_prodhons_format_and_answer_by_numbers():
    command = [sys.executable, "-S", "-c", READS_DAT, "{instance_dat}"]
    result = solve(replace(single_depot(), vehicle=Vehicle(9, 1)), command)
    assert (result.cost, result.routes[0].depot, result.routes[0].customers) == (
        17,
        "D",
        ("a", "b"),
    )
    refused = solve(single_depot(), command)
    assert refused.status == "error" and "would lose the rule of one vehicle" in refused.message


def test_a_misspelt_placeholder_is_named_once(cli):
    reply = cli(
        "bench", "small", "--methods", "exec:true {instance_data} {k} {seed}", "--set", "k=1"
    )
    warning = "nothing fills {instance_data}, so it is passed on as text; is {instance_dat} meant?"
    assert reply.err.count("nothing fills") == 1 and warning in reply.err


def test_list_shows_the_parameters_of_users_methods(cli):
    rows = [line.split() for line in cli("list", "tunable_methods:detours").out.splitlines()]
    assert rows[3:6] == [["x", "0.0", "float"], ["parts", "1", "int"], ["style", "'plain'"]]
    assert "alpha   (required)" in cli("list", "exec:true {seed} {alpha}").out
