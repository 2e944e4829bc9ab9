"""How UAVs measure the radio between them."""

import itertools

import pytest

from cbga_ros.allocation.consensus.link_quality import LinkQuality


def test_in_a_crowd_every_uav_learns_the_delay_from_the_first_answers():
    links = {name: LinkQuality(name) for name in (f"uav{n}" for n in range(12))}
    for sent_s in 0.0, 1.0:
        echoes = {name: link.echo(sent_s) for name, link in links.items()}
        for sender, receiver in itertools.permutations(links, 2):
            links[receiver].hear(sender, echoes[sender], sent_s + 0.2)
    assert [link.one_way_s for link in links.values()] == pytest.approx([0.2] * 12)
