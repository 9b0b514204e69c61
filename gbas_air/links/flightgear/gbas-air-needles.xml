<?xml version="1.0"?>
<!-- Needles and flags, from gbas-air serve. Copy this file to $FG_ROOT/Protocol. -->
<PropertyList>
  <generic>
    <input>
      <line_separator>newline</line_separator>
      <var_separator>,</var_separator>
      <chunk><type>double</type><node>/instrumentation/gls/heading-needle-deflection-norm</node></chunk>
      <chunk><type>double</type><node>/instrumentation/gls/gs-needle-deflection-norm</node></chunk>
      <chunk><type>bool</type><node>/instrumentation/gls/in-range</node></chunk>
      <chunk><type>bool</type><node>/instrumentation/gls/gs-in-range</node></chunk>
      <chunk><type>double</type><node>/instrumentation/gls/nav-distance</node></chunk>
      <chunk><type>string</type><node>/instrumentation/gls/service</node></chunk>
    </input>
  </generic>
</PropertyList>
