<?xml version="1.0" encoding="UTF-8"?>
<elements>
  <network name="plant" technology="FIFO+IS" transmission-capacity="1Gbps"/>
  <station name="source"/>
  <station name="monitor"/>
  <station name="logger"/>
  <switch name="hall" service-latency="20us" service-rate="10Mbps"/>
  <switch name="core" service-latency="50us" service-rate="50Mbps"/>
  <link from="source" to="hall"/>
  <link from="hall" to="core" service-rate="100Mbps"/>
  <link from="core" to="monitor" transmission-capacity="100Mbps"/>
  <link from="core" to="logger" fromPort="o1"/>
  <flow name="camera" source="source" arrival-curve="leaky-bucket" lb-burst="3kB" lb-rate="8Mbps">
    <target><path node="hall"/><path node="core"/><path node="monitor"/></target>
  </flow>
  <flow name="sensor" source="source" arrival-curve="leaky-bucket" lb-burst="200B" lb-rate="64000">
    <target><path node="hall"/><path node="core"/><path node="logger"/></target>
  </flow>
</elements>
