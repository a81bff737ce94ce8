"""Read STEP files back, and measure and compare OpenCascade shapes."""

import math
import tempfile
from pathlib import Path

from OCP.Bnd import Bnd_Box
from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_COMMON, BOPAlgo_CUT, BOPAlgo_FUSE
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepGProp import BRepGProp
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_FACE, TopAbs_IN, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from shapely import MultiLineString, Point


def read_step(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "coupler.step")
        path.write_bytes(content)
        reader = STEPControl_Reader()
        reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def _parts(shape, kind):
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def solids(shape):
    return list(_parts(shape, TopAbs_SOLID))


def faces(shape):
    return list(_parts(shape, TopAbs_FACE))


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties)
    return properties.Mass()


def area(shape):
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties)
    return properties.Mass()


def bounds(shape):
    """The least x, y, z and then the greatest."""
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    return (*box.CornerMin().Coord(), *box.CornerMax().Coord())


def contains(shape, x, y, z):
    return BRepClass3d_SolidClassifier(shape, gp_Pnt(x, y, z), 1e-7).State() == TopAbs_IN


def _boolean(operation, shape, tools):
    builder = BOPAlgo_BOP()
    builder.AddArgument(shape)
    for tool in tools:
        builder.AddTool(tool)
    builder.SetOperation(operation)
    builder.Perform()
    assert not builder.HasErrors()
    return builder.Shape()


def fuse(shape, *tools):
    return _boolean(BOPAlgo_FUSE, shape, tools)


def cut(shape, *tools):
    return _boolean(BOPAlgo_CUT, shape, tools)


def common(shape, *tools):
    return _boolean(BOPAlgo_COMMON, shape, tools)


def slot_area(slot):
    """By Shapely, from the definition: all within W/2 of two crossed segments."""
    reach = (slot.length_mm - slot.width_mm) / 2
    spine = MultiLineString([[(-reach, 0), (reach, 0)], [(0, -reach), (0, reach)]]) if reach else Point(0, 0)
    return spine.buffer(slot.width_mm / 2, quad_segs=512).area


def arm_tip(slot, sense=1):
    """(x, z) just inside the tip of the arm that points along +z until a positive rotation turns it towards -x."""
    reach, angle = 0.49 * slot.length_mm, sense * math.radians(slot.rotation_deg)
    return slot.offset_mm - reach * math.sin(angle), slot.z_mm + reach * math.cos(angle)
