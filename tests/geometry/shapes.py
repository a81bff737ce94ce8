"""Slots drawn with shapely from their definition, to check the product's own geometry against."""

from hypothesis import strategies as st
from shapely import LineString, affinity, union_all

from invdesign.geometry.slot import Slot

slots = st.builds(
    lambda z, offset, length, ratio, rotation: Slot(z, offset, length, ratio * length, rotation),
    st.floats(0, 12),
    st.floats(4, 19),
    st.floats(2, 12),
    st.floats(0.1, 0.99) | st.sampled_from([0.5, 1.0]),
    st.floats(-180, 180) | st.sampled_from([0.0, 45.0, 90.0]),
)


def shape(slot):
    """The slot in the (x, z) plane, to about a micrometre."""
    reach = (slot.length_mm - slot.width_mm) / 2
    arms = [LineString([(-reach, 0), (reach, 0)]), LineString([(0, -reach), (0, reach)])]
    cross = union_all([arm.buffer(slot.width_mm / 2, quad_segs=64) for arm in arms])
    return affinity.translate(affinity.rotate(cross, slot.rotation_deg, origin=(0, 0)), slot.offset_mm, slot.z_mm)
