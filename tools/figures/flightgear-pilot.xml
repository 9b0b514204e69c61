<?xml version="1.0"?>
<!-- The pilot of tools/figures/flightgear.py: tunes, engages the autopilot, and keeps a log. -->
<PropertyList>
  <nasal>
    <pilot>
      <script><![CDATA[
        var logged = [
            "/sim/time/elapsed-sec", "/position/latitude-deg", "/position/longitude-deg",
            "/position/altitude-ft", "/instrumentation/nav/in-range",
            "/instrumentation/nav/gs-in-range", "/instrumentation/nav/heading-needle-deflection",
            "/instrumentation/nav/gs-needle-deflection-norm", "/autopilot/KAP140/locks/apr-hold",
            "/autopilot/KAP140/locks/gs-hold", "/sim/freeze/clock",
        ];
        var log = io.open(getprop("/sim/fg-home") ~ "/Export/flight.csv", "w");
        var writer = maketimer(0.5, func {
            foreach (var name; logged) io.write(log, sprintf("%.9f,", getprop(name) or 0));
            io.write(log, "\n");
            io.flush(log);
        });
        var pause = func(on) {
            setprop("/sim/freeze/master", on);
            setprop("/sim/freeze/clock", on);
            setprop("/sim/rendering/draw-mask/aircraft", on);  # too slow to draw in flight
        };
        var photograph = func {
            pause(1);
            settimer(func { fgcommand("screen-capture"); }, 10, 1);
            settimer(func { pause(0); }, 15, 1);
        };
        var engage = func {
            setprop("/controls/engines/current-engine/throttle", 0.6);
            setprop("/controls/flight/flaps", 0);
            setprop("/autopilot/settings/heading-bug-deg",
                getprop("/sim/presets/heading-deg") - getprop("/environment/magnetic-variation-deg"));
            kap140.hdgButton();
            kap140.aprButton();
        };
        setlistener("/sim/signals/fdm-initialized", func {
            setprop("/instrumentation/gls/channel", 21494);
            setprop("/sim/current-view/pitch-offset-deg", -20);
            setprop("/sim/current-view/goal-pitch-offset-deg", -20);
            setprop("/sim/current-view/field-of-view", 50);
            writer.start();
            settimer(engage, 6);
            settimer(photograph, 12);
        });
      ]]></script>
    </pilot>
  </nasal>
</PropertyList>
