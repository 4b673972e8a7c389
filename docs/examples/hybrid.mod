# The model of hybrid.py in GNU MathProg. It reads the table case.csv from the current folder.
# hybrid-mathprog.toml says which features of a case this covers, and ccbench refuses the others.

set ROWS dimen 5;
param value{ROWS};
table data IN "CSV" "case.csv": ROWS <- [key, i, j, k, l], value;
set KEYS := setof{(key, i, j, k, l) in ROWS} key;

param U symbolic := "thermal_generators";
param R symbolic := "renewable_generators";
param P symbolic := "combined_cycle_plants";
set T := 1..value["time_periods", 0, 0, 0, 0];
set UNITS := setof{(U, g, 0, 0, 0) in ROWS} g;
set SOURCES := setof{(R, n, 0, 0, 0) in ROWS} n;
set PLANTS := setof{(P, n, 0, 0, 0) in ROWS} n;
set CONFIGURATIONS := setof{(P & ".configurations", n, c, 0, 0) in ROWS} (n, c);
set TURBINES := setof{(P & ".turbines", n, j, 0, 0) in ROWS} (n, j);
set RUNS := setof{(P & ".configurations.turbines", n, c, k, 0) in ROWS}
    (n, value[P & ".configurations.turbines", n, c, k, 0], c);
set MOVES := setof{(P & ".transitions.from", n, k, 0, 0) in ROWS}
    (n, value[P & ".transitions.from", n, k, 0, 0], value[P & ".transitions.to", n, k, 0, 0]);

# Units are (g, 0), so that they share rows with turbines (n, j) and configurations (n, c).
set SWITCHES := UNITS cross {0} union TURBINES;
set OFFERS := UNITS cross {0} union setof{(n, j, c) in RUNS} (n, c);
set FIELDS := {"time_up_minimum", "time_down_minimum", "time_up_t0", "time_down_t0", "must_run",
    "unit_on_t0", "ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"};
param timed{(a, b) in SWITCHES, f in FIELDS} := if b = 0 then value[U & "." & f, a, 0, 0, 0]
    else if (P & ".turbines." & f, a, b, 0, 0) in ROWS then value[P & ".turbines." & f, a, b, 0, 0]
    else 1e9;
param offer{(a, b) in OFFERS, f in FIELDS} :=
    value[(if b = 0 then U else P & ".configurations") & "." & f, a, b, 0, 0];
set TIERS := setof{(U & ".startup.lag", g, k, 0, 0) in ROWS} (g, 0, k)
    union setof{(P & ".turbines.startup.lag", n, j, k, 0) in ROWS} (n, j, k);
param tier{(a, b, k) in TIERS, f in {"lag", "cost"}} := if b = 0
    then value[U & ".startup." & f, a, k, 0, 0] else value[P & ".turbines.startup." & f, a, b, k, 0];
param CURVE symbolic := P & ".configurations.piecewise_production.";
set POINTS := setof{(U & ".piecewise_production.mw", g, k, 0, 0) in ROWS} (g, 0, k)
    union setof{(CURVE & "mw", n, c, k, 0) in ROWS} (n, c, k);
param point{(a, b, k) in POINTS, f in {"mw", "cost"}} := if b = 0
    then value[U & ".piecewise_production." & f, a, k, 0, 0] else value[CURVE & f, a, b, k, 0];
param high{(a, b) in OFFERS} := max{(a, b, k) in POINTS} point[a, b, k, "mw"];
param was{(a, b) in CONFIGURATIONS union OFFERS} := if b = 0 then timed[a, 0, "unit_on_t0"]
    else if value[P & ".configuration_t0", a, 0, 0, 0] = b then 1;
param ran{(a, b) in SWITCHES} := if b = 0 then was[a, 0] else sum{(a, b, c) in RUNS} was[a, c];
param p0{(a, b) in OFFERS} := was[a, b] * value[(if b = 0 then U else P) & ".power_output_t0", a, 0, 0, 0];
param price{f in {"penalties.balance", "penalties.reserve"}} := if f in KEYS then value[f, 0, 0, 0, 0];

