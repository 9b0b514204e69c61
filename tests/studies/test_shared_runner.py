"""Screening and availability take the gradient study's ways of running."""

import pytest

STUDIES = {
    "screening": ("--step-s", 1200),
    "availability": ("--region", 30, 40, -100, -90, "--step-s", 3600, "--service", "hybrid"),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_cluster_and_then_its_checkpoint_give_the_local_result(cli, cluster, name):
    study = ("study", name, *STUDIES[name], "--json")
    local = cli(*study, "--workers", 1).json
    on_cluster = (*study, "--scheduler", cluster.scheduler_address, "--checkpoint", "kept.json")
    assert cli(*on_cluster).json == local
    cluster.close()  # so the second answer can come only from the file
    assert cli(*on_cluster).json == local
