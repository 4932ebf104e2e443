<?xml version="1.0"?>
<LandXML version="1.2"><Alignments>
<Alignment name="Lane" staStart="1000"><CoordGeom>
<Line><Start>4475028.000000 441010.000000</Start><End>4475028.000000 441055.000000</End></Line>
<Curve rot="ccw"><Start>4475028.000000 441055.000000</Start><Center>4475088.000000 441055.000000</Center><End>4475050.703402 441101.999615</End></Curve>
</CoordGeom></Alignment>
</Alignments></LandXML>
