package Parts "What the tests put around a gearbox"
  connector Flange
    Real phi(unit = "rad");
    flow Real tau(unit = "N.m");
  end Flange;

  model Load "An inertia with a torque on it; with J = 0, a torque source"
    parameter Real J = 0;
    input Real tau;
    Flange flange;
    Real w = der(flange.phi);
  equation
    J*der(w) = flange.tau + tau;
  end Load;

  model Spring
    parameter Real c, d;
    Flange a, b;
    Real twist(start = 0, fixed = true) = a.phi - b.phi;
  equation
    a.tau = c*twist + d*der(twist);
    a.tau + b.tau = 0;
  end Spring;

  model Gear
    parameter Real ratio;
    Flange a, b;
  equation
    a.phi = ratio*b.phi;
    ratio*a.tau + b.tau = 0;
  end Gear;

  model Speed "Imposes the speed w0 + a * time"
    parameter Real w0, a;
    Flange flange;
  equation
    flange.phi = w0*time + a*time^2/2;
  end Speed;

  function interpolate
    input Real t, times[:], values[size(times, 1)];
    output Real y = values[size(times, 1)];
  algorithm
    for k in 2:size(times, 1) loop
      if times[k - 1] <= t and t < times[k] then
        y := values[k - 1] + (values[k] - values[k - 1])*(t - times[k - 1])/(times[k] - times[k - 1]);
      end if;
    end for;
  end interpolate;
end Parts;
