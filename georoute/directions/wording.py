"""Manoeuvres in words."""

from georoute.directions.junctions import BEND, SHARP, STRAIGHT, Move, Road
from georoute.directions.manoeuvres import Manoeuvre
from georoute.roads.classes import RoadClass, RoadForm

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_BY_FORM: dict[int, str] = {
    RoadForm.TRACK: "the track",
    RoadForm.CYCLEWAY: "the cycle path",
    RoadForm.PAVEMENT: "the pavement",
    RoadForm.CROSSING: "the crossing",
    RoadForm.STEPS: "the steps",
    RoadForm.ROUNDABOUT: "the roundabout",
}
_BY_CLASS: dict[int, str] = {
    RoadClass.MOTORWAY: "the motorway",
    RoadClass.SERVICE: "the service road",
    RoadClass.PATH: "the path",
}
_TURNS = {
    "straight": "go straight ahead",
    "slight_left": "bear left",
    "slight_right": "bear right",
    "left": "turn left",
    "right": "turn right",
    "sharp_left": "turn sharp left",
    "sharp_right": "turn sharp right",
    "keep_left": "keep left",
    "keep_right": "keep right",
}


def setting_off(road: Road, bearing: float) -> str:
    if road.size == RoadClass.FERRY:
        return _boarding(road)
    return f"Head {_COMPASS[round(bearing / 45) % 8]}{_named('on', road)}"


def worded(made: Manoeuvre) -> tuple[str, str]:
    """(action, instruction)"""
    onto = made.onto
    match made.move:
        case Move.NEW_NAME:
            return "continue", f"Continue onto {onto.street}"
        case Move.MERGE:
            return "merge", f"Merge{_named('onto', onto)}"
        case Move.U_TURN:
            return "u_turn", f"Make a U-turn{_named('on', onto)}"
        case Move.DEAD_END:
            return "u_turn", f"Turn round at the end of {_name(onto) or 'the road'}"
        case Move.BOARD:
            return "ferry", _boarding(onto)
        case Move.LAND:
            return "continue", f"Leave the {_vessel(made.before)}{_named('onto', onto)}"
        case Move.ROUNDABOUT:
            return "roundabout", _at_roundabout(made)
    action = made.move.name.lower() if made.move in (Move.KEEP_LEFT, Move.KEEP_RIGHT) else _direction(made.turn)
    return action, (_onto_ramp(made, action) if onto.is_ramp else _TURNS[action].capitalize() + _onto(made))


def _direction(turn: float) -> str:
    size, side = abs(turn), "right" if turn > 0 else "left"
    if size < STRAIGHT:
        return "straight"
    return f"slight_{side}" if size < BEND else side if size < SHARP else f"sharp_{side}"


def _onto_ramp(made: Manoeuvre, action: str) -> str:
    before, ramp, side = made.before, made.onto, action.rpartition("_")[2]
    goal = made.leads_to.street if made.leads_to else ""
    where = _towards(ramp) or (f" onto {ramp.street}" if ramp.street else f" for {goal}" if goal else "")
    if before.is_ramp or side == "straight":
        return _TURNS[action].capitalize() + where
    if before.is_motorway and abs(made.turn) < BEND:
        return f"Take {f'exit {ramp.exit}' if ramp.exit else 'the exit'} on the {side}{where}"
    return f"Take the slip road on the {side}{where}"


def _at_roundabout(made: Manoeuvre) -> str:
    if made.onto.is_ring:
        return "Enter the roundabout"
    where = _named("onto", made.onto) + _towards(made.onto)
    if made.before.is_ring:
        return f"Leave the roundabout{where}"
    way_out = f"take the {_ordinal(made.exit)} exit" if made.exit else _TURNS[_direction(made.turn)]
    return f"At the roundabout, {way_out}{where}"


def _onto(made: Manoeuvre) -> str:
    before, onto = made.before, made.onto
    stays = before.is_same_street(onto) or (not onto.street and _name(before) == _name(onto))
    return _named("to stay on" if stays else "onto", onto) + _towards(onto)


def _boarding(road: Road) -> str:
    return f"Take the {_vessel(road)} {road.street}".rstrip()


def _vessel(road: Road) -> str:
    return "car train" if road.form == RoadForm.CAR_TRAIN else "ferry"


def _name(road: Road) -> str:
    return road.street or ("the slip road" if road.is_ramp else _BY_FORM.get(road.form) or _BY_CLASS.get(road.size, ""))


def _named(preposition: str, road: Road) -> str:
    return f" {preposition} {name}" if (name := _name(road)) else ""


def _towards(road: Road) -> str:
    return f" towards {road.towards}" if road.towards else ""


def _ordinal(number: int) -> str:
    return f"{number}{'th' if 10 < number % 100 < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"
