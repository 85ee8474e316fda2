// Loads as a user would write them. The tests export them with OpenModelica.

model SprungCar "An engine, and a vehicle behind the driveshaft's spring"
  parameter Real k(unit = "N.m/rad") = 600 "Stiffness of the driveshaft";
  parameter Real c(unit = "N.m.s/rad") = 10 "Damping of the driveshaft";
  parameter Real mass(unit = "kg") = 1400;
  parameter Real wheel_radius(unit = "m") = 0.33;
  parameter Real final_drive = 2.5;
  parameter Real drag(unit = "N.m.s/rad") = 0.3 "Viscous road load, at the driveshaft";
  input Real phi2(unit = "rad");
  input Real w2(unit = "rad/s");
  input Real w1(unit = "rad/s");
  input Real throttle;
  input Real crank(unit = "deg");
  output Real crank_seen(unit = "deg") = crank;
  output Real M1(unit = "N.m");
  output Real M2(unit = "N.m");
  output Real vehicle_speed(unit = "m/s");
  Real phi(start = 0, fixed = true);
  Real w(start = 0, fixed = true);
equation
  M1 = 280 * throttle - 20 + max(0, 5 * (90 - w1));
  M2 = -k * (phi2 - phi) - c * (w2 - w);
  der(phi) = w;
  mass * (wheel_radius / final_drive) ^ 2 * der(w) = -M2 - drag * w;
  vehicle_speed = w * wheel_radius / final_drive;
end SprungCar;

model Events "Each kind of event, with results that algebra gives"
  parameter Real fail_at = 1e9;
  input Real u;
  input Integer gear;
  output Real height(start = 1, fixed = true) "Of a ball that bounces";
  output Real area(start = 0, fixed = true) "Under gear, while u is above 1";
  output Integer ticks(start = 0, fixed = true);
  output Integer changes(start = 0, fixed = true) "Of gear";
  output Real crossed(start = -1, fixed = true) "The time at which u passed 1";
  Real v(start = 0, fixed = true);
equation
  der(height) = v;
  der(v) = -2;
  der(area) = if u > 1 then gear else 0;
  when height < 0 then
    reinit(v, -0.5 * pre(v));
  end when;
  when sample(0.125, 0.125) then
    ticks = pre(ticks) + 1;
  end when;
  when change(gear) then
    changes = pre(changes) + 1;
  end when;
  when u > 1 then
    crossed = time;
  end when;
  assert(time < fail_at, "the tyre burst");
end Events;
