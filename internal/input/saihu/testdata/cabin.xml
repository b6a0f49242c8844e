<?xml version="1.0" encoding="UTF-8"?>
<elements>
  <network name="cabin" overhead="50" shortest-path-policy="DIJKSTRA" technology="AFDX" transmission-capacity="100000000" x-type="FULL"/>
  <station name="panel" service-policy="FIRST_IN_FIRST_OUT" transmission-capacity="100000000" x="10.0" y="20.0"/>
  <station name="fore" service-policy="FIRST_IN_FIRST_OUT" transmission-capacity="100000000" x="90.0" y="10.0"/>
  <station name="aft" service-policy="FIRST_IN_FIRST_OUT" transmission-capacity="100000000" x="90.0" y="30.0"/>
  <switch name="hub" service-policy="FIRST_IN_FIRST_OUT" switching-technique="CUT_THROUGH" tech-latency="0" x="50" y="20"/>
  <link name="l1" from="panel" fromPort="0" to="hub" toPort="0"/>
  <link name="l2" from="fore" fromPort="0" to="hub" toPort="1" transmission-capacity="100Mbps"/>
  <link name="l3" from="hub" fromPort="2" to="aft" toPort="0" transmission-capacity="10000000"/>
  <flow name="lights" source="panel" deadline="2" jitter="0" max-payload="200" min-payload="16" period="4" priority="Low">
    <target mode="M" name="fore"><path node="hub"/><path node="fore"/></target>
    <target mode="M" name="aft"><path node="hub"/><path node="aft"/></target>
  </flow>
  <flow name="smoke" source="fore" deadline="0.5" jitter="0" max-payload="75" min-payload="75" period="1" priority="Low">
    <target mode="M" name="aft"><path node="hub"/><path node="aft"/></target>
  </flow>
</elements>
