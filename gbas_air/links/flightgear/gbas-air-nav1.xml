<?xml version="1.0"?>
<!-- Puts the needles of gbas-air serve on NAV1, where an aircraft's own instruments and autopilot
     look for them. Give this file to fgfs with its config option. -->
<PropertyList>
  <nasal>
    <gbas_air>
      <script><![CDATA[
        var gls = props.globals.getNode("/instrumentation/gls", 1);
        var nav1 = props.globals.getNode("/instrumentation/nav[0]", 1);
        var drives = gls.initNode("drives-nav1", 1, "BOOL");
        var SILENCE_S = 1.5;
        var heard_s = 0;

        # FlightGear's radio rewrites these at every frame, so between our writes they are read-only.
        var put = func(name, value) {
            var node = nav1.getNode(name, 1);
            node.setAttribute("writable", 1);
            node.setValue(value);
            node.setAttribute("writable", !drives.getBoolValue());
        };

        var copy = func {
            # If serve is killed, its last needles must not go on looking valid.
            var is_fresh = systime() - heard_s < SILENCE_S;
            var lateral = is_fresh and gls.getValue("in-range") ? 1 : 0;
            var vertical = is_fresh and gls.getValue("gs-in-range") ? 1 : 0;
            var right = lateral ? gls.getValue("heading-needle-deflection-norm") : 0;
            var up = vertical ? gls.getValue("gs-needle-deflection-norm") : 0;
            put("in-range", lateral);
            put("nav-loc", lateral);
            put("to-flag", lateral);
            put("from-flag", 0);
            put("heading-needle-deflection-norm", right);
            put("heading-needle-deflection", 10 * right);
            put("gs-in-range", vertical);
            put("has-gs", vertical);
            put("gs-needle-deflection-norm", up);
            put("gs-needle-deflection", 3.5 * up);
        };

        var timer = maketimer(0, func { if (drives.getBoolValue()) copy(); });
        setlistener(gls.initNode("service", "none", "STRING"), func { heard_s = systime(); });
        setlistener(drives, copy);
        setlistener("/sim/signals/fdm-initialized", func { timer.start(); });
      ]]></script>
    </gbas_air>
  </nasal>
</PropertyList>
