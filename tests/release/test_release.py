"""Everything that a release offered still works."""

import pytest

from tests.release import RECORDS, addresses, commands, outputs, python, read_record

pytestmark = pytest.mark.parametrize("version", sorted(folder.name for folder in RECORDS.iterdir()))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with addresses.server_with_every_route(tmp_path_factory.mktemp("no-events")) as running:
        yield running


@pytest.fixture(scope="module")
def todays_outputs(server, tmp_path_factory):
    return outputs.describe(server, tmp_path_factory.mktemp("inputs"))


def refuse(breaks, version):
    if found := list(breaks):
        pytest.fail("\n  ".join([f"This breaks what pmlr {version} offered:", *found]), pytrace=False)


def test_python_names_and_signatures(version):
    refuse(python.breaks(read_record(version, "python")), version)


def test_commands_and_flags(version):
    refuse(commands.breaks(read_record(version, "commands")), version)


def test_link_keys(version):
    refuse(addresses.link_breaks(read_record(version, "addresses")), version)


def test_routes(version, server):
    refuse(addresses.route_breaks(read_record(version, "addresses"), server), version)
    assert list(addresses.route_breaks({"routes": ["/absent"]}, server)) == ["The route /absent answers 404"]


def test_json_keys(version, todays_outputs):
    refuse(outputs.breaks(read_record(version, "outputs"), todays_outputs), version)
