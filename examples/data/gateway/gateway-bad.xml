<gateway>
  <broker>
    <host> mqtt.example.org </host>
    <port/>
  </broker>
  <sensor kind="pressure" periodMs="250000"/>
  <sensor kind="flow"/>
</gateway>
