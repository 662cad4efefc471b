"""A simulated day whose true times are those of a matrix."""

from typing import NamedTuple

from georoute.dispatch.simulated_driving import Driven, Truth, Views
from georoute.problem.data import Visit
from georoute.problem.on_roads import RoadProblem
from georoute.results.plan_file import Json
from georoute.travel.matrix_travel import MatrixTravel
from georoute.travel.protocol import Travel


class SimulatedMatrix(NamedTuple):
    """A planner that predicts knows all of it. One that does not sees only the times of the moment."""

    whole: MatrixTravel

    @classmethod
    def of(cls, problem: RoadProblem) -> "SimulatedMatrix | None":
        return cls(problem.roads) if isinstance(problem.roads, MatrixTravel) else None

    def views(self, predicts: bool) -> Views:
        def seen(travel: Travel, now: float) -> Travel:
            assert isinstance(travel, MatrixTravel)
            return travel if predicts else travel.staying_as_at(now)

        return seen

    def truth(self) -> Truth:
        def drive(problem: RoadProblem, vehicle_type: int, before: Visit, to: Visit, leave: float) -> Driven:
            assert isinstance(problem.roads, MatrixTravel)
            numbers = problem.roads.numbers
            times = self.whole.by_layer[problem.roads.layers[vehicle_type]]
            return Driven(*times.leg(numbers[before.place], numbers[to.place], leave))

        return drive

    def assumptions(self, notes: list[str]) -> Json:
        static = ["The matrix has no departures, so there is nothing to predict."] * (not self.whole.matrix.departures)
        return {"actual": "the matrix", "prediction": "the matrix itself, with no error", "notes": notes + static}
