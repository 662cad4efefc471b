"""The part of a network that lies in a box."""

from dataclasses import replace

import numpy as np

from georoute.common.arrays import firsts
from georoute.common.geo import Box
from georoute.roads.network import Network


def cropped(network: Network, box: Box) -> Network:
    """The links that have a point in the box. If that is none or most of them, the network as it is."""
    has_link = network.links_in(box)
    if not 0 < has_link.mean() < 0.7:
        return network
    links, has_edge = np.flatnonzero(has_link), has_link[network.edge_link]
    _, points = network.points_of(links)
    junctions, (tail, head) = np.unique((network.tail[has_edge], network.head[has_edge]), return_inverse=True)
    new_edge, ban_sizes = np.cumsum(has_edge) - 1, np.diff(network.first_ban)
    lost = np.bincount(np.repeat(np.arange(len(ban_sizes)), ban_sizes), ~has_edge[network.ban_edges], len(ban_sizes))
    local = network.sometimes_local[has_edge[network.sometimes_local[:, 0]]]
    by_prefix = {"point_": points, "link_": links, "edge_": has_edge}
    simple = {
        name: getattr(network, name)[kept]
        for name in Network.__dataclass_fields__
        for prefix, kept in by_prefix.items()
        if name.startswith(prefix) and name != "edge_link"
    }
    return replace(
        network,
        **simple,
        first_point=firsts(np.diff(network.first_point)[links]),
        first_out=firsts(np.bincount(tail, minlength=len(junctions))),
        tail=tail,
        head=head,
        edge_link=(np.cumsum(has_link) - 1)[network.edge_link[has_edge]],
        junction_blocked=network.junction_blocked[junctions],
        first_ban=firsts(ban_sizes[lost == 0]),
        ban_edges=new_edge[network.ban_edges[np.repeat(lost == 0, ban_sizes)]],
        ban_condition=network.ban_condition[lost == 0],
        sometimes_local=np.column_stack((new_edge[local[:, 0]], local[:, 1])),
    )
