"""The allowed turns of a network, with their delays.

Searches run over *states*. Most states are simply edges. An edge has further states where what may follow it
depends on what came before, as under a restriction with via ways.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, spans
from georoute.roads.classes import RoadClass
from georoute.roads.network import Network
from georoute.roads.profile import Profile

# Seconds lost in a right-angled turn and in turning round.
_TURN_S = {"car": (6.0, 20.0), "truck": (9.0, 45.0), "bike": (2.0, 5.0), "foot": (0.0, 0.0)}
_SIGNAL_S = 4.0  # the network's delays for signs and gates count as so many signals
DELAY_KINDS = ("left_turn", "right_turn", "u_turn", "signal", "crossroads", "larger_road")
Edges = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Turns:
    state_edge: Ints
    source: Ints
    target: Ints
    seconds: Floats
    prefixes: tuple[Edges, ...] = ()  # what the last states remember

    def driven(self, state: int) -> Edges:
        further = state - len(self.state_edge) + len(self.prefixes)
        return (state,) if further < 0 else self.prefixes[further]


def allowed_turns(
    network: Network, profile: Profile, bans: set[Edges], local: Flags, timed_bans: Iterable[Edges] = ()
) -> Turns:
    """The turns of `timed_bans` are among them, and so are the ways of turning round that those make necessary."""
    timed_bans = set(timed_bans)
    source, target = spans(network.first_out[network.head], network.first_out[network.head + 1])
    turns_round = _turns_round(network, source, target)
    allowed = ~_banned(source, target, bans, len(network.tail))
    allowed &= turns_round | ~network.junction_blocked[network.head[source]]
    if profile.motorised:
        # Motor vehicles turn round only where no public road leads on.
        always = allowed & ~_banned(source, target, timed_bans, len(local)) if timed_bans else allowed
        no_way_on = local | _dead_ends(source[always], target[always], len(local))
        has_way_on = np.zeros(len(local), bool)
        has_way_on[source[always & ~turns_round & ~no_way_on[target]]] = True
        allowed &= ~(turns_round & has_way_on[source])
    source, target = source[allowed], target[allowed]
    seconds = delay_amounts(network, source, target) @ free_flow_delays(profile)
    turns = Turns(np.arange(len(network.tail)), source, target, seconds)
    return _with_long_bans(turns, {ban for ban in bans | timed_bans if len(ban) > 2}, bans)


def free_flow_delays(profile: Profile) -> Floats:
    """Seconds for each of `DELAY_KINDS`."""
    right_angle_s, turn_round_s = _TURN_S[profile.mode]
    return np.array((right_angle_s, right_angle_s, turn_round_s, _SIGNAL_S, 0.0, 0.0))


def delay_amounts(network: Network, source: Ints, target: Ints) -> Floats:
    """[turn, kind]: how much of each of `DELAY_KINDS` there is in going from one edge into the next."""
    setting_off, arriving = network.edge_headings
    turn, turns_round = setting_off[target] * arriving[source].conj(), _turns_round(network, source, target)
    right_angles = np.where(turn == 0, 0, np.angle(turn)) / (np.pi / 2)
    arms, own_class = network.junction_arms[network.head[source]], network.edge_class[source].astype(int)
    sharpness = np.minimum(right_angles**2, 1.5) * (arms[:, -1] > 2) * ~turns_round  # a mere bend counts nothing
    larger_arms = np.where(own_class > 0, arms[np.arange(len(arms)), own_class - 1], 0)
    return np.column_stack(
        (
            sharpness * (right_angles > 0),
            sharpness * (right_angles < 0),
            turns_round,
            network.edge_delay[source] / _SIGNAL_S,
            arms[:, RoadClass.RESIDENTIAL] > 3,
            (larger_arms > 1) & (arms[:, -1] > 2),
        )
    )


def _banned(source: Ints, target: Ints, bans: set[Edges], edges: int) -> Flags:
    closed = np.zeros(edges, bool)
    closed[[ban[0] for ban in bans if len(ban) == 1]] = True
    pairs = [ban[0] * edges + ban[1] for ban in bans if len(ban) == 2]
    return np.asarray(closed[source] | closed[target] | np.isin(source * edges + target, pairs))


def _dead_ends(source: Ints, target: Ints, edges: int) -> Flags:
    """Edges from which every path ends, such as one-way streets that run off the map."""
    exits, is_dead_end = np.bincount(source, minlength=edges), np.zeros(edges, bool)
    while (found := (exits == 0) & ~is_dead_end).any():
        is_dead_end |= found
        np.subtract.at(exits, source[found[target]], 1)
    return is_dead_end


def _turns_round(network: Network, source: Ints, target: Ints) -> Flags:
    same_link = network.edge_link[source] == network.edge_link[target]
    return np.asarray(same_link & (network.edge_backward[source] != network.edge_backward[target]))


def _with_long_bans(turns: Turns, bans: set[Edges], firm: set[Edges]) -> Turns:
    """Add a state for each prefix of a ban, so that a search remembers how much of it has been driven."""
    if not bans:
        return turns
    edges = len(turns.state_edge)
    prefixes = sorted({ban[:length] for ban in bans for length in range(2, len(ban))})
    state_of = {driven: edges + index for index, driven in enumerate(prefixes)}
    first_turn = np.searchsorted(turns.source, np.arange(edges + 1))
    target = turns.target.copy()
    added: list[tuple[int, int, int]] = []
    for driven in [*{ban[:1] for ban in bans}, *prefixes]:
        for turn in range(first_turn[driven[-1]], first_turn[driven[-1] + 1]):
            onward = (*driven, int(turns.target[turn]))
            suffixes = [onward[start:] for start in range(len(driven))]
            state = next((state_of[suffix] for suffix in suffixes if suffix in state_of), onward[-1])
            if len(driven) == 1:
                target[turn] = state
            elif firm.isdisjoint(suffixes):
                added.append((state_of[driven], state, turn))
    new_source, new_target, copied = np.array(added, int).reshape(-1, 3).T
    return Turns(
        np.concatenate((turns.state_edge, [driven[-1] for driven in prefixes])),
        np.concatenate((turns.source, new_source)),
        np.concatenate((target, new_target)),
        np.concatenate((turns.seconds, turns.seconds[copied])),
        tuple(prefixes),
    )
