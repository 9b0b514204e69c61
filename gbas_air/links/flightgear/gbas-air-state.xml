<?xml version="1.0"?>
<!-- The aircraft's state, for gbas-air serve. Copy this file to $FG_ROOT/Protocol. -->
<PropertyList>
  <generic>
    <output>
      <line_separator>newline</line_separator>
      <var_separator>,</var_separator>
      <chunk><type>double</type><format>%.6f</format><node>/sim/time/elapsed-sec</node></chunk>
      <chunk><type>double</type><format>%.9f</format><node>/position/latitude-deg</node></chunk>
      <chunk><type>double</type><format>%.9f</format><node>/position/longitude-deg</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/position/altitude-ft</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/velocities/speed-east-fps</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/velocities/speed-north-fps</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/velocities/speed-down-fps</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/orientation/roll-deg</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/orientation/pitch-deg</node></chunk>
      <chunk><type>double</type><format>%.3f</format><node>/orientation/heading-deg</node></chunk>
      <chunk><type>int</type><format>%d</format><node>/instrumentation/gls/channel</node></chunk>
    </output>
  </generic>
</PropertyList>