# The decision columns that ccbench reads.
var unit_on{g in UNITS, T} integer, >= timed[g, 0, "must_run"], <= 1;
var unit_power{UNITS, T};
var unit_reserve{UNITS, T};
var plant_on{CONFIGURATIONS, T} binary;
var plant_power{PLANTS, T};
var plant_reserve{PLANTS, T};
var renewable_power{n in SOURCES, t in T}
    >= value[R & ".power_output_minimum", n, t, 0, 0], <= value[R & ".power_output_maximum", n, t, 0, 0];
var shortfall{T} >= 0, <= if "penalties.balance" in KEYS then 1e9;
var surplus{T} >= 0, <= if "penalties.balance" in KEYS then 1e9;

var unheld{T} >= 0, <= if "penalties.reserve" in KEYS then 1e9;
var move{MOVES, T} binary;
var on{SWITCHES, T} >= 0;
var start{SWITCHES, T} binary;
var stop{SWITCHES, T} binary;
var cold{(a, b, k) in TIERS, T: k > 1} >= 0;
var weight{POINTS, T} >= 0;
var p{OFFERS, T} >= 0;
var r{OFFERS, T} >= 0;

minimize cost: sum{t in T} (
    sum{(a, b, k) in POINTS} point[a, b, k, "cost"] * weight[a, b, k, t]
    + sum{(a, b, k) in TIERS} (if k = 1 then tier[a, b, 1, "cost"] * start[a, b, t]
        else (tier[a, b, k, "cost"] - tier[a, b, k - 1, "cost"]) * cold[a, b, k, t])
    + price["penalties.balance"] * (shortfall[t] + surplus[t]) + price["penalties.reserve"] * unheld[t]);

s.t. balance{t in T}: sum{g in UNITS} unit_power[g, t] + sum{n in PLANTS} plant_power[n, t]
    + sum{n in SOURCES} renewable_power[n, t] + shortfall[t] - surplus[t] = value["demand", t, 0, 0, 0];
s.t. spinning{t in T}: sum{g in UNITS} unit_reserve[g, t] + sum{n in PLANTS} plant_reserve[n, t]
    + unheld[t] >= value["reserves", t, 0, 0, 0];

# Units and turbines.
s.t. status{(a, b) in SWITCHES, t in T}:
    on[a, b, t] = if b = 0 then unit_on[a, t] else sum{(a, b, c) in RUNS} plant_on[a, c, t];
s.t. logic{(a, b) in SWITCHES, t in T}:
    on[a, b, t] - (if t = 1 then ran[a, b] else on[a, b, t - 1]) = start[a, b, t] - stop[a, b, t];
s.t. up{(a, b) in SWITCHES, t in T}:
    sum{s in 1..t: t - s < max(timed[a, b, "time_up_minimum"], 1)} start[a, b, s]
    + (if t - 1 + timed[a, b, "time_up_t0"] < max(timed[a, b, "time_up_minimum"], 1) then ran[a, b])
    <= on[a, b, t];
s.t. down{(a, b) in SWITCHES, t in T}:
    sum{s in 1..t: t - s < max(timed[a, b, "time_down_minimum"], 1)} stop[a, b, s]
    + (if t - 1 + timed[a, b, "time_down_t0"] < max(timed[a, b, "time_down_minimum"], 1) then 1 - ran[a, b])
    <= 1 - on[a, b, t];
s.t. colder{(a, b, k) in TIERS, t in T: k > 1}: cold[a, b, k, t] >= start[a, b, t]
    - sum{s in 1..t: t - s < tier[a, b, k, "lag"]} stop[a, b, s]
    - (if t - 1 + timed[a, b, "time_down_t0"] < tier[a, b, k, "lag"] then 1 - ran[a, b]);

