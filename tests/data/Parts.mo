package Parts "Rotating parts with event-driven friction, named as in the standard library"
  connector Flange
    Real phi;
    flow Real tau;
  end Flange;

  model Inertia
    parameter Real J;
    Flange flange_a;
    Real phi, w;
  equation
    phi = flange_a.phi;
    w = der(phi);
    J*der(w) = flange_a.tau;
  end Inertia;

  model Torque
    input Real tau;
    Flange flange;
  equation
    flange.tau = -tau;
  end Torque;

  model IdealGear
    parameter Real ratio;
    Flange flange_a, flange_b;
  equation
    flange_a.phi = ratio*flange_b.phi;
    flange_b.tau = -ratio*flange_a.tau;
  end IdealGear;

  model IdealPlanetary
    parameter Real ratio "The ring's teeth over the sun's";
    Flange sun, carrier, ring;
  equation
    sun.phi - carrier.phi = -ratio*(ring.phi - carrier.phi);
    ring.tau = ratio*sun.tau;
    sun.tau + carrier.tau + ring.tau = 0;
  end IdealPlanetary;

  partial model Friction "Coulomb's law, with an event at each lock-up and each breakaway"
    input Real f_normalized "Torque capacity";
    Real angle "Angle slipped";
    Real slip = der(angle);
    Real acceleration = der(slip);
    Real torque "Positive against a positive slip";
    Boolean open(start = true, fixed = true);
    Boolean resting(start = true, fixed = true) "The slip has come to zero, and not left it yet";
    Integer direction(start = 0, fixed = true) "Of the slip, or of its onset; 0 while locked";
    constant Real tiny = 1e-7 "Keeps round-off from raising events";
  equation
    // The mode before an event sets the torque, and the event iterates until the mode holds.
    0 = if pre(open) then torque
      elseif pre(direction) == 0 then acceleration
      else torque - pre(direction)*f_normalized;

    open = f_normalized <= 0;
    resting = if pre(resting) then abs(slip) < 2*tiny else pre(direction)*slip < 0;
    direction = if not resting and not pre(resting) then pre(direction)
      elseif not resting then (if slip > tiny then 1 else -1)
      elseif open or pre(direction)*acceleration < -tiny then 0
      elseif pre(direction) <> 0 then pre(direction)
      elseif torque > f_normalized + tiny then 1
      elseif torque < -f_normalized - tiny then -1
      else 0;
  end Friction;

  model Clutch
    extends Friction;
    Flange flange_a, flange_b;
  equation
    angle = flange_a.phi - flange_b.phi;
    flange_a.tau = torque;
    flange_b.tau = -torque;
  end Clutch;

  model Brake
    extends Friction;
    Flange flange_a;
  equation
    angle = flange_a.phi;
    flange_a.tau = torque;
  end Brake;
end Parts;
