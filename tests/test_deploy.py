"""What can be checked of `deploy/` without a container engine or systemd. tests/system/test_caddy.py runs the proxy."""

import re
from pathlib import Path

import yaml

DEPLOY = Path(__file__).parents[1] / "deploy"


class WithoutRepeats(yaml.SafeLoader):
    """Compose refuses a key that is given twice, where most readers keep the last."""

    def construct_mapping(self, node, deep=False):
        keys = [key.value for key, _ in node.value]
        assert len(set(keys)) == len(keys), keys
        return super().construct_mapping(node, deep)


def test_the_read_only_container_can_write_where_it_must():
    server = yaml.load((DEPLOY / "compose.yaml").read_text(), WithoutRepeats)["services"]["server"]
    assert {volume.rpartition(":")[2] for volume in server["volumes"]} >= {"/data", "/tmp"}


def test_the_servers_home_is_a_folder_that_its_unit_gives_it():
    unit = (DEPLOY / "lidwatch-server.service").read_text()
    state, home = (re.search(rf"(?m)^{key}=(\S+)", unit)[1] for key in ("StateDirectory", "Environment=HOME"))
    assert home == f"/var/lib/{state}"


def test_the_server_can_call_a_provider_but_only_the_proxy_can_be_called():
    compose = yaml.load((DEPLOY / "compose.yaml").read_text(), WithoutRepeats)
    networks = [compose["networks"][name] or {} for name in compose["services"]["server"]["networks"]]
    assert not all(network.get("internal") for network in networks)
    assert [name for name, service in compose["services"].items() if "ports" in service] == ["proxy"]
