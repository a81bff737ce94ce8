"""The air inside a coupler as a STEP solid, for any field solver.

x and z are the design's own; y = 0 is the floor of the main guide.
"""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from invdesign.errors import import_extra
from invdesign.geometry.design import Design
from invdesign.geometry.slot import Slot
from invdesign.version import __version__

Shape = Any  # OpenCascade's TopoDS_Shape, which only an optional extra defines


def lead_mm(design: Design) -> float:
    """The plain guide between an end slot's centre and its port.

    Over two broad sides TE20 decays by 35 dB, even at the top of a standard band.
    """
    return 2 * max(design.main.a_mm, design.coupled.a_mm)


def coupler_step(design: Design) -> bytes:
    """Both guides and the slots as one solid, in mm.

    A wall of no thickness would vanish from one solid. It gives two that touch, with each slot a face of both.
    """
    import_extra("OCP", "step")
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer

    stream = io.BytesIO()
    with _silence():
        writer = STEPControl_Writer()
        if writer.Transfer(_air(design), STEPControl_AsIs) != IFSelect_RetDone:
            raise RuntimeError("OpenCascade could not translate the coupler to STEP")
        writer.WriteStream(stream)
    named = re.sub(rb"Open CASCADE (STEP translator [\d.]+ \d+|Shape Model)", b"coupler", stream.getvalue())
    signed = named.replace(b"('Author')", f"('invdesign {__version__}')".encode())
    return signed.replace(b"Open CASCADE Model", b"Air volume of a waveguide coupler, in mm")


def _air(design: Design) -> Shape:
    from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_FUSE, BOPAlgo_Splitter
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakePrism
    from OCP.gp import gp_Pnt, gp_Vec

    main, wall = design.main, design.wall_mm
    start = min(slot.z_mm for slot in design.slots) - lead_mm(design)
    stop = max(slot.z_mm for slot in design.slots) + lead_mm(design)
    builder = BOPAlgo_BOP() if wall else BOPAlgo_Splitter()
    for guide, floor in ((main, 0.0), (design.coupled, main.b_mm + wall)):
        corner = gp_Pnt((main.a_mm - guide.a_mm) / 2, floor, start)
        builder.AddArgument(BRepPrimAPI_MakeBox(corner, guide.a_mm, guide.b_mm, stop - start).Solid())
    for slot in design.slots:
        face = _slot_face(slot, main.b_mm)
        builder.AddTool(BRepPrimAPI_MakePrism(face, gp_Vec(0, wall, 0)).Shape() if wall else face)
    if wall:
        builder.SetOperation(BOPAlgo_FUSE)
    builder.Perform()
    if builder.HasErrors():
        raise RuntimeError("OpenCascade could not join the slots to the guides")
    return builder.Shape()


def _slot_face(slot: Slot, y_mm: float) -> Shape:
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
    from OCP.GC import GC_MakeArcOfCircle
    from OCP.gp import gp_Pnt

    def placed(point: complex) -> gp_Pnt:
        return gp_Pnt(point.real, y_mm, point.imag)

    if abs(slot.length_mm - 2 * slot.width_mm) < 1e-5:  # the arms' straight sides are too short for OpenCascade
        slot = replace(slot, width_mm=slot.length_mm / 2)
    rim = slot.outline()
    wire = BRepBuilderAPI_MakeWire()
    for vertex, following in zip(rim, [*rim[1:], rim[0]], strict=True):
        start, end = complex(vertex.x_mm, vertex.z_mm), complex(following.x_mm, following.z_mm)
        if vertex.arc_deg:
            crown = (start + end) / 2 - 0.5j * (end - start) * math.tan(math.radians(vertex.arc_deg) / 4)
            edge = BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(placed(start), placed(crown), placed(end)).Value())
        else:
            edge = BRepBuilderAPI_MakeEdge(placed(start), placed(end))
        wire.Add(edge.Edge())
    return BRepBuilderAPI_MakeFace(wire.Wire(), True).Face()


@contextmanager
def _silence() -> Iterator[None]:
    """Keep OpenCascade's transfer statistics off the terminal."""
    from OCP.Message import Message, Message_Gravity

    levels = [(printer, printer.GetTraceLevel()) for printer in Message.DefaultMessenger_s().Printers()]
    for printer, _ in levels:
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    try:
        yield
    finally:
        for printer, level in levels:
            printer.SetTraceLevel(level)
