import numpy as np
from hypothesis import given
from shapely import Point, Polygon

from invdesign.geometry.slot import Slot
from tests.geometry.shapes import shape, slots


def traced(slot):
    outline, points = slot.outline(), []
    for vertex, following in zip(outline, outline[1:] + outline[:1], strict=True):
        start, end = complex(vertex.x_mm, vertex.z_mm), complex(following.x_mm, following.z_mm)
        turn = np.radians(vertex.arc_deg)
        along = np.expm1(1j * turn * np.arange(100) / 100) / np.expm1(1j * turn) if turn else np.zeros(1)
        points.extend(start + (end - start) * along)
    return Polygon([(point.real, point.imag) for point in points])


@given(slots)
def test_outline_is_the_rim_of_two_crossed_round_ended_arms(slot):
    outline = traced(slot)
    assert outline.is_valid and outline.exterior.is_ccw
    assert outline.hausdorff_distance(shape(slot)) < 2e-3


def test_positive_rotation_turns_the_arm_along_z_towards_minus_x():
    outline = traced(Slot(0, 0, 10, 1, 20))
    x, z = 4.5 * np.sin(np.radians(20)), 4.5 * np.cos(np.radians(20))
    assert outline.contains(Point(-x, z))
    assert not outline.contains(Point(x, z))
