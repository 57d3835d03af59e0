import pytest

from lrpbench.instances import known_cost, load_instance, load_instances
from lrpbench.instances.catalog.known_costs import beats, public_records, reaches


def test_every_public_file_is_on_record_under_its_name(public):
    for instance in load_instances(public):
        assert public_records()[instance.fingerprint]["instance"] == instance.name


def test_the_lowest_cost_known_counts_but_not_a_doubtful_one(public):
    names = ("prins/coord100-10-1.dat", "prins/coord50-5-2.dat", "barreto/coordOr117.dat")
    costs = [known_cost(load_instance(public / name)) for name in names]
    assert [known and known.cost for known in costs] == [287661, 88298, None]


@pytest.mark.parametrize(
    ("cost", "known", "reached", "beaten"),
    [
        (880.0286, 880.02, True, False),  # a proven optimum, cut off in print
        (947.26, 947.3, True, False),
        (1429.34, 1429.3, False, False),
        (3131948, 3131947, False, False),
        (3131946, 3131947, True, True),
        (1238.22, 1238.24, True, True),
        (9.7, 10, True, True),
    ],
)
def test_rounding_in_print_is_no_new_record(cost, known, reached, beaten):
    assert (reaches(cost, known), beats(cost, known)) == (reached, beaten)
