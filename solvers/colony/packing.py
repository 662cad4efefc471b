"""From tours as flat lists to tours as linked nodes, and back."""

from georoute.model.kernel import step
from georoute.model.tables import Table
from georoute.solvers.colony.edits import rebuild, settle
from georoute.solvers.colony.journal import begin
from georoute.solvers.colony.route_rules import price
from georoute.solvers.colony.ruin import shed
from georoute.solvers.colony.state import CURRENT, FOREIGN, OUT, Ant, Guide, Packed, Rules, Tours

_PROBES = 30


@step
def unpack(table: Table, rules: Rules, tours: Tours, guide: Guide, ant: Ant, packed: Packed) -> None:
    """Stops that break a rule, because the table or the problem has changed, are left for the first ant."""
    tally = tours.tally[0]
    begin(tours)
    for place in range(len(rules.places)):
        tours.nodes[place].place, tours.nodes[place].route = place, FOREIGN
    for index in range(tally.own):
        tours.nodes[ant.own[index]].route = OUT
    for index in range(tally.routes):
        route = tours.routes[index]
        route.start, route.depart = len(rules.places) + 2 * index, packed.depart[index]
        rebuild(
            table, rules, tours, index, packed.kind[index], packed.stops, packed.first[index], packed.first[index + 1]
        )
        price(table, rules, tours, index, ant.chance, _PROBES)
        shed(table, rules, tours, ant, index)
        settle(table, rules, tours, index)
    for index in range(tally.own):
        if tours.nodes[ant.own[index]].route == OUT:
            ant.unserved[tally.unserved] = ant.own[index]
            ant.missing[CURRENT, guide.level[ant.own[index]]] += 1
            tally.unserved += 1


@step
def pack(tours: Tours, packed: Packed) -> None:
    count = 0
    for index in range(tours.tally[0].routes):
        route = tours.routes[index]
        stop = tours.nodes[route.start].next
        for _ in range(route.size):
            packed.stops[count], stop = stop, tours.nodes[stop].next
            count += 1
        packed.first[index + 1], packed.kind[index], packed.depart[index] = count, route.kind, route.depart
        packed.busy[index] = route.busy
