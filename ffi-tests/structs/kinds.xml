<kinds mode=" static ">
  <label> a   b </label>
  <port/>
  <offset>-9223372036854775808</offset>
  <gain>0.1</gain>
  <price>
      -35.5
  </price>
  <since>2026-03-01T06:00:00+01:00</since>
  <key>AQID</key>
  <locked/>
  <link><host>one</host><host>two</host></link>
  <point x="-1" y="2"/>
  <point x="3"/>
</kinds>