# Units and configurations: the output is a mixture of the points of a convex curve.
s.t. mixture{(a, b) in OFFERS, t in T}:
    sum{(a, b, k) in POINTS} weight[a, b, k, t] = if b = 0 then unit_on[a, t] else plant_on[a, b, t];
s.t. power{(a, b) in OFFERS, t in T}:
    p[a, b, t] = sum{(a, b, k) in POINTS} point[a, b, k, "mw"] * weight[a, b, k, t];

# Units.
s.t. unit_power_is{g in UNITS, t in T}: unit_power[g, t] = p[g, 0, t];
s.t. unit_reserve_is{g in UNITS, t in T}: unit_reserve[g, t] = r[g, 0, t];
s.t. first_hour{g in UNITS, t in T}: p[g, 0, t] + r[g, 0, t] <= high[g, 0] * unit_on[g, t]
    - (high[g, 0] less offer[g, 0, "ramp_startup_limit"]) * start[g, 0, t];
s.t. last_hour{g in UNITS, t in T}: (if t = 1 then p0[g, 0] else p[g, 0, t - 1] + r[g, 0, t - 1])
    <= high[g, 0] * (unit_on[g, t] - start[g, 0, t])
    + min(high[g, 0], offer[g, 0, "ramp_shutdown_limit"]) * stop[g, 0, t];
s.t. unit_ramp_up{g in UNITS, t in T}:
    p[g, 0, t] + r[g, 0, t] - (if t = 1 then p0[g, 0] else p[g, 0, t - 1])
    <= offer[g, 0, "ramp_up_limit"] * unit_on[g, t] + point[g, 0, 1, "mw"] * (start[g, 0, t] - stop[g, 0, t]);
s.t. unit_ramp_down{g in UNITS, t in T}: (if t = 1 then p0[g, 0] else p[g, 0, t - 1]) - p[g, 0, t]
    <= offer[g, 0, "ramp_down_limit"] * (unit_on[g, t] - start[g, 0, t] + stop[g, 0, t])
    + point[g, 0, 1, "mw"] * (stop[g, 0, t] - start[g, 0, t]);

# Plants.
s.t. plant_power_is{n in PLANTS, t in T}: plant_power[n, t] = sum{(n, c) in OFFERS: c > 0} p[n, c, t];
s.t. plant_reserve_is{n in PLANTS, t in T}: plant_reserve[n, t] = sum{(n, c) in OFFERS: c > 0} r[n, c, t];
s.t. flow{(n, c) in CONFIGURATIONS, t in T}:
    plant_on[n, c, t] - (if t = 1 then was[n, c] else plant_on[n, c, t - 1])
    = sum{(n, d, c) in MOVES} move[n, d, c, t] - sum{(n, c, d) in MOVES} move[n, c, d, t];
s.t. one_move{(n, c) in CONFIGURATIONS, t in T}: sum{(n, d, c) in MOVES} move[n, d, c, t] <= plant_on[n, c, t];
s.t. capacity{(n, c) in OFFERS, t in T: c > 0}: p[n, c, t] + r[n, c, t] <= high[n, c] * plant_on[n, c, t];
s.t. ramp_up{(n, c) in OFFERS, t in T: c > 0}:
    p[n, c, t] + r[n, c, t] - (if t = 1 then p0[n, c] else p[n, c, t - 1])
    <= offer[n, c, "ramp_up_limit"] * plant_on[n, c, t]
    + (offer[n, c, "ramp_startup_limit"] - offer[n, c, "ramp_up_limit"]) * sum{(n, d, c) in MOVES} move[n, d, c, t];
s.t. ramp_down{(n, c) in OFFERS, t in T: c > 0}: (if t = 1 then p0[n, c] else p[n, c, t - 1]) - p[n, c, t]
    <= offer[n, c, "ramp_down_limit"] * plant_on[n, c, t] + high[n, c] * sum{(n, c, d) in MOVES} move[n, c, d, t];

end;
