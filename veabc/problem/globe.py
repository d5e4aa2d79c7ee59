"""Distances between places that are given as longitude and latitude, in degrees."""

import numpy as np

# This is the mean radius. Ignoring the earth's flattening changes a distance by up to half a percent.
EARTH_RADIUS_KM = 6371.0088


def great_circle_km(places: np.ndarray) -> np.ndarray:
    """Return the matrix of great-circle distances in kilometres, by the haversine formula."""
    longitude, latitude = np.radians(places).T
    cosines = np.cos(latitude)
    distance = np.empty((len(places), len(places)))
    for node, row in enumerate(distance):
        northward = np.sin(np.abs(latitude - latitude[node]) / 2) ** 2
        eastward = cosines * cosines[node] * np.sin(np.abs(longitude - longitude[node]) / 2) ** 2
        row[:] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(northward + eastward, 1)))
    return distance


def flat_km(places: np.ndarray) -> np.ndarray:
    """Project the places onto a plane, as kilometres east and north of the first. The middle latitude is to scale."""
    longitude, latitude = places.T
    east = ((longitude - longitude[0] + 180) % 360 - 180) * np.cos(np.radians((latitude.min() + latitude.max()) / 2))
    return EARTH_RADIUS_KM * np.radians(np.column_stack([east, latitude - latitude[0]]))
