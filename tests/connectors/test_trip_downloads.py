import georoute
from tests.logs import random_trips


def test_with_no_map_the_area_around_the_trips_is_downloaded(server, served_city):
    server.replies = [served_city.reply]
    trips = random_trips(served_city, 5)
    downloaded = georoute.eta(trips)["driving_s"]
    assert len(server.requests) == 1
    assert downloaded.tolist() == georoute.eta(trips, served_city.path)["driving_s"].tolist()
