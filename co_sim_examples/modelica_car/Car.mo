model Car "An engine and a vehicle that takes a torque and gives a speed. It needs no library"
  constant Real g(unit = "m/s2") = 9.81;
  parameter Real mass(unit = "kg") = 1800;
  parameter Real lever(unit = "m") = 0.34 / 3.1 "Wheel radius over final drive";
  parameter Real air(unit = "kg/m") = 0.4 "Air resistance over speed squared";
  parameter Real rolling = 0.01 "Rolling resistance over weight";
  parameter Real max_brake_force(unit = "N") = 16000;
  parameter Real peak_torque(unit = "N.m") = 400;
  parameter Real peak_speed(unit = "rad/s") = 400;
  parameter Real idle_speed(unit = "rad/s") = 84;

  input Real throttle, brake;
  input Real torque(unit = "N.m") "From the gearbox's flange";
  input Real w1(unit = "rad/s", start = idle_speed) "Engine speed";
  input Real torque_trim(unit = "N.m") "What the shift controller adds to the pedal's torque";
  input Real torque_share(start = 1) "The share of the pedal's torque that it allows";

  output Real speed(unit = "rad/s", start = 0, fixed = true) "Of the propeller shaft";
  output Real M1(unit = "N.m", start = 40, fixed = true) "Engine torque";
  output Real most_torque(unit = "N.m") "Full load";
  output Real road_torque(unit = "N.m") "Of the air and of rolling, at the propeller shaft";
  output Real vehicle_speed(unit = "m/s");
protected
  Real motion "From -1 to 1: friction turns round near rest";
  Real demand(unit = "N.m");
  Real governor(unit = "N.m");
equation
  most_torque = peak_torque * (1 - 0.6 * (w1 / peak_speed - 1) ^ 2);
  demand = torque_share * throttle * most_torque - 30 * (1 - throttle) + torque_trim;
  governor = 40 + 3 * (idle_speed - w1);
  0.05 * der(M1) = min(max(demand, governor), most_torque) - M1;

  vehicle_speed = lever * speed;
  motion = tanh(vehicle_speed / 0.1);
  road_torque = lever * (air * vehicle_speed * abs(vehicle_speed) + rolling * mass * g * motion);
  mass * lever ^ 2 * der(speed) = torque - road_torque - lever * brake * max_brake_force * motion;
end Car;
