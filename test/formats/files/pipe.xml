<?xml version="1.0" encoding="ISO-8859-1"?>
<pnml>
  <net id="Net-One" type="P/T net">
    <token id="Default" enabled="true" red="0" green="0" blue="0"/>
    <token id="Spare" enabled="true" red="255" green="0" blue="0"/>
    <labels x="10" y="10" width="90" height="30" border="true"><text>An oven for two loaves</text></labels>
    <definition name="speed" type="rate" expression="2.5"/>
    <place id="P0">
      <graphics><position x="105.0" y="90.0"/></graphics>
      <name><value>Dough</value><graphics><offset x="0.0" y="0.0"/></graphics></name>
      <initialMarking><value>Default,3,Spare,0</value><graphics><offset x="0.0" y="0.0"/></graphics></initialMarking>
      <capacity><value>0</value></capacity>
    </place>
    <place id="P1">
      <graphics><position x="345.0" y="90.0"/></graphics>
      <name><value>Oven</value></name>
      <initialMarking><value>Default,0</value></initialMarking>
      <capacity><value>2</value></capacity>
    </place>
    <transition id="T0">
      <graphics><position x="225.0" y="90.0"/></graphics>
      <name><value>load</value></name>
      <orientation><value>0</value></orientation>
      <rate><value>2.5</value></rate>
      <timed><value>true</value></timed>
      <infiniteServer><value>false</value></infiniteServer>
      <priority><value>1</value></priority>
      <toolspecific tool="PIPE" version="2.5" rateDefinition="speed"/>
    </transition>
    <transition id="T1">
      <graphics><position x="225.0" y="210.0"/></graphics>
      <name><value>unload</value></name>
      <rate><value>1.0</value></rate>
      <timed><value>true</value></timed>
      <priority><value>1</value></priority>
    </transition>
    <arc id="P0 to T0" source="P0" target="T0">
      <graphics/>
      <inscription><value>Default,1</value><graphics/></inscription>
      <tagged><value>false</value></tagged>
      <arcpath id="000" x="131" y="102" curvePoint="false"/>
      <arcpath id="001" x="180" y="40" curvePoint="false"/>
      <arcpath id="002" x="231" y="102" curvePoint="false"/>
      <type value="normal"/>
    </arc>
    <arc id="T0 to P1" source="T0" target="P1"><inscription><value>1</value></inscription></arc>
    <arc id="P1 to T1" source="P1" target="T1"><inscription><value>Spare,0,Default,2</value></inscription></arc>
    <arc id="P0 to T1" source="P0" target="T1">
      <inscription><value/></inscription>
      <tagged>false</tagged>
      <type value="inhibitor"/>
    </arc>
  </net>
</pnml>
